//! The memory of one replay of a solve.

use super::SolvePlan;
use crate::kernel::Entry;

/// Beside its tableau, a change of order holds about this many vectors of length D for each
/// coordinate, and this many in any case.
const VECTORS_PER_COORDINATE: u64 = 8;
const VECTORS: u64 = 192;

impl SolvePlan {
    /// Predicts the peak of [`Self::apply_in_lockstep`], which frees the panels before it changes
    /// the order.
    pub(super) fn lockstep_bytes<E: Entry>(&self) -> u64 {
        let (change, step) = (&self.change_of_order, &self.change_of_order.normal_forms);
        let (rounds, panels) = self.trace.replay_bytes::<E>(&[step]);
        let tableau = step.remainder_bytes::<E>();
        let copies = if change.colon.is_some() || change.grading.is_some() { 2 } else { 1 };
        let vectors = VECTORS + VECTORS_PER_COORDINATE * self.format.coordinates as u64;
        let vectors = vectors * u64::from(step.free_columns) * size_of::<E>() as u64;
        rounds.max(panels + step.batch_bytes::<E>() + tableau).max(copies * tableau + vectors)
    }
}
