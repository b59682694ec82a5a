//! Finds the workers that return wrong residues, by computing some of their primes again.
//!
//! The answer never depends on this, since it has a check of its own. But lifting only outvotes a
//! minority of wrong primes, and cannot say whose fault they are.

use crate::round::{Image, LOCAL};
use polyfleet_core::job::{Batch, ModularPlan};
use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A spot check is due when this many claims have come, and again each time that they have grown
/// by `SPOT_CHECK_GROWTH`. So it costs an honest run a few batches at most.
const FIRST_SPOT_CHECK: usize = 128;
const SPOT_CHECK_GROWTH: usize = 4;

/// What a worker said of a prime.
struct Claim {
    worker: Arc<str>,
    /// Of the residues; `None` if the prime was said not to fit.
    digest: Option<u64>,
    confirmed: bool,
}

/// A worker that was caught, with all that it claimed.
pub struct Liar {
    pub worker: Arc<str>,
    pub caught_at: u64,
    pub primes: Vec<u64>,
    pub unfit: usize,
}

/// Which claims to check.
#[derive(Clone, Copy)]
pub enum Suspects<'a> {
    Any,
    Unfit,
    Primes(&'a [u64]),
}

pub struct Audit {
    /// Its order is random, so no worker can foresee which claims are checked.
    claims: HashMap<u64, Claim>,
    hasher: RandomState,
    open_unfit: usize,
    next_spot_check: usize,
}

impl Audit {
    pub fn new() -> Self {
        let (claims, hasher) = Default::default();
        Self { claims, hasher, open_unfit: 0, next_spot_check: FIRST_SPOT_CHECK }
    }

    pub fn note(&mut self, worker: &Arc<str>, (prime, residues): &Image) {
        if **worker != *LOCAL {
            let claim =
                Claim { worker: worker.clone(), digest: self.digest(residues), confirmed: false };
            self.open_unfit += usize::from(residues.is_none());
            self.claims.insert(*prime, claim);
        }
    }

    /// The check that is due without any sign from lifting.
    pub fn routine(&mut self) -> Option<Suspects<'static>> {
        if self.open_unfit >= Batch::preferred().primes {
            return Some(Suspects::Unfit);
        }
        (self.claims.len() >= self.next_spot_check).then(|| {
            self.next_spot_check = SPOT_CHECK_GROWTH * self.claims.len();
            Suspects::Any
        })
    }

    /// Computes one batch of the suspects' primes, and forgets the workers that it contradicts.
    pub fn check(&mut self, plan: &impl ModularPlan, suspects: Suspects) -> Vec<Liar> {
        let primes = self.sample(suspects);
        if primes.is_empty() {
            return Vec::new();
        }
        let truths = plan.apply(&primes, &AtomicBool::new(false));
        let truths: Vec<_> =
            primes.into_iter().zip(truths.iter().map(|t| self.digest(t))).collect();
        // A good prime can fail by chance in one computation and not in the next, but not two.
        let differs_in_fit = |(prime, truth): &&(u64, Option<u64>)| {
            self.claims[prime].digest.is_some() != truth.is_some()
        };
        let excused = truths.iter().filter(differs_in_fit).count() == 1;
        let mut liars = Vec::new();
        for (prime, truth) in truths {
            let Some(claim) = self.claims.get_mut(&prime) else { continue };
            if claim.digest == truth || (excused && claim.digest.is_some() != truth.is_some()) {
                claim.confirmed = true;
            } else {
                let worker = claim.worker.clone();
                liars.push(self.expel(worker, prime));
            }
        }
        let open = self.claims.values().filter(|claim| !claim.confirmed);
        self.open_unfit = open.filter(|claim| claim.digest.is_none()).count();
        liars
    }

    /// One batch of unconfirmed claims, of as many workers as possible.
    fn sample(&self, suspects: Suspects) -> Vec<u64> {
        let mut open: Vec<(&u64, &Claim)> = match suspects {
            Suspects::Any => self.claims.iter().collect(),
            Suspects::Unfit => self.claims.iter().filter(|(_, c)| c.digest.is_none()).collect(),
            Suspects::Primes(primes) => {
                primes.iter().filter_map(|prime| self.claims.get_key_value(prime)).collect()
            }
        };
        open.retain(|(_, claim)| !claim.confirmed);
        let mut seen = HashSet::new();
        let (firsts, others): (Vec<_>, Vec<_>) =
            open.into_iter().partition(|(_, claim)| seen.insert(&claim.worker));
        let primes = firsts.into_iter().chain(others).map(|(prime, _)| *prime);
        primes.take(Batch::preferred().primes).collect()
    }

    fn expel(&mut self, worker: Arc<str>, caught_at: u64) -> Liar {
        let (mut primes, mut unfit) = (Vec::new(), 0);
        for (prime, claim) in self.claims.extract_if(|_, claim| claim.worker == worker) {
            match claim.digest {
                Some(_) => primes.push(prime),
                None => unfit += 1,
            }
        }
        Liar { worker, caught_at, primes, unfit }
    }

    fn digest(&self, residues: &Option<Vec<u64>>) -> Option<u64> {
        residues.as_ref().map(|residues| self.hasher.hash_one(residues))
    }
}
