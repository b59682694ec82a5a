//! Normal forms in learning, a block of rows at a time, so that a resumed run recalls the blocks
//! that were done.

use super::{Panel, Step};
use crate::checkpoint::{Residues, Turn};
use crate::kernel::{Entry, Field};
use crate::linear::Matrix;
use std::time::Instant;

/// A block has this many rows for each thread, which is a whole number of batches.
const BLOCK_ROWS: usize = 256;

impl Step {
    /// The remainders modulo a single prime, on the current rayon pool.
    pub(super) fn reduce_in_turn<E: Entry>(&self, field: &Field, panels: &[Panel<E>]) -> Matrix<E> {
        let (rows, columns) = (self.rows.len(), self.free_columns as usize);
        let turn = Turn::next(&("normal forms", field.modulus(0).get(), rows, columns));
        let threads = rayon::current_num_threads();
        if !turn.slot().is_kept() {
            return self.reduce_on(threads, field, panels);
        }
        let (mut all, mut done) = (Matrix::zero(rows, columns), 0);
        while done < rows {
            // Normal forms are unique, and so are the free columns and their order.
            let slot = turn.slot().child(&("rows from", done));
            let restore = |(count, entries): (usize, Residues)| {
                (1..=rows - done).contains(&count).then_some(())?;
                entries.into_matrix(field, count, columns)
            };
            let block = slot.recall(restore).unwrap_or_else(|| {
                let (start, end) = (Instant::now(), rows.min(done + BLOCK_ROWS * threads));
                let block = self.reduce_rows(&self.rows[done..end], threads, field, panels);
                if slot.is_worth_recording(start, block.rows() * columns) {
                    slot.record(|| (block.rows(), Residues::of_matrix(field, &block)));
                }
                block
            });
            if block.rows() == rows {
                return block;
            }
            for j in 0..columns {
                all.column_mut(j)[done..][..block.rows()].copy_from_slice(block.column(j));
            }
            done += block.rows();
        }
        all
    }
}
