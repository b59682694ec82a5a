//! Tells which workers are too slow to keep their leases.
//!
//! No length of time is too long in itself, since a replay may take a millisecond or a day. So each
//! *step*, the wait for a lease's next instalment, is compared with what the quickest worker has
//! needed for a step of its kind. Time is counted in heartbeats.

use super::WorkerId;
use polyfleet_core::work::{Instalment, Work};
use std::collections::HashMap;
use std::sync::Arc;

/// A step may take this many times as long as the quickest worker's. Processors differ by less.
const TOLERANCE: f64 = 10.0;

/// Each time a worker loses its leases, its tolerance grows by this factor. So work that is long by
/// nature gets done in the end, and a worker that is merely slow still contributes.
const TOLERANCE_GROWTH: f64 = 4.0;

#[derive(Clone, Copy)]
enum Step {
    Replay,
    /// Preparing a lift, and computing its second digit.
    Start,
    /// The digit after this many.
    Digit(usize),
    /// Computing this many known digits again.
    Digest(usize),
}

/// The steps of one kind that a worker has finished.
#[derive(Clone, Copy, Default)]
struct Steps {
    count: u64,
    beats: u64,
    longest: u64,
}

impl Steps {
    fn add(&mut self, beats: u64) {
        self.count += 1;
        self.beats += beats;
        self.longest = self.longest.max(beats);
    }

    /// An upper estimate for `count` such steps in a row. The clock may have missed almost a beat.
    fn time_for(&self, count: usize) -> f64 {
        let mean = (self.beats + 1) as f64 / self.count as f64;
        (self.longest + 1) as f64 + count.saturating_sub(1) as f64 * mean
    }
}

#[derive(Default)]
struct Pace {
    /// The step that each lease is in, and when it began.
    open: HashMap<u64, (Step, u64)>,
    replays: Steps,
    starts: Steps,
    digits: Steps,
    last_delivery: Option<u64>,
}

/// What is known of a worker that has lost its leases. It outlasts the worker's connection.
struct Lapses {
    count: i32,
    has_finished_since: bool,
}

#[derive(Default)]
pub struct Paces {
    now: u64,
    workers: HashMap<WorkerId, Pace>,
    /// The steps of the quickest workers, as of the last beat.
    best_replays: Option<Steps>,
    best_starts: Option<Steps>,
    best_digits: Option<Steps>,
    lapses: HashMap<Arc<str>, Lapses>,
}

impl Paces {
    pub fn beat(&mut self) {
        self.now += 1;
        let best = |kind: fn(&Pace) -> Steps| {
            let measured = self.workers.values().map(kind).filter(|steps| steps.count > 0);
            measured.min_by_key(|steps| (steps.longest, std::cmp::Reverse(steps.count)))
        };
        (self.best_replays, self.best_starts, self.best_digits) =
            (best(|p| p.replays), best(|p| p.starts), best(|p| p.digits));
    }

    /// Forgets all steps, which say nothing of the next plan.
    pub fn restart(&mut self) {
        self.workers.clear();
        (self.best_replays, self.best_starts, self.best_digits) = (None, None, None);
    }

    pub fn begin(&mut self, worker: WorkerId, lease: u64, work: &Work) {
        let step = match work {
            Work::Lift(lift) if lift.known > 0 => Step::Digest(lift.known),
            _ => Step::Replay,
        };
        self.workers.entry(worker).or_default().open.insert(lease, (step, self.now));
    }

    /// Ends the step that gave `instalment`, and begins the lease's next one.
    pub fn advance(&mut self, worker: WorkerId, lease: u64, instalment: &Instalment) {
        let Some(pace) = self.workers.get_mut(&worker) else { return };
        let Some(open) = pace.open.get_mut(&lease) else { return };
        let next = match *instalment {
            Instalment::Digit { position, .. } => Step::Digit(position + 1),
            Instalment::Digest { digits, .. } => Step::Digit(digits),
            Instalment::Images(_) | Instalment::End { .. } => Step::Start,
        };
        let (step, since) = std::mem::replace(open, (next, self.now));
        match (step, instalment) {
            (Step::Digest(_), _) | (_, Instalment::End { .. }) => {}
            (Step::Replay, _) => pace.replays.add(self.now - since),
            (Step::Start, _) => pace.starts.add(self.now - since),
            (Step::Digit(_), _) => pace.digits.add(self.now - since),
        }
        pace.last_delivery = Some(self.now);
    }

    pub fn finish(&mut self, worker: WorkerId, name: &str, lease: u64) {
        if let Some(pace) = self.workers.get_mut(&worker) {
            pace.open.remove(&lease);
        }
        if let Some(lapses) = self.lapses.get_mut(name) {
            lapses.has_finished_since = true;
        }
    }

    pub fn forget(&mut self, worker: WorkerId) {
        self.workers.remove(&worker);
    }

    /// Whether a step of `worker` is overdue, while another worker has shown that it would do better.
    pub fn is_overdue(&self, worker: WorkerId, name: &str) -> bool {
        let lapses = self.lapses.get(name).map_or(0, |lapses| lapses.count);
        let tolerance = TOLERANCE * TOLERANCE_GROWTH.powi(lapses);
        let mut steps = self.workers.get(&worker).into_iter().flat_map(|pace| pace.open.values());
        steps.any(|&(step, since)| {
            let has_delivered = |(&other, pace): (&WorkerId, &Pace)| {
                other != worker && pace.last_delivery >= Some(since)
            };
            self.best_time(step).is_some_and(|best| (self.now - since) as f64 > tolerance * best)
                && self.workers.iter().any(has_delivered)
        })
    }

    fn best_time(&self, step: Step) -> Option<f64> {
        // Lifts are checked also while nobody lifts, and a digit is usually cheaper than a replay.
        let digits = |count| Some(self.best_digits.or(self.best_replays)?.time_for(count));
        match step {
            Step::Replay => Some(self.best_replays?.time_for(1)),
            Step::Start => Some(self.best_starts?.time_for(1)),
            // Whoever takes over computes the known digits again, so a shorter stall is not worth it.
            Step::Digit(known) => digits(known / TOLERANCE as usize),
            Step::Digest(known) => {
                Some(digits(known)? + self.best_time(Step::Start).unwrap_or(0.0))
            }
        }
    }

    pub fn note_lapse(&mut self, name: Arc<str>) {
        let count = self.lapses.get(&name).map_or(0, |lapses| lapses.count) + 1;
        self.lapses.insert(name, Lapses { count, has_finished_since: false });
    }

    /// Whether this worker may get work that others have left, or a check. After a lapse it must
    /// first finish some fresh work, or it would take its own leases back.
    pub fn is_reliable(&self, name: &str) -> bool {
        self.lapses.get(name).is_none_or(|lapses| lapses.has_finished_since)
    }
}
