//! Who does which work: a state machine without threads, clocks or I/O.
//!
//! A prime is fresh, in one open lease, waiting for another worker, or spent. So each of its digits
//! is delivered at most once. Nobody knows how many bits the answer needs, so each thread lifts a
//! prime of its own until the run ends or a new prime is cheaper. A laptop thus computes many digits
//! of few primes, and a cluster few digits of many. `pace.rs` tells when a worker is too slow to
//! keep its leases.

mod pace;

use pace::Paces;
use polyfleet_core::arithmetic::PrimeSequence;
use polyfleet_core::job::Batch;
use polyfleet_core::newton::Program;
use polyfleet_core::work::{Instalment, LiftWork, Work};
use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::{Arc, Mutex};

pub type SharedScheduler = Arc<Mutex<Scheduler>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WorkerId(u64);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lease {
    pub id: u64,
    pub work: Work,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("all primes of {0} bits have been used")]
pub struct OutOfPrimes(u32);

/// A lift that was cut off, or a check.
#[derive(Clone, Debug)]
pub struct WaitingLift {
    pub work: LiftWork,
    /// The workers that must not get it: a check is worth nothing from the digits' own author.
    pub barred: Vec<Arc<str>>,
}

impl WaitingLift {
    fn is_check(&self) -> bool {
        self.work.known >= self.work.until
    }
}

enum OpenLease {
    Replay(Vec<u64>),
    /// What would be left if the lift were cut off now.
    Lift(WaitingLift),
    /// A lift whose prime or plan has been discarded.
    Unwanted,
}

struct Worker {
    name: Arc<str>,
    batch: Batch,
    can_lift: bool,
    leases: HashMap<u64, OpenLease>,
}

/// The primes of one size for replays.
struct Supply {
    fresh: PrimeSequence,
    returned: Vec<u64>,
}

/// The lifts of the current plan.
struct Lifts {
    program: Arc<Program>,
    fresh: Box<dyn Iterator<Item = u64> + Send>,
    waiting: VecDeque<WaitingLift>,
    /// If not, only checks are handed out.
    wants_digits: bool,
}

pub struct Scheduler {
    seed: u64,
    /// The supply for each size of prime, in bits.
    supplies: HashMap<u32, Supply>,
    lifts: Option<Lifts>,
    /// The primes of the checkpoint and of earlier lifts, which the sequences would give again.
    spent: HashSet<u64>,
    workers: HashMap<WorkerId, Worker>,
    paces: Paces,
    next_id: u64,
}

impl Scheduler {
    pub fn new(seed: u64) -> Self {
        let (supplies, spent, workers, paces) = Default::default();
        Self { seed, supplies, lifts: None, spent, workers, paces, next_id: 0 }
    }

    /// Marks a prime of the checkpoint as spent. Returns false if it already was.
    pub fn exclude(&mut self, prime: u64) -> bool {
        self.spent.insert(prime)
    }

    /// Forgets the lifts of the last plan. The next plan is lifted by `program`, if there is one.
    pub fn set_program(&mut self, program: Option<Arc<Program>>) {
        self.discard_lifts(|_| true);
        self.paces.restart();
        self.lifts = program.map(|program| Lifts {
            fresh: Box::new(program.primes(self.seed)),
            program,
            waiting: VecDeque::new(),
            wants_digits: false,
        });
    }

    pub fn want_digits(&mut self, wants_digits: bool) {
        self.lifts.iter_mut().for_each(|lifts| lifts.wants_digits = wants_digits);
    }

    pub fn enqueue(&mut self, lift: WaitingLift) {
        if let Some(lifts) = &mut self.lifts {
            lifts.waiting.push_back(lift);
        }
    }

    /// Makes sure that the lifts of some primes are not handed out again.
    pub fn discard_lifts(&mut self, is_discarded: impl Fn(u64) -> bool) {
        if let Some(lifts) = &mut self.lifts {
            lifts.waiting.retain(|lift| !is_discarded(lift.work.prime));
        }
        for lease in self.workers.values_mut().flat_map(|worker| worker.leases.values_mut()) {
            if matches!(lease, OpenLease::Lift(lift) if is_discarded(lift.work.prime)) {
                *lease = OpenLease::Unwanted;
            }
        }
    }

    /// Takes the prime of a check that none of the present workers may do.
    pub fn take_unassignable_check(&mut self) -> Option<u64> {
        let waiting = &mut self.lifts.as_mut()?.waiting;
        let place = waiting.iter().position(|lift| {
            let may = |worker: &Worker| {
                worker.can_lift
                    && self.paces.is_reliable(&worker.name)
                    && !lift.barred.contains(&worker.name)
            };
            lift.is_check() && !self.workers.values().any(may)
        });
        Some(waiting.remove(place?)?.work.prime)
    }

    pub fn join(&mut self, name: Arc<str>, batch: Batch, can_lift: bool) -> WorkerId {
        let id = WorkerId(self.new_id());
        self.workers.insert(id, Worker { name, batch, can_lift, leases: HashMap::new() });
        id
    }

    /// A waiting lift if there is one for this worker, else a new lift, else a batch of replays.
    pub fn lease(&mut self, worker: WorkerId) -> Result<Lease, OutOfPrimes> {
        let lease = self.choose_work(worker)?;
        self.paces.begin(worker, lease.id, &lease.work);
        Ok(lease)
    }

