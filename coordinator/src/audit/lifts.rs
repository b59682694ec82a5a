//! Who computed each digit of each lift, and how far the digits have been checked.
//!
//! By Hensel's lemma the first digit determines the others. So a checker gets only that one,
//! substitutes it, lifts it again, and returns a hash. The coordinator lifts only to settle a
//! dispute, or if there is nobody else.

use super::Liar;
use crate::round::LOCAL;
use polyfleet_core::converge::Reconstruction;
use polyfleet_core::job::ModularPlan;
use polyfleet_core::newton::Program;
use polyfleet_core::work::{Digest, digest};
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[derive(Default)]
struct LiftRecord {
    /// The worker of each digit.
    authors: Vec<Arc<str>>,
    /// The digits before this position are known to be right.
    checked: usize,
}

#[derive(Default)]
pub struct LiftAudit(HashMap<u64, LiftRecord>);

impl LiftAudit {
    /// Notes the author of the next digit of `prime`.
    pub fn note(&mut self, worker: &Arc<str>, prime: u64) {
        self.0.entry(prime).or_default().authors.push(worker.clone());
    }

    pub fn primes(&self) -> Vec<u64> {
        self.0.keys().copied().collect()
    }

    /// The workers, but for the coordinator's own threads, who have unchecked digits of `prime`.
    /// A lone first digit is no lift, and is audited as a replay.
    pub fn suspects(&self, prime: u64) -> Vec<Arc<str>> {
        let Some(record) = self.0.get(&prime).filter(|record| record.authors.len() > 1) else {
            return Vec::new();
        };
        let mut suspects = record.authors[record.checked..].to_vec();
        suspects.retain(|author| **author != *LOCAL);
        suspects.dedup();
        suspects
    }

    /// The hash of the first digits that are held.
    pub fn digest(held: &Reconstruction, prime: u64, digits: usize) -> Digest {
        digest((0..digits).map(|position| held.digit(prime, position)))
    }

    pub fn mark_checked(&mut self, prime: u64, digits: usize) {
        if let Some(record) = self.0.get_mut(&prime) {
            record.checked = record.checked.max(digits.min(record.authors.len()));
        }
    }

    /// Lifts `prime` again, and gives the author of its first wrong digit.
    pub fn recompute(
        &self,
        prime: u64,
        held: &Reconstruction,
        plan: &impl ModularPlan,
        program: &Program,
    ) -> Option<Liar> {
        let (authors, first) = (&self.0.get(&prime)?.authors, held.digit(prime, 0));
        let position = match program.start(prime, &first, authors.len()) {
            Some(lift) => (1..).zip(lift).find(|(k, digit)| *digit != held.digit(prime, *k))?.0,
            // If the first digit is right, then this prime has no others.
            None => {
                let image = plan.apply(&[prime], &AtomicBool::new(false)).pop().flatten();
                usize::from(image.is_some_and(|image| image.starts_with(&first)))
            }
        };
        Some(Liar { worker: authors.get(position)?.clone(), caught_at: prime })
    }

    /// The primes of which `worker` has digits that nobody has checked.
    pub fn unchecked_primes_of(&self, worker: &Arc<str>) -> Vec<u64> {
        let has_part = |record: &LiftRecord| record.authors[record.checked..].contains(worker);
        self.0.iter().filter(|(_, record)| has_part(record)).map(|(&prime, _)| prime).collect()
    }

    pub fn forget(&mut self, primes: &[u64]) {
        self.0.retain(|prime, _| !primes.contains(prime));
    }
}
