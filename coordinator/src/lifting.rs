//! Gathers one plan's residues, and judges whether they give the answer or condemn the plan.

use crate::progress::{Monitor, Phase, Statistics, timed};
use crate::round::Image;
use polyfleet_core::job::{ModularJob, ModularPlan};
use polyfleet_core::lift::{Lifted, Lifter};

/// A good plan fails at a prime very rarely, so this many failures, if they are most, are no chance.
const MIN_UNFIT: usize = 16;

/// Values can be stable too early by chance, but not this often.
const MAX_REFUSALS: u32 = 4;

pub enum Verdict<A> {
    Answer(A),
    BadPlan(Defect),
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Defect {
    #[error("most primes did not fit the plan")]
    Unfit,
    #[error("the lifted values kept failing their check")]
    Refused,
}

pub struct Lifting<'a, J: ModularJob> {
    job: &'a J,
    plan: &'a J::Plan,
    generation: u32,
    monitor: &'a Monitor,
    statistics: &'a mut Statistics,
    lifter: Lifter,
    /// How many primes the lifter had when it was last tried.
    tried: usize,
    /// The lifter's guess of the final modulus after that try. A later one would grow with each push.
    expected_bits: Option<u64>,
    unfit: usize,
    refusals: u32,
}

impl<'a, J: ModularJob> Lifting<'a, J> {
    pub fn new(
        job: &'a J,
        plan: &'a J::Plan,
        generation: u32,
        monitor: &'a Monitor,
        statistics: &'a mut Statistics,
    ) -> Self {
        let lifter = Lifter::new(plan.residue_count());
        Self {
            job,
            plan,
            generation,
            monitor,
            statistics,
            lifter,
            tried: 0,
            expected_bits: None,
            unfit: 0,
            refusals: 0,
        }
    }

    pub fn push(&mut self, (prime, residues): Image) {
        match residues {
            Some(residues) => {
                timed(&mut self.statistics.seconds.lift, || self.lifter.push(prime, residues));
            }
            None => {
                tracing::debug!("the prime {prime} does not fit the plan");
                self.unfit += 1;
            }
        }
    }

    pub fn push_stored(&mut self, image: Image) {
        self.statistics.primes_reused += usize::from(image.1.is_some());
        self.push(image);
    }

    /// Counts the time that `wait` takes as the apply phase.
    pub fn waiting<T>(&mut self, wait: impl FnOnce() -> T) -> T {
        self.report(Phase::Applying);
        timed(&mut self.statistics.seconds.apply, wait)
    }

    /// Whether more primes would probably be wasted.
    pub fn seems_complete(&self) -> bool {
        self.expected_bits.is_some_and(|bits| self.lifter.modulus_bits() >= bits)
    }

    /// `None` while more primes are needed.
    pub fn judge(&mut self) -> Option<Verdict<J::Answer>> {
        let primes = self.lifter.primes();
        if self.unfit >= MIN_UNFIT && self.unfit > primes {
            return Some(Verdict::BadPlan(Defect::Unfit));
        }
        if std::mem::replace(&mut self.tried, primes) == primes {
            return None;
        }
        self.report(Phase::Lifting);
        let lifted = timed(&mut self.statistics.seconds.lift, || self.lifter.attempt());
        self.expected_bits = self.lifter.estimated_bits();
        let Lifted::Values { values, wrong_primes } = lifted else { return None };

        self.report(Phase::Checking);
        let check = self.generation.wrapping_mul(MAX_REFUSALS) + self.refusals;
        let conclude = || self.job.conclude(self.plan, &values, check);
        if let Some(answer) = timed(&mut self.statistics.seconds.check, conclude) {
            if !wrong_primes.is_empty() {
                tracing::warn!("the residues modulo {wrong_primes:?} were wrong, and left out");
            }
            return Some(Verdict::Answer(answer));
        }
        self.lifter.reject();
        self.refusals += 1;
        (self.refusals == MAX_REFUSALS).then_some(Verdict::BadPlan(Defect::Refused))
    }

    fn report(&mut self, phase: Phase) {
        self.statistics.primes = self.lifter.primes();
        self.statistics.modulus_bits = self.lifter.modulus_bits();
        self.monitor.update(|progress| {
            progress.phase = phase;
            progress.primes = self.statistics.primes;
            progress.primes_reused = self.statistics.primes_reused;
            progress.modulus_bits = self.statistics.modulus_bits;
            progress.estimated_bits = self.expected_bits;
        });
    }
}