    fn choose_work(&mut self, worker: WorkerId) -> Result<Lease, OutOfPrimes> {
        let id = self.new_id();
        let Some(worker) = self.workers.get_mut(&worker) else { return Err(OutOfPrimes(0)) };
        let is_reliable = self.paces.is_reliable(&worker.name);
        let lifts = self.lifts.as_mut().filter(|_| worker.can_lift);
        if let Some(lift) =
            lifts.and_then(|lifts| lifts.next(&worker.name, is_reliable, &mut self.spent))
        {
            let work = Work::Lift(lift.work.clone());
            worker.leases.insert(id, OpenLease::Lift(lift));
            return Ok(Lease { id, work });
        }
        let bits = worker.batch.prime_bits;
        let supply = self.supplies.entry(bits).or_insert_with(|| Supply {
            fresh: PrimeSequence::new(bits, self.seed),
            returned: Vec::new(),
        });
        let is_for_lifts = |prime| self.lifts.iter().any(|lifts| lifts.program.suits(prime));
        let returned = std::iter::from_fn(|| supply.returned.pop_if(|_| is_reliable));
        let unspent = returned
            .chain(&mut supply.fresh)
            .filter(|&p| !self.spent.contains(&p) && !is_for_lifts(p));
        let primes: Vec<u64> = unspent.take(worker.batch.primes).collect();
        if primes.is_empty() {
            return Err(OutOfPrimes(bits));
        }
        worker.leases.insert(id, OpenLease::Replay(primes.clone()));
        Ok(Lease { id, work: Work::Replay(primes) })
    }

    /// Records that an instalment is being delivered. Returns false if `worker` does not hold the
    /// lease, or nobody wants it: then the instalment must not count.
    pub fn accept(&mut self, worker: WorkerId, lease: u64, instalment: &Instalment) -> bool {
        let Some(Worker { name, leases, .. }) = self.workers.get_mut(&worker) else { return false };
        self.paces.advance(worker, lease, instalment);
        match (leases.get_mut(&lease), instalment) {
            (None, _) => false,
            (Some(OpenLease::Replay(_)), _) | (_, Instalment::End { .. }) => {
                self.paces.finish(worker, name, lease);
                !matches!(leases.remove(&lease), Some(OpenLease::Unwanted))
            }
            (Some(OpenLease::Unwanted), _) => false,
            (Some(OpenLease::Lift(_)), Instalment::Digest { .. }) => true,
            (Some(OpenLease::Lift(lift)), Instalment::Digit { position, .. }) => {
                lift.work.known = position + 1;
                true
            }
            (Some(open @ OpenLease::Lift(_)), Instalment::Images(images)) => {
                match (&mut *open, &images[..], &self.lifts) {
                    (OpenLease::Lift(lift), [(_, Some(residues))], Some(Lifts { program, .. })) => {
                        let first = residues.iter().take(program.residue_count());
                        (lift.work.known, lift.work.first) = (1, first.copied().collect());
                    }
                    _ => *open = OpenLease::Unwanted,
                }
                true
            }
        }
    }

    /// Notes that the time of one heartbeat has passed.
    pub fn beat(&mut self) {
        self.paces.beat();
    }

    /// Revokes a worker that is far slower than another, and tells whether it was.
    pub fn revoke_if_slow(&mut self, worker: WorkerId) -> bool {
        let Some(Worker { name, .. }) = self.workers.get(&worker) else { return false };
        let is_slow = self.paces.is_overdue(worker, name);
        if is_slow {
            self.paces.note_lapse(name.clone());
            self.revoke(worker);
        }
        is_slow
    }

    /// Forgets a worker, and gives what is left of its open leases to the next who can take it.
    pub fn revoke(&mut self, worker: WorkerId) {
        let Some(Worker { name, leases, .. }) = self.workers.remove(&worker) else { return };
        self.paces.forget(worker);
        for lease in leases.into_values() {
            match lease {
                OpenLease::Replay(primes) => {
                    if let Some(supply) = self.supplies.get_mut(&(primes[0].ilog2() + 1)) {
                        supply.returned.extend(primes);
                    }
                }
                OpenLease::Lift(mut lift) => {
                    let goes_on = |lifts: &Lifts| lifts.program.is_worth_resuming(lift.work.known);
                    if !lift.is_check() && !self.lifts.as_ref().is_some_and(goes_on) {
                        lift.work.until = lift.work.known;
                    }
                    if lift.is_check() && lift.barred.is_empty() {
                        lift.barred.push(name.clone());
                    }
                    self.enqueue(lift);
                }
                OpenLease::Unwanted => {}
            }
        }
    }

    fn new_id(&mut self) -> u64 {
        self.next_id += 1;
        self.next_id
    }
}

impl Lifts {
    fn next(
        &mut self,
        worker: &Arc<str>,
        is_reliable: bool,
        spent: &mut HashSet<u64>,
    ) -> Option<WaitingLift> {
        let suits = |lift: &WaitingLift| {
            is_reliable && (self.wants_digits || lift.is_check()) && !lift.barred.contains(worker)
        };
        if let Some(place) = self.waiting.iter().position(suits) {
            return self.waiting.remove(place);
        }
        let prime = self.wants_digits.then(|| self.fresh.find(|&prime| spent.insert(prime)))??;
        Some(WaitingLift {
            work: LiftWork::new(prime, self.program.most_digits()),
            barred: Vec::new(),
        })
    }
}

#[cfg(test)]
pub(crate) mod tests;
