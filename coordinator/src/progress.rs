//! How far a run is, and what it took.

use crate::Roster;
use crate::memory_use::memory_use;
use polyfleet_core::progress::{Learning, Observer, Observing, Search};
use serde::{Deserialize, Serialize};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

#[derive(Clone, Debug, Default, Serialize)]
pub struct Statistics {
    /// The primes that the answer was lifted from.
    pub primes: usize,
    /// How many of those primes were read from the checkpoint.
    pub primes_reused: usize,
    /// The length of their product, with each prime to the power that it was lifted to.
    pub modulus_bits: u64,
    pub seconds: Seconds,
}

/// Wall-clock time by phase, in this process.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Seconds {
    pub learn: f64,
    /// Computing residues or waiting for them. What overlaps lifting counts as lifting.
    pub apply: f64,
    pub lift: f64,
    pub check: f64,
}

impl Seconds {
    pub(crate) fn add(&mut self, phase: Phase, time: Duration) {
        *match phase {
            Phase::Loading => return,
            Phase::Learning => &mut self.learn,
            Phase::Applying => &mut self.apply,
            Phase::Lifting => &mut self.lift,
            Phase::Checking => &mut self.check,
        } += time.as_secs_f64();
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Phase {
    /// Reading the run directory.
    #[default]
    Loading,
    Learning,
    Applying,
    Lifting,
    Checking,
}

impl Phase {
    pub const ALL: [Self; 5] =
        [Self::Loading, Self::Learning, Self::Applying, Self::Lifting, Self::Checking];

    pub fn name(self) -> &'static str {
        match self {
            Self::Loading => "loading",
            Self::Learning => "learning",
            Self::Applying => "applying",
            Self::Lifting => "lifting",
            Self::Checking => "checking",
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub phase: Phase,
    pub primes: usize,
    pub primes_reused: usize,
    pub modulus_bits: u64,
    /// A guess of the final size of the modulus.
    pub estimated_bits: Option<u64>,
    /// A rougher guess, which the job made from its plan alone.
    pub expected_bits: Option<u64>,
    /// The bits that were held when the primes began to be handed out.
    pub bits_reused: u64,
    /// When the current plan's primes began to be handed out.
    pub applying_since: Option<Instant>,
    /// Connected worker processes.
    pub workers: usize,
    /// Where F4 stands, while the run learns.
    pub learning: Option<Learning>,
    /// How far the search for recurrences has come, while learning.
    pub search: Option<Search>,
    /// The resident memory of this process.
    pub memory_bytes: Option<u64>,
}

impl Progress {
    pub fn primes_per_second(&self) -> f64 {
        let computed = self.primes.saturating_sub(self.primes_reused) as f64;
        self.applying_since.map_or(0.0, |start| computed / start.elapsed().as_secs_f64().max(1e-3))
    }

    /// How long the missing bits will take at the rate so far, if there is a guess of both.
    pub fn seconds_left(&self) -> Option<f64> {
        self.seconds_left_after(self.applying_since?.elapsed())
    }

    fn seconds_left_after(&self, elapsed: Duration) -> Option<f64> {
        let computed = self.modulus_bits.checked_sub(self.bits_reused).filter(|&bits| bits > 0)?;
        let missing = self.estimated_bits.or(self.expected_bits)?.checked_sub(self.modulus_bits)?;
        Some(elapsed.as_secs_f64() * missing as f64 / computed as f64)
    }
}

/// A view of a run's progress, for any thread.
#[derive(Clone, Default)]
pub struct Monitor {
    progress: Arc<Mutex<Progress>>,
    observer: Observer,
    pub roster: Roster,
}

impl Monitor {
    pub fn progress(&self) -> Progress {
        let progress = *crate::lock(&self.progress);
        Progress {
            workers: self.roster.connected(),
            search: self.observer.search().filter(|_| progress.phase == Phase::Learning),
            learning: self.observer.learning().filter(|_| progress.phase == Phase::Learning),
            memory_bytes: memory_use().map(|memory| memory.resident_bytes),
            ..progress
        }
    }

    /// Follows what this thread learns, until the result is dropped.
    pub fn observe(&self) -> Observing {
        self.observer.observe()
    }

    /// Sets the phase of a computation that is no run.
    pub fn enter(&self, phase: Phase) {
        self.update(|progress| progress.phase = phase);
    }

    pub(crate) fn expect_bits(&self, bits: Option<u64>) {
        self.update(|progress| progress.expected_bits = bits);
    }

    pub(crate) fn update(&self, change: impl FnOnce(&mut Progress)) {
        let mut progress = crate::lock(&self.progress);
        change(&mut progress);
        if progress.applying_since.is_none() {
            progress.bits_reused = progress.modulus_bits;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_the_bits_that_this_process_has_added() {
        let monitor = Monitor::default();
        let left = || monitor.progress().seconds_left_after(Duration::from_secs(10));
        monitor.expect_bits(Some(9000));
        monitor.update(|progress| progress.modulus_bits = 1000);
        monitor.update(|progress| progress.applying_since = Some(Instant::now()));
        assert_eq!(left(), None);
        monitor.update(|progress| progress.modulus_bits = 2000);
        assert_eq!(left(), Some(70.0));
        monitor.update(|progress| progress.estimated_bits = Some(4000));
        assert_eq!(left(), Some(20.0));
        monitor.update(|progress| progress.modulus_bits = 5000);
        assert_eq!(left(), None);
    }
}
