//! How far a run is, and what it took.

use crate::Roster;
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
    /// When the current plan's primes began to be handed out.
    pub applying_since: Option<Instant>,
    /// Connected worker processes.
    pub workers: usize,
}

impl Progress {
    pub fn primes_per_second(&self) -> f64 {
        let computed = self.primes.saturating_sub(self.primes_reused) as f64;
        self.applying_since.map_or(0.0, |start| computed / start.elapsed().as_secs_f64().max(1e-3))
    }
}

/// A view of a run's progress, for any thread.
#[derive(Clone, Default)]
pub struct Monitor {
    progress: Arc<Mutex<Progress>>,
    pub roster: Roster,
}

impl Monitor {
    pub fn progress(&self) -> Progress {
        Progress { workers: self.roster.connected(), ..*crate::lock(&self.progress) }
    }

    pub(crate) fn update(&self, change: impl FnOnce(&mut Progress)) {
        change(&mut crate::lock(&self.progress));
    }
}
