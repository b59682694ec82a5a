//! What a replay modulo one prime costs, counted in multiply-adds at the kernel's dense rate.
//!
//! Small and sparse systems spend their time outside the products, so each thing that a replay
//! touches has a fixed cost too. These were fitted to katsura-10, noon-7 and systems from parameter
//! estimation.

use super::step::VECTORS_AT_ONCE;
use super::{Round, Step, Trace};
use crate::kernel::LANES;

/// The cost of setting up the product of one group of reducers.
const GROUP: u64 = 600;
/// The cost of reducing a sum of products modulo the prime.
const REDUCTION: u64 = 4;
/// The cost of moving one entry into or out of a matrix.
const ENTRY: u64 = 12;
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
        let columns = u64::from(self.step.free_columns);
        let for_each_column = (pivots + REDUCTION).saturating_mul(padded(rows)) + ENTRY * pivots;
        let echelon = for_each_column.saturating_mul(columns.saturating_sub(pivots / 2));
        echelon.saturating_add(PIVOT * pivots).saturating_add(self.step.products())
    }
}

impl Step {
    /// Estimates the cost of reducing the rows modulo a single prime.
    pub fn products(&self) -> u64 {
        let rows = self.rows.len() as u64;
        let passes = self.rows.len().div_ceil(VECTORS_AT_ONCE * LANES) as u64;
        let groups =
            self.reducers.iter().map(|group| (group.rows.len() as u64 + REDUCTION, group.width));
        let for_each_row = groups
            .map(|(depth, width)| depth.saturating_mul(width.into()))
            .fold(ENTRY * u64::from(self.columns) / 2, u64::saturating_add);
        let fixed = passes.saturating_mul(GROUP * self.reducers.len() as u64);
        for_each_row.saturating_mul(padded(rows)).saturating_add(fixed)
    }
}

/// The kernel works on whole vectors of rows.
fn padded(rows: u64) -> u64 {
    rows.next_multiple_of(LANES as u64)
}
