//! The one loop of every modular job: take more residues, lift them, and check the result.
//!
//! Start at [`Reconstruction::converge`]. A [`Supplier`] brings the residues: the coordinator from
//! its workers, and [`lift_here`] from the calling thread.

use crate::arithmetic::PrimeSequence;
use crate::job::{Batch, JobError, Learned, ModularJob, ModularPlan};
use crate::lift::{Fraction, Lifted, Lifter};
use crate::work::PrimeImage;
use std::convert::Infallible;
use std::sync::atomic::AtomicBool;

/// A good plan fails at a prime very rarely, so this many failures, if they are most, are no chance.
const MIN_UNFIT: usize = 16;

/// Values can be stable too early by chance, but not this often.
const MAX_REFUSALS: u32 = 4;

/// Why a plan must be learned again.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum PlanDefect {
    #[error("most primes did not fit the plan")]
    Unfit,
    #[error("the lifted values kept failing their check")]
    Refused,
}

/// What the loop is about to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    Supplying,
    Lifting,
    Checking,
}

/// A reason to look for wrong residues.
#[derive(Clone, Copy, Debug)]
pub enum Doubt<'a> {
    /// Nothing is amiss, but more residues will be needed.
    Routine,
    /// Most primes were said not to fit.
    Unfit,
    /// Lifting found the residues of these primes at odds with the others.
    Primes(&'a [u64]),
    /// The lifted values failed their check.
    Refused,
}

pub trait Supplier {
    type Error;

    /// Adds whatever residues are ready, or else the next that can be had.
    fn supply(&mut self, to: &mut Reconstruction) -> Result<(), Self::Error>;

    /// Removes the residues that prove wrong, and says whether there were any.
    fn audit(&mut self, _of: &mut Reconstruction, _doubt: Doubt) -> Result<bool, Self::Error> {
        Ok(false)
    }

    fn announce(&mut self, _activity: Activity, _state: &Reconstruction) {}
}

/// Consecutive values that have the same modulus.
struct Segment {
    count: usize,
    lifter: Lifter,
    values: Option<Vec<Fraction>>,
}

/// The residues of one plan, and what has been lifted from them.
pub struct Reconstruction {
    /// Only the first has further digits. Any second one grows by primes alone.
    segments: Vec<Segment>,
    has_news: bool,
    /// The guess of the final modulus after the last attempt. A later one would grow with each prime.
    estimated_bits: Option<u64>,
    unfit: usize,
    checks: u32,
    refusals: u32,
}

impl Reconstruction {
    /// Of the `count` values, the first `liftable` may come with p-adic digits.
    pub fn new(count: usize, liftable: usize) -> Self {
        let counts = if (1..count).contains(&liftable) {
            vec![liftable, count - liftable]
        } else {
            vec![count]
        };
        let segment = |count| Segment { count, lifter: Lifter::new(count), values: None };
        let segments = counts.into_iter().map(segment).collect();
        Self { segments, has_news: false, estimated_bits: None, unfit: 0, checks: 0, refusals: 0 }
    }

    /// Adds the residues of a prime, or notes that it does not fit. A repeated prime is ignored.
    pub fn push(&mut self, (prime, residues): PrimeImage) {
        let Some(mut residues) = residues else { return self.unfit += 1 };
        if let [first, second] = &mut self.segments[..] {
            second.lifter.push(prime, residues.split_off(first.count));
        }
        self.segments[0].lifter.push(prime, residues);
        self.has_news = true;
    }

    /// Whether `residues` are a whole digit, and the one that `prime` lacks next.
    pub fn expects(&self, prime: u64, position: usize, residues: &[u64]) -> bool {
        position > 0 && position == self.digits(prime) && residues.len() == self.segments[0].count
    }

    /// Adds a digit that [`Self::expects`].
    pub fn push_digit(&mut self, prime: u64, residues: Vec<u64>) {
        self.segments[0].lifter.push_digit(prime, residues);
        self.has_news = true;
    }

    /// How many digits of `prime` are held.
    pub fn digits(&self, prime: u64) -> usize {
        self.segments[0].lifter.digits(prime)
    }

    /// One of those digits, for the values that may have further ones.
    pub fn digit(&self, prime: u64, position: usize) -> Vec<u64> {
        self.segments[0].lifter.digit(prime, position)
    }

    /// Drops these primes, and `unfit` of those that were said not to fit. What failed so far then
    /// says nothing of the plan.
    pub fn remove(&mut self, primes: &[u64], unfit: usize) {
        for segment in &mut self.segments {
            segment.lifter.remove(primes);
            segment.values = None;
        }
        self.unfit -= unfit;
        (self.has_news, self.refusals, self.estimated_bits) = (true, 0, None);
    }

    pub fn primes(&self) -> usize {
        self.segments[0].lifter.primes()
    }

    pub fn modulus_bits(&self) -> u64 {
        self.segments[0].lifter.modulus_bits()
    }

