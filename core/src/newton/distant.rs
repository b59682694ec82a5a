//! The products of two digits that both lie beyond the first epoch of E digits.
//!
//! They are computed for an epoch at a time, from digits that are stored as plain coefficients. Each
//! time all of those are transformed again, one block of points after the other. That takes time in
//! proportion to k/E for digit k, but only a twelfth of the memory of a history.

use super::arrays::{Arrays, store_column};
use super::history::History;
use crate::cancel;
use crate::kernel::packed::{LINE, RowTransform, Shape, Words};

/// The sums of those products modulo one prime, for the current epoch and the next.
#[derive(Default)]
pub struct DistantSums {
    /// The sums of digit k have the number k modulo 2E. There are none before the third epoch.
    ring: Option<(Arrays, usize)>,
}

impl DistantSums {
    pub fn add_to(&self, history: &History, digit: usize, out: &mut [i32]) {
        if let Some((ring, length)) = &self.ring {
            history.field.add(out, ring.get(digit % length));
        }
    }

    /// Begins the epoch after those of `digits`, which are the epochs X_1, …, X_m, and adds
    /// Σ X_i·X_(m+1-i). A digit has N coefficients for each column of `history`, and `evaluate` gives
    /// their values at one block of the 2N points.
    pub fn begin_epoch(
        &mut self,
        history: &History,
        digits: &[Words],
        epoch: usize,
        shape: Shape,
        evaluate: impl Fn(usize, &[i32], &mut [i32]),
    ) {
        let History { field, sums, columns, points, .. } = history;
        let (first, length, results) = (digits.len() + epoch, 2 * epoch, sums.len() * LINE);
        let new_ring = || (Arrays::new(length, sums.len() * points, 1, 0), length);
        let ring = &mut self.ring.get_or_insert_with(new_ring).0;
        (first + epoch..first + length).for_each(|digit| ring.get_mut(digit % length).fill(0));

        let (transform, stretch) = (RowTransform::new(*field, length), columns * LINE);
        let mut tables = Arrays::new(digits.len(), columns * shape.block_length, *columns, 0);
        let new_spectrum = |number| Arrays::new(length, stretch, 0, number);
        let mut spectra: Vec<Arrays> = (0..digits.len() / epoch).map(new_spectrum).collect();
        let [mut products, mut product] = [(); 2].map(|()| Arrays::new(length, results, 0, 0));
        let mut values = Words::zeros(shape.block_length);
        for block in 0..2 * shape.blocks {
            for (digit, table) in digits.iter().zip(tables.all_mut()) {
                cancel::poll();
                for (column, coefficients) in digit.chunks_exact(shape.length()).enumerate() {
                    evaluate(block, coefficients, &mut values);
                    store_column(table, *columns, column, &values);
                }
            }
            for line in 0..shape.block_length / LINE {
                cancel::poll();
                let rows: Vec<&[i32]> = tables
                    .all()
                    .into_iter()
                    .map(|table| &table[line * stretch..][..stretch])
                    .collect();
                for (rows, spectrum) in rows.chunks_exact(epoch).zip(&mut spectra) {
                    transform.forward(rows, &mut spectrum.all_mut());
                }
                for (frequency, out) in products.all_mut().into_iter().enumerate() {
                    let factors = spectra.iter().map(|spectrum| spectrum.get(frequency));
                    out.fill(0);
                    field.add_convolutions(
                        out,
                        sums,
                        &factors.clone().zip(factors.rev()).collect::<Vec<_>>(),
                        *columns,
                    );
                }
                transform.backward(&products.all(), &mut product.all_mut());
                let start = block * shape.block_length + line * LINE;
                for (digit, lines) in (first..).zip(product.all()) {
                    let nodes = ring.get_mut(digit % length).chunks_exact_mut(*points);
                    nodes
                        .zip(lines.chunks_exact(LINE))
                        .for_each(|(sum, line)| field.add(&mut sum[start..], line));
                }
            }
        }
    }
}
