//! Who computes which primes: a state machine without threads, clocks or I/O.
//!
//! A prime is fresh, in one open lease, waiting for another worker, or spent. So it is delivered at
//! most once.

use polyfleet_core::arithmetic::PrimeSequence;
use polyfleet_core::job::Batch;
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

pub type SharedScheduler = Arc<Mutex<Scheduler>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WorkerId(u64);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lease {
    pub id: u64,
    pub primes: Vec<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("all primes of {0} bits have been used")]
pub struct OutOfPrimes(u32);

pub struct Scheduler {
    seed: u64,
    /// By the size of their primes, in bits.
    supplies: HashMap<u32, Supply>,
    /// The primes of the checkpoint, which the sequences would give again.
    stored: HashSet<u64>,
    open: HashMap<WorkerId, Vec<Lease>>,
    next_id: u64,
}

struct Supply {
    fresh: PrimeSequence,
    returned: Vec<u64>,
}

impl Scheduler {
    pub fn new(seed: u64) -> Self {
        let (supplies, stored, open) = Default::default();
        Self { seed, supplies, stored, open, next_id: 0 }
    }

    /// Marks a prime of the checkpoint as spent. False if it already was.
    pub fn exclude(&mut self, prime: u64) -> bool {
        self.stored.insert(prime)
    }

    pub fn join(&mut self) -> WorkerId {
        WorkerId(self.new_id())
    }

    pub fn lease(&mut self, worker: WorkerId, batch: Batch) -> Result<Lease, OutOfPrimes> {
        let bits = batch.prime_bits;
        let supply = self.supplies.entry(bits).or_insert_with(|| Supply {
            fresh: PrimeSequence::new(bits, self.seed),
            returned: Vec::new(),
        });
        let returned = std::iter::from_fn(|| supply.returned.pop());
        let unspent = returned.chain(&mut supply.fresh).filter(|p| !self.stored.contains(p));
        let primes: Vec<u64> = unspent.take(batch.primes).collect();
        if primes.is_empty() {
            return Err(OutOfPrimes(bits));
        }
        let lease = Lease { id: self.new_id(), primes };
        self.open.entry(worker).or_default().push(lease.clone());
        Ok(lease)
    }

    /// Spends a lease's primes. False if `worker` does not hold it: then its results must not count.
    pub fn complete(&mut self, worker: WorkerId, lease: u64) -> bool {
        let Some(leases) = self.open.get_mut(&worker) else { return false };
        let position = leases.iter().position(|open| open.id == lease);
        position.map(|position| leases.swap_remove(position)).is_some()
    }

    /// Gives the primes of a worker's open leases to the next who ask for their size.
    pub fn revoke(&mut self, worker: WorkerId) {
        let leases = self.open.remove(&worker).unwrap_or_default();
        for prime in leases.into_iter().flat_map(|lease| lease.primes) {
            if let Some(supply) = self.supplies.get_mut(&(prime.ilog2() + 1)) {
                supply.returned.push(prime);
            }
        }
    }

    fn new_id(&mut self) -> u64 {
        self.next_id += 1;
        self.next_id
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NARROW: Batch = Batch { primes: 8, prime_bits: 29 };
    const WIDE: Batch = Batch { primes: 3, prime_bits: 50 };

    #[test]
    fn revoked_primes_go_to_a_worker_of_their_size() {
        let mut scheduler = Scheduler::new(1);
        let (dead, alive) = (scheduler.join(), scheduler.join());
        let done = scheduler.lease(dead, NARROW).unwrap();
        let mut lost = scheduler.lease(dead, NARROW).unwrap();
        assert!(!scheduler.complete(alive, done.id));
        assert!(scheduler.complete(dead, done.id));
        assert!(!scheduler.complete(dead, done.id));
        scheduler.revoke(dead);
        assert!(!scheduler.complete(dead, lost.id));

        let wide = scheduler.lease(alive, WIDE).unwrap();
        assert!(wide.primes.len() == 3 && wide.primes.iter().all(|p| p.ilog2() == 49));
        lost.primes.reverse();
        assert_eq!(scheduler.lease(alive, NARROW).unwrap().primes, lost.primes);
        assert!(scheduler.lease(alive, NARROW).unwrap().primes[0] < lost.primes[0]);
    }

    #[test]
    fn every_prime_is_spent_once_and_stored_ones_never() {
        let all: Vec<u64> = PrimeSequence::new(16, 5).collect();
        let mut scheduler = Scheduler::new(5);
        let mut spent: Vec<u64> = all.iter().copied().step_by(3).collect();
        assert!(spent.iter().all(|&prime| scheduler.exclude(prime)));
        for turn in 0.. {
            let worker = scheduler.join();
            let batch = Batch { primes: 1 + turn % 7, prime_bits: 16 };
            let Ok(lease) = scheduler.lease(worker, batch) else { break };
            if turn % 4 != 0 && scheduler.complete(worker, lease.id) {
                spent.extend(lease.primes);
            }
            scheduler.revoke(worker);
        }
        spent.sort_by(|a, b| b.cmp(a));
        assert_eq!(spent, all);
    }
}
