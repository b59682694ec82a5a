//! When the next attempt at reconstruction is worth making.
//!
//! If a failure wastes the time c and the run has taken T so far, attempts at intervals of g waste
//! about c·T/g in failures and g/2 in needless residues. The sum is least for g = √(2·c·T).

use std::time::{Duration, Instant};

/// The modulus grows by at least one part in this many between attempts, so that all attempts
/// together cost a bounded multiple of the last.
const LEAST_GROWTH: u64 = 128;

/// The modulus grows by at most one part in this many between attempts, whatever the clock says.
const MOST_GROWTH: u64 = 16;

pub(super) struct Pacing {
    began: Instant,
    /// No attempt is due before the modulus has this length.
    earliest_bits: u64,
    /// An attempt is due once the modulus has this length.
    latest_bits: u64,
    /// Between those lengths, an attempt is due this long after `began`.
    due_after: Duration,
}

impl Pacing {
    pub fn new() -> Self {
        Self { began: Instant::now(), earliest_bits: 0, latest_bits: 0, due_after: Duration::ZERO }
    }

    pub fn is_due(&self, bits: u64) -> bool {
        bits >= self.latest_bits
            || (bits >= self.earliest_bits && self.began.elapsed() >= self.due_after)
    }

    pub fn make_due_at(&mut self, bits: u64) {
        (self.earliest_bits, self.latest_bits) = (bits, bits);
    }

    /// Records that an attempt with a modulus of `bits` has failed, and how long the work took that
    /// the next attempt must repeat.
    pub fn note_failure(&mut self, bits: u64, wasted: Duration) {
        let elapsed = self.began.elapsed();
        let interval = (2.0 * wasted.as_secs_f64() * elapsed.as_secs_f64()).sqrt();
        self.due_after = elapsed + Duration::from_secs_f64(interval);
        self.earliest_bits = bits + bits.div_ceil(LEAST_GROWTH);
        self.latest_bits = bits + bits.div_ceil(MOST_GROWTH);
    }
}
