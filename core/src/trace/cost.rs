//! What a replay modulo one prime costs, counted in multiply-adds at the kernel's dense rate.
//!
//! Small and sparse systems spend their time outside the products, so each thing that a replay
//! touches has a fixed cost too. These were fitted to katsura-10, noon-7 and systems from parameter
//! estimation.

use super::batch::VECTORS_AT_ONCE;
use super::{Round, Step, Trace, width};
use crate::kernel::LANES;

/// The cost of setting up the product of one group of reducers.
const GROUP: u64 = 600;
/// The cost of reducing a sum of products modulo the prime.
const REDUCTION: u64 = 4;
/// The cost of moving one entry into or out of a matrix.
const ENTRY: u64 = 12;
/// The cost of an entry of a sparse echelon form, with the sums that lead to it.
const SPARSE_ENTRY: u64 = 100;
/// The cost of finding a pivot and inverting it.
const PIVOT: u64 = 6000;
/// The cost of reducing one word of an input's coefficient modulo the prime.
const WORD: u64 = 50;

impl Trace {
    /// Estimates the cost of [`Self::panels`] and of the `last` steps, for a single prime.
    pub fn replay_products(&self, last: &[&Step]) -> u64 {
        let words = self.inputs.iter().flatten().map(|c| 2 + c.as_limbs().len() as u64);
        let mut readers = &self.last_readers(last)[self.inputs.len()..];
        let rounds = self.rounds.iter().filter(|round| {
            let own;
            (own, readers) = readers.split_at(round.panels.len());
            own.iter().any(Option::is_some)
        });
        let steps = rounds.map(Round::products).chain(last.iter().map(|step| step.products()));
        steps.fold(WORD * words.sum::<u64>(), u64::saturating_add)
    }
}

impl Round {
    /// Estimates the cost of replaying this round modulo a single prime.
    pub fn products(&self) -> u64 {
        let (rows, pivots) = (self.step.rows.len() as u64, self.pivots.len() as u64);
        if self.is_sparse() {
            // Each vector of rows passes over the columns, but works only where it has terms.
            let scans = rows * (self.step.columns() as u64 + pivots);
            let sparse = scans + SPARSE_ENTRY * self.entries() as u64 + PIVOT * pivots;
            return sparse.saturating_add(self.step.reducing_products());
        }
        let columns = u64::from(self.step.free_columns);
        let for_each_column = (pivots + REDUCTION).saturating_mul(padded(rows)) + ENTRY * pivots;
        let echelon = for_each_column.saturating_mul(columns.saturating_sub(pivots / 2));
        echelon.saturating_add(PIVOT * pivots).saturating_add(self.step.products())
    }
}

impl Step {
    /// Estimates the cost of reducing the rows modulo a single prime.
    pub fn products(&self) -> u64 {
        let moving = ENTRY * self.columns() as u64 / 2 * padded(self.rows.len() as u64);
        moving.saturating_add(self.reducing_products())
    }

    /// The part of that cost which goes to the reducers.
    fn reducing_products(&self) -> u64 {
        let passes = self.rows.len().div_ceil(VECTORS_AT_ONCE[0] * LANES) as u64;
        let groups = self.groups().map(|group| (group.len() as u64 + REDUCTION, width(group)));
        let for_each_row: u64 = groups.map(|(depth, width)| depth * width as u64).sum();
        let fixed = passes.saturating_mul(GROUP * self.groups().count() as u64);
        for_each_row.saturating_mul(padded(self.rows.len() as u64)).saturating_add(fixed)
    }
}

/// The kernel works on whole vectors of rows.
fn padded(rows: u64) -> u64 {
    rows.next_multiple_of(LANES as u64)
}
