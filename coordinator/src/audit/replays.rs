//! Spot checks of replays: the coordinator computes some of the workers' primes again.

use super::Liar;
use crate::round::LOCAL;
use polyfleet_core::converge::Doubt;
use polyfleet_core::job::{Batch, ModularPlan};
use polyfleet_core::work::PrimeImage;
use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A spot check is due when this many claims have come, and again each time that they have grown
/// by `SPOT_CHECK_GROWTH`. So it costs an honest run a few batches at most.
const FIRST_SPOT_CHECK: usize = 128;
const SPOT_CHECK_GROWTH: usize = 4;

/// What a worker said of a prime.
struct ClaimedImage {
    worker: Arc<str>,
    /// The hash of the residues, or `None` if the prime was said not to fit.
    hash: Option<u64>,
    confirmed: bool,
}

pub struct ReplayAudit {
    /// The order of this map is random, so no worker can foresee which claims are checked.
    claims: HashMap<u64, ClaimedImage>,
    /// The first digits of lifts. The check of a lift covers its first digit, if others follow.
    deferred: HashMap<u64, ClaimedImage>,
    hasher: RandomState,
    open_unfit: usize,
    next_spot_check: usize,
}

impl ReplayAudit {
    pub fn new() -> Self {
        let (claims, deferred, hasher) = Default::default();
        Self { claims, deferred, hasher, open_unfit: 0, next_spot_check: FIRST_SPOT_CHECK }
    }

    pub fn note(&mut self, worker: &Arc<str>, (prime, residues): &PrimeImage, is_deferred: bool) {
        if **worker != *LOCAL {
            let claim = ClaimedImage {
                worker: worker.clone(),
                hash: self.hash(residues),
                confirmed: false,
            };
            self.open_unfit += usize::from(residues.is_none());
            let claims = if is_deferred { &mut self.deferred } else { &mut self.claims };
            claims.insert(*prime, claim);
        }
    }

    /// Makes a deferred claim an ordinary one, since no further digit has followed it.
    pub fn stop_deferring(&mut self, prime: u64) {
        self.claims.extend(self.deferred.remove_entry(&prime));
    }

    /// Turns a routine doubt into the one whose check is due, if any is.
    pub fn due<'a>(&mut self, doubt: Doubt<'a>) -> Option<Doubt<'a>> {
        match doubt {
            Doubt::Routine if self.open_unfit >= Batch::preferred().primes => Some(Doubt::Unfit),
            Doubt::Routine if self.claims.len() < self.next_spot_check => None,
            Doubt::Routine => {
                self.next_spot_check = SPOT_CHECK_GROWTH * self.claims.len();
                Some(doubt)
            }
            _ => Some(doubt),
        }
    }

    /// Computes one batch of the primes in doubt, and gives the workers that it contradicts.
    pub fn check(&mut self, plan: &impl ModularPlan, doubt: Doubt) -> Vec<Liar> {
        let primes = self.sample(doubt);
        if primes.is_empty() {
            return Vec::new();
        }
        let truths = plan.apply(&primes, &AtomicBool::new(false));
        let truths: Vec<_> = primes.into_iter().zip(truths.iter().map(|t| self.hash(t))).collect();
        // A good prime can fail by chance in one computation and not in the next, but not two.
        let differs_in_fit = |(prime, truth): &&(u64, Option<u64>)| {
            self.claims[prime].hash.is_some() != truth.is_some()
        };
        let excused = truths.iter().filter(differs_in_fit).count() == 1;
        let mut liars: Vec<Liar> = Vec::new();
        for (prime, truth) in truths {
            let Some(claim) = self.claims.get_mut(&prime) else { continue };
            if claim.hash == truth || (excused && claim.hash.is_some() != truth.is_some()) {
                claim.confirmed = true;
            } else if liars.iter().all(|liar| liar.worker != claim.worker) {
                liars.push(Liar { worker: claim.worker.clone(), caught_at: prime });
            }
        }
        self.count_open_unfit();
        liars
    }

    /// One batch of unconfirmed claims, of as many workers as possible.
    fn sample(&self, doubt: Doubt) -> Vec<u64> {
        let mut open: Vec<(&u64, &ClaimedImage)> = match doubt {
            Doubt::Routine | Doubt::Refused => self.claims.iter().collect(),
            Doubt::Unfit => self.claims.iter().filter(|(_, c)| c.hash.is_none()).collect(),
            Doubt::Primes(primes) => {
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

    /// Forgets all claims of `worker`. Returns its primes, and how many it said not to fit.
    pub fn expel(&mut self, worker: &Arc<str>) -> (Vec<u64>, usize) {
        let (mut primes, mut unfit) = (Vec::new(), 0);
        for claims in [&mut self.claims, &mut self.deferred] {
            for (prime, claim) in claims.extract_if(|_, claim| claim.worker == *worker) {
                match claim.hash {
                    Some(_) => primes.push(prime),
                    None => unfit += 1,
                }
            }
        }
        self.count_open_unfit();
        (primes, unfit)
    }

    fn count_open_unfit(&mut self) {
        let open = self.claims.values().filter(|claim| !claim.confirmed);
        self.open_unfit = open.filter(|claim| claim.hash.is_none()).count();
    }

    fn hash(&self, residues: &Option<Vec<u64>>) -> Option<u64> {
        residues.as_ref().map(|residues| self.hasher.hash_one(residues))
    }
}