    /// A rough guess of the final modulus.
    pub fn estimated_bits(&self) -> Option<u64> {
        self.estimated_bits
    }

    /// Whether digits alone can complete the answer, since no other values wait for primes.
    pub fn digits_suffice(&self) -> bool {
        self.segments[1..].iter().all(|segment| segment.values.is_some())
    }

    /// Goes on until `conclude`, which is as [`ModularJob::conclude`], gives the answer, or until
    /// the plan proves bad.
    pub fn converge<S: Supplier, A>(
        &mut self,
        supplier: &mut S,
        conclude: impl Fn(&[Fraction], u32) -> Option<A>,
    ) -> Result<Result<A, PlanDefect>, S::Error> {
        loop {
            if self.unfit >= MIN_UNFIT && self.unfit > self.primes() {
                if supplier.audit(self, Doubt::Unfit)? {
                    continue;
                }
                return Ok(Err(PlanDefect::Unfit));
            }
            let values = self.lift(supplier);
            let answer = values.as_ref().and_then(|values| self.check(supplier, values, &conclude));
            let doubt = if values.is_some() { Doubt::Refused } else { Doubt::Routine };
            drop(values);
            let blamed: Vec<u64> =
                self.segments.iter().flat_map(|s| s.lifter.wrong_primes()).collect();
            let caught = !blamed.is_empty() && supplier.audit(self, Doubt::Primes(&blamed))?;
            if let Some(answer) = answer {
                if !caught && !blamed.is_empty() {
                    tracing::warn!("the residues modulo {blamed:?} were wrong, and left out");
                }
                return Ok(Ok(answer));
            }
            if supplier.audit(self, doubt)? || caught {
                continue;
            }
            if self.refusals == MAX_REFUSALS {
                return Ok(Err(PlanDefect::Refused));
            }
            supplier.announce(Activity::Supplying, self);
            supplier.supply(self)?;
        }
    }

    /// All values, if the residues so far suffice.
    fn lift(&mut self, supplier: &mut impl Supplier) -> Option<Vec<Fraction>> {
        if !std::mem::take(&mut self.has_news) {
            return None;
        }
        supplier.announce(Activity::Lifting, self);
        for segment in self.segments.iter_mut().filter(|segment| segment.values.is_none()) {
            if let Lifted::Values { values, .. } = segment.lifter.attempt() {
                segment.values = Some(values);
            }
        }
        self.estimated_bits = self.segments[0].lifter.estimated_bits();
        let is_complete = self.segments.iter().all(|segment| segment.values.is_some());
        is_complete
            .then(|| self.segments.iter_mut().flat_map(|s| s.values.take()).flatten().collect())
    }

    fn check<A>(
        &mut self,
        supplier: &mut impl Supplier,
        values: &[Fraction],
        conclude: impl Fn(&[Fraction], u32) -> Option<A>,
    ) -> Option<A> {
        supplier.announce(Activity::Checking, self);
        let answer = conclude(values, self.checks);
        self.checks += 1;
        if answer.is_none() {
            self.segments.iter_mut().for_each(|segment| segment.lifter.reject());
            self.refusals += 1;
        }
        answer
    }
}

/// Replays a plan on the calling thread.
struct ThisThread<'a, P> {
    plan: &'a P,
    primes: PrimeSequence,
}

impl<P: ModularPlan> Supplier for ThisThread<'_, P> {
    type Error = Infallible;

    fn supply(&mut self, to: &mut Reconstruction) -> Result<(), Infallible> {
        let primes: Vec<u64> = self.primes.by_ref().take(Batch::preferred().primes).collect();
        let images = self.plan.apply(&primes, &AtomicBool::new(false));
        primes.into_iter().zip(images).for_each(|image| to.push(image));
        Ok(())
    }
}

/// Runs a small job that is a step of another, without a checkpoint or workers.
pub(crate) fn run_here<J: ModularJob>(job: &J) -> Result<J::Answer, JobError> {
    match job.learn(0)? {
        Learned::Answer(answer) => Ok(answer),
        Learned::Plan(plan) => {
            lift_here(&plan, job.seed(), |values, check| job.conclude(&plan, values, check))
        }
    }
}

/// Applies `plan` on this thread until `conclude`, which is as [`ModularJob::conclude`], accepts.
pub(crate) fn lift_here<T>(
    plan: &impl ModularPlan,
    seed: u64,
    conclude: impl Fn(&[Fraction], u32) -> Option<T>,
) -> Result<T, JobError> {
    let primes = PrimeSequence::new(Batch::preferred().prime_bits, seed);
    let mut reconstruction = Reconstruction::new(plan.residue_count(), 0);
    let Ok(outcome) = reconstruction.converge(&mut ThisThread { plan, primes }, conclude);
    outcome.map_err(|defect| JobError::Failed(format!("{defect}; try another seed")))
}
