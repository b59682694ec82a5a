//! Finds the workers that return wrong residues or digits.
//!
//! In go the results that are not the coordinator's own; out come the names of those who sent wrong
//! ones. The answer never depends on this, since it has a check of its own. But lifting only
//! outvotes a minority of wrong bits, and cannot say whose fault they are.
//!
//! `replays.rs` computes a few of the primes again. A long prime power cannot be outvoted, so every
//! lift is checked, by another worker if possible; `lifts.rs` keeps the books on that.

mod lifts;
mod replays;

pub use lifts::LiftAudit;
pub use replays::ReplayAudit;

use std::sync::Arc;

/// A worker that was caught.
pub struct Liar {
    pub worker: Arc<str>,
    /// The prime that gave it away.
    pub caught_at: u64,
}
