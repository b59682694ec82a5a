//! A row space that grows by random vectors until it is probably complete.

use crate::arithmetic::Random;
use crate::cancel;
use crate::kernel::{Entry, Field, Indices, LANES};
use crate::linear::{Matrix, Pivot, echelon};
use rand::SeedableRng;
use rayon::prelude::*;

/// While the span is incomplete, a random vector adds nothing with odds of at most 1/p. A search
/// ends once the odds of the vectors that added nothing are below 2^-CONFIDENCE_BITS. That leaves
/// odds below 2^-40 for a step with 2^16 chances to end too early.
const CONFIDENCE_BITS: u32 = 56;
/// The most vectors that one thread computes at once.
const MOST_PER_THREAD: usize = 4 * LANES;

/// How many random vectors must add nothing before a span counts as complete.
pub fn spare_needed(field: &Field) -> usize {
    CONFIDENCE_BITS.div_ceil(field.modulus(0).get().ilog2()) as usize
}

/// The most vectors that [`Span::grow`] takes at once.
pub fn most_at_once() -> usize {
    MOST_PER_THREAD * rayon::current_num_threads()
}

/// A row space, as a list of echelon forms. Each is zero in the pivot columns of those before it.
#[derive(Default)]
pub struct Span(Vec<(Matrix<u64>, Vec<Pivot>)>);

impl Span {
    pub fn rank(&self) -> usize {
        self.0.iter().map(|(_, pivots)| pivots.len()).sum()
    }

    pub fn pivot_columns(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|(_, pivots)| pivots).map(|pivot| pivot.column)
    }

    /// Adds `count` vectors, and returns how many did not raise the rank. `0..count` is split among
    /// the threads, and `draw` gives the vectors of each range as the rows of a matrix.
    pub fn grow(
        &mut self,
        field: &Field,
        count: usize,
        random: &mut Random,
        draw: impl Fn(std::ops::Range<usize>, &mut Random) -> Matrix<u64> + Sync,
    ) -> usize {
        let share = count.div_ceil(rayon::current_num_threads()).next_multiple_of(LANES);
        let part = |first: usize| (first..count.min(first + share), Random::from_rng(random));
        let parts: Vec<_> = (0..count).step_by(share.max(1)).map(part).collect();
        let (known, rank) = (self.0.len(), self.rank());
        let drawn = parts.into_par_iter().map(|(part, mut random)| {
            let mut values = draw(part, &mut random);
            self.0.iter().for_each(|block| eliminate(field, &mut values, block));
            values
        });
        for mut values in drawn.collect::<Vec<_>>() {
            self.0[known..].iter().for_each(|block| eliminate(field, &mut values, block));
            let columns = values.columns();
            let pivots = echelon(field, &mut values, columns);
            self.0.extend((!pivots.is_empty()).then_some((values, pivots)));
        }
        count - (self.rank() - rank)
    }

    /// The reduced echelon form of the whole span, with its pivots by ascending column.
    pub fn into_echelon(mut self, field: &Field, columns: usize) -> (Matrix<u64>, Vec<Pivot>) {
        for done in (1..self.0.len()).rev() {
            let (earlier, rest) = self.0.split_at_mut(done);
            earlier.par_iter_mut().for_each(|(values, _)| eliminate(field, values, &rest[0]));
        }
        let mut all: Vec<Pivot> = Vec::new();
        let mut matrix = Matrix::zero(self.rank(), columns);
        for (block, pivots) in self.0 {
            cancel::poll();
            let first = all.len();
            for column in pivots[0].column..columns {
                let (from, to) = (block.column(column), &mut matrix.column_mut(column)[first..]);
                to.iter_mut().zip(&pivots).for_each(|(to, pivot)| *to = from[pivot.row]);
            }
            all.extend(pivots.iter().zip(first..).map(|(pivot, row)| Pivot { row, ..*pivot }));
        }
        all.sort_unstable_by_key(|pivot| pivot.column);
        (matrix, all)
    }
}

/// Clears the columns of `values` in which an echelon form has its pivots.
fn eliminate(field: &Field, values: &mut Matrix<u64>, (block, pivots): &(Matrix<u64>, Vec<Pivot>)) {
    let factors = Matrix::from_fn(values.rows(), pivots.len(), |i, k| {
        values[(i, pivots[k].column)].negated(field)
    });
    let rows: Vec<u32> = pivots.iter().map(|pivot| pivot.row as u32).collect();
    let columns = Indices::range(pivots.first().map_or(0, |pivot| pivot.column)..values.columns());
    let rules = block.part(Indices::list(&rows), columns);
    values.add_product(field, columns, &factors, Indices::range(0..pivots.len()), rules);
}
