//! Gathers one plan's residues, and judges whether they give the answer or condemn the plan.

use crate::audit::{Audit, Suspects};
use crate::progress::{Monitor, Phase, Statistics, timed};
use crate::round::Image;
use polyfleet_core::job::{ModularJob, ModularPlan};
use polyfleet_core::lift::{Lifted, Lifter};
use std::sync::Arc;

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
    audit: Audit,
    /// The checkpoint's primes that the lifter holds.
    reused: Vec<u64>,
    /// How many primes the lifter had when it was last tried.
    tried: usize,
    /// The lifter's guess of the final modulus after that try. A later one would grow with each push.
    expected_bits: Option<u64>,
    unfit: usize,
    checks: u32,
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
            audit: Audit::new(),
            reused: Vec::new(),
            tried: 0,
            expected_bits: None,
            unfit: 0,
            checks: 0,
            refusals: 0,
        }
    }

    pub fn push(&mut self, worker: &Arc<str>, image: Image) {
        self.audit.note(worker, &image);
        let (prime, residues) = image;
        match residues {
            Some(residues) => {
                self.monitor.roster.credit(worker, 1);
                timed(&mut self.statistics.seconds.lift, || self.lifter.push(prime, residues));
            }
            None => {
                tracing::debug!("the prime {prime} does not fit the plan");
                self.unfit += 1;
            }
        }
    }

    pub fn push_stored(&mut self, worker: &str, image: Image) {
        if !self.monitor.roster.is_dropped(worker) {
            self.reused.extend(image.1.as_ref().map(|_| image.0));
            self.push(&worker.into(), image);
        }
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
        loop {
            if self.unfit >= MIN_UNFIT && self.unfit > self.lifter.primes() {
                if self.catches_liars(Suspects::Unfit) {
                    continue;
                }
                return Some(Verdict::BadPlan(Defect::Unfit));
            }
            let refusals = self.refusals;
            let answer = self.lift();
            let blamed = self.lifter.wrong_primes();
            let mut caught = self.catches_liars(Suspects::Primes(&blamed));
            if let Some(answer) = answer {
                if !caught && !blamed.is_empty() {
                    tracing::warn!("the residues modulo {blamed:?} were wrong, and left out");
                }
                return Some(Verdict::Answer(answer));
            }
            let suspects = (self.refusals > refusals).then_some(Suspects::Any);
            if let Some(suspects) = suspects.or_else(|| self.audit.routine()) {
                caught |= self.catches_liars(suspects);
            }
            if !caught {
                self.report(Phase::Applying);
                return (self.refusals == MAX_REFUSALS)
                    .then_some(Verdict::BadPlan(Defect::Refused));
            }
        }
    }

    fn lift(&mut self) -> Option<J::Answer> {
        let primes = self.lifter.primes();
        if std::mem::replace(&mut self.tried, primes) == primes {
            return None;
        }
        self.report(Phase::Lifting);
        let lifted = timed(&mut self.statistics.seconds.lift, || self.lifter.attempt());
        self.expected_bits = self.lifter.estimated_bits();
        let Lifted::Values { values, .. } = lifted else { return None };

        self.report(Phase::Checking);
        let check = (self.generation << 16).wrapping_add(self.checks);
        self.checks += 1;
        let conclude = || self.job.conclude(self.plan, &values, check);
        let answer = timed(&mut self.statistics.seconds.check, conclude);
        if answer.is_none() {
            self.lifter.reject();
            self.refusals += 1;
        }
        answer
    }

    /// Checks batches of the suspects until one is clean, and drops whoever lied.
    fn catches_liars(&mut self, suspects: Suspects) -> bool {
        let mut caught = false;
        loop {
            let check = || self.audit.check(self.plan, suspects);
            let liars = timed(&mut self.statistics.seconds.check, check);
            if liars.is_empty() {
                return caught;
            }
            for liar in liars {
                tracing::warn!(
                    "worker {} returned wrong residues modulo {}; it is dropped, with its {} primes",
                    polyfleet_proto::printable(&liar.worker),
                    liar.caught_at,
                    liar.primes.len() + liar.unfit
                );
                self.monitor.roster.drop_worker(&liar.worker);
                self.lifter.remove(&liar.primes);
                self.reused.retain(|prime| !liar.primes.contains(prime));
                self.unfit -= liar.unfit;
            }
            // What failed so far says nothing of the plan.
            (self.tried, self.refusals, self.expected_bits, caught) = (0, 0, None, true);
        }
    }

    fn report(&mut self, phase: Phase) {
        self.statistics.primes = self.lifter.primes();
        self.statistics.primes_reused = self.reused.len();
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
