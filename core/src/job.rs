//! The one notion of a modular job. The coordinator, the worker and the checkpoint know no other.

use crate::arithmetic::{PrimeSequence, is_prime};
use crate::kernel::{Field, Kernel, PRIMES};
use crate::lift::{Fraction, Lifted, Lifter};
use serde::{Serialize, de::DeserializeOwned};
use std::sync::atomic::AtomicBool;

/// Why a job has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum JobError {
    /// The input is beyond a stated limit, or asks for what does not exist.
    #[error("{0}")]
    Refused(String),
    /// The computation could not finish.
    #[error("{0}")]
    Failed(String),
}

/// Bytes that are no valid plan.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("invalid plan: {0}")]
pub struct InvalidPlan(pub String);

/// What the first prime teaches.
pub enum Learned<J: ModularJob> {
    /// Nothing needs lifting: the field is finite, or there is no number in the answer.
    Answer(J::Answer),
    Plan(J::Plan),
}

/// A computation over Q that is done modulo many primes.
pub trait ModularJob: Serialize + DeserializeOwned + Send + Sync + Sized + 'static {
    type Plan: ModularPlan;
    type Answer: Serialize + DeserializeOwned + Send + 'static;

    /// The seed of every random choice in a run of this job, the primes among them.
    fn seed(&self) -> u64;

    /// Learns on the current rayon pool. Each `attempt`, counted from 0, takes other primes; the
    /// caller makes another when most primes do not fit a plan, and discards that plan's residues.
    fn learn(&self, attempt: u32) -> Result<Learned<Self>, JobError>;

    /// The answer that `values`, the lifted residues, stand for, if it passes a check modulo a
    /// prime that it was not lifted from. Each `check`, counted from 0, has fresh primes of its own.
    fn conclude(&self, plan: &Self::Plan, values: &[Fraction], check: u32) -> Option<Self::Answer>;

    /// Whether a decoded job keeps the invariants of its types.
    fn is_well_formed(&self) -> bool {
        true
    }

    /// Whether a decoded answer keeps the invariants of its types, and passes for this job's.
    fn accepts(&self, _answer: &Self::Answer) -> bool {
        true
    }
}

/// An immutable program that computes the answer's residues modulo a prime.
pub trait ModularPlan: Send + Sync + Sized + 'static {
    /// How many residues each prime gives.
    fn residue_count(&self) -> usize;

    /// For each of `primes`, its residues, or `None` if it does not fit the plan. Any primes below
    /// 2^63 will do; a [`Batch::preferred`] is fastest. Runs on the calling thread alone, and gives
    /// up early, with `None`s, once `stop` is set.
    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>>;

    fn to_bytes(&self) -> Vec<u8>;

    /// Decodes and validates: `apply` does not panic on a plan that this accepts.
    fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan>;
}

/// Primes that may misfit, and checks that may fail, before [`lift_here`] gives up.
const MOST_SETBACKS: u32 = 64;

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
    let (mut lifter, batch) = (Lifter::new(plan.residue_count()), Batch::preferred());
    let (mut supply, mut setbacks) = (PrimeSequence::new(batch.prime_bits, seed), 0);
    while setbacks < MOST_SETBACKS {
        let primes: Vec<u64> = supply.by_ref().take(batch.primes).collect();
        let held = lifter.primes();
        for (&prime, residues) in primes.iter().zip(plan.apply(&primes, &AtomicBool::new(false))) {
            residues.into_iter().for_each(|residues| lifter.push(prime, residues));
        }
        if lifter.primes() == held {
            setbacks += 1;
        } else if let Lifted::Values { values, .. } = lifter.attempt() {
            if let Some(answer) = conclude(&values, setbacks) {
                return Ok(answer);
            }
            lifter.reject();
            setbacks += 1;
        }
    }
    Err(JobError::Failed("the lifted values do not settle; try another seed".into()))
}

/// [`ModularPlan::apply`], from a replay that gives the residues of each lane of a field.
pub(crate) fn in_batches(
    primes: &[u64],
    replay: impl Fn(&Field) -> Option<Vec<Option<Vec<u64>>>>,
) -> Vec<Option<Vec<u64>>> {
    let batch = |primes: &[u64]| {
        let lanes = std::array::from_fn(|lane| primes[lane % primes.len()]);
        let are_primes = primes.iter().all(|&p| is_prime(p));
        let results = are_primes.then(|| replay(&Field::new(Kernel::current(), lanes)));
        let mut results = results.flatten().unwrap_or_default();
        results.resize(primes.len(), None);
        results
    };
    primes.chunks(PRIMES).flat_map(batch).collect()
}

/// The first byte is the version.
pub(crate) fn encode_plan(plan: &impl Serialize, version: u8) -> Vec<u8> {
    postcard::to_extend(plan, vec![version]).expect("a vector takes any length")
}

/// The caller validates what this gives.
pub(crate) fn decode_plan<P: DeserializeOwned>(
    bytes: &[u8],
    version: u8,
) -> Result<P, InvalidPlan> {
    let Some(body) = bytes.strip_prefix(&[version]) else {
        return Err(InvalidPlan(format!("it is not of version {version}")));
    };
    match postcard::take_from_bytes(body) {
        Ok((plan, [])) => Ok(plan),
        Ok(_) => Err(InvalidPlan("bytes follow its end".into())),
        Err(error) => Err(InvalidPlan(error.to_string())),
    }
}

/// The primes that one call of [`ModularPlan::apply`] should get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Batch {
    pub primes: usize,
    pub prime_bits: u32,
}

impl Batch {
    /// What suits this machine's kernel. Machines of one run may differ.
    pub fn preferred() -> Self {
        Self { primes: PRIMES, prime_bits: Kernel::current().prime_bits() }
    }
}
