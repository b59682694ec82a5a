//! The one notion of a modular job. The coordinator, the worker and the checkpoint know no other.
//!
//! A job learns a plan, the plan gives residues (`work.rs`), and the job concludes its answer from
//! the rationals that they lift to (`converge.rs`).

use crate::arithmetic::is_prime;
use crate::kernel::{Field, Kernel, PRIMES};
use crate::lift::Fraction;
use crate::newton::{Lifting, Program};
use crate::work::{Execution, Instalment};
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

/// The error for bytes that do not encode a valid plan.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("invalid plan: {0}")]
pub struct InvalidPlan(pub String);

/// What learning modulo the first prime gives.
pub enum Learned<J: ModularJob> {
    /// Nothing needs lifting: the field is finite, or there is no number in the answer.
    Answer(J::Answer),
    Plan(J::Plan),
}

/// A computation over Q that is done modulo many primes.
pub trait ModularJob: Serialize + DeserializeOwned + Send + Sync + Sized + 'static {
    type Plan: ModularPlan;
    type Answer: Serialize + DeserializeOwned + Send + 'static;

    /// The seed of a run's primes. Its other random choices follow from the seed or from a prime.
    fn seed(&self) -> u64;

    /// Learns on the current rayon pool. Each `attempt`, counted from 0, takes other primes; the
    /// caller makes another when most primes do not fit a plan, and discards that plan's residues.
    fn learn(&self, attempt: u32) -> Result<Learned<Self>, JobError>;

    /// The answer that `values`, the lifted residues, stand for, if it passes a check modulo a
    /// prime that it was not lifted from. Each `check`, counted from 0, has fresh primes of its own.
    fn conclude(&self, plan: &Self::Plan, values: &[Fraction], check: u32) -> Option<Self::Answer>;

    /// How many of the first residues of `plan` Newton's iteration can give further digits of.
    fn liftable_residues(&self, _plan: &Self::Plan) -> usize {
        0
    }

    /// The program that gives those digits, or `None` if only replays should be used.
    fn newton(&self, _plan: &Self::Plan, _lifting: Lifting) -> Option<Program> {
        None
    }

    /// A rough guess of the final modulus, before any residue is known. It only serves to show the
    /// time that is left.
    fn expected_bits(&self, _plan: &Self::Plan) -> Option<u64> {
        None
    }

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

    /// Predicts the most bytes that [`Self::apply`] holds for a batch of this many primes, without
    /// the plan itself. The default counts only the residues.
    fn replay_bytes(&self, primes: usize) -> u64 {
        (primes * self.residue_count() * size_of::<u64>()) as u64
    }

    /// Computes the next instalment of some work, on the calling thread alone. Once `stop` is set
    /// the work soon ends, and an image may then be missing although its prime fits.
    fn advance(&self, execution: &mut Execution, stop: &AtomicBool) -> Instalment {
        execution.advance(self, stop)
    }

    fn to_bytes(&self) -> Vec<u8>;

    /// Decodes and validates: `apply` does not panic on a plan that this accepts.
    fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan>;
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
