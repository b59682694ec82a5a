//! The time and the memory of a whole solve on one thread, from learning and a sample of the rest.
//!
//! All times are measured on this machine, or are multiples of one that is.
//! `cargo bench --bench estimate` compares the result with real runs.

use super::sample::{self, MemoryUse, Sample};
use crate::arithmetic::Modulus;
use crate::job::{Batch, JobError, Learned, ModularJob, ModularPlan};
use crate::kernel::packed::PACKED_PRIME_BITS;
use crate::kernel::processor_seconds;
use crate::progress::Observer;
use crate::solve::{Answer, SolveJob, SolvePlan};
use rug::Integer;

/// Reconstructing and checking a value takes as long as this many products of its length.
const RECONSTRUCTION_PRODUCTS: f64 = 6.0;
/// A real solution takes this many such products for each value. One prime does not show how many
/// are real, so the count is that of a random system, √D (Shub and Smale).
const ROOT_PRODUCTS: f64 = 0.5;
/// The answer is in memory this many times: as residues, as fractions, and partly as integers.
const ANSWER_COPIES: f64 = 2.5;
/// Products are timed for this long.
const TIMING_SECONDS: f64 = 0.002;

/// What `solve` would take on one thread of this machine.
#[derive(Clone, Debug)]
pub struct Estimate {
    /// It is -1 if there is no solution.
    pub dimension: i64,
    pub degree: Integer,
    /// The thesis's t, in dimension zero.
    pub dense_rows: Option<usize>,
    /// The length of the modulus, which is zero if nothing is lifted.
    pub bits: u64,
    pub learning_seconds: f64,
    /// The replays and the lifts, if there are any.
    pub shared: Option<SharedWork>,
    /// The time of the reconstruction, the check and the roots.
    pub finishing_seconds: f64,
    pub memory_bytes: u64,
}

/// The work that can go to workers.
#[derive(Clone, Copy, Debug)]
pub struct SharedWork {
    pub seconds: f64,
    /// The time of one replay, which each thread spends before it adds a bit.
    pub replay_seconds: f64,
    /// Whether most bits come from lifts, which a second worker checks.
    pub is_lifted: bool,
    /// The memory of each thread.
    pub thread_bytes: u64,
}

impl Estimate {
    pub fn core_seconds(&self) -> f64 {
        let shared = self.shared.map_or(0.0, |work| work.seconds);
        self.learning_seconds + shared + self.finishing_seconds
    }
}

/// Learns on the current rayon pool, calls `learned`, and samples the rest. `meter` tells the
/// memory. What the process took before the call counts as learning, since a solve reads the same input.
pub fn estimate(
    job: &SolveJob,
    meter: &dyn Fn() -> MemoryUse,
    learned: impl FnOnce(),
) -> Result<Estimate, JobError> {
    let outcome = job.learn(0)?;
    let learning_seconds = processor_seconds();
    let mut estimate = Estimate {
        dimension: 0,
        degree: Integer::new(),
        dense_rows: Observer::current().dense_rows(),
        bits: 0,
        learning_seconds,
        shared: None,
        finishing_seconds: 0.0,
        memory_bytes: meter().peak_bytes,
    };
    match outcome {
        Learned::Answer(Answer::Empty) => (estimate.dimension, estimate.dense_rows) = (-1, None),
        Learned::Answer(Answer::Infinite { dimension, degree, .. }) => {
            (estimate.dimension, estimate.degree) = (dimension as i64, degree);
            estimate.dense_rows = None;
        }
        Learned::Answer(Answer::Unseparated(all)) => estimate.degree = all.degree.into(),
        Learned::Answer(Answer::Finite(points)) => {
            points.parametrization.field_points(Modulus::new(job.system.characteristic));
            estimate.degree = points.degree.into();
            estimate.finishing_seconds = processor_seconds() - learning_seconds;
        }
        Learned::Plan(plan) => {
            learned();
            estimate.add_lifting(&plan, &sample::take(job, &plan, meter)?);
        }
    }
    Ok(estimate)
}

impl Estimate {
    fn add_lifting(&mut self, plan: &SolvePlan, sample: &Sample) {
        let (values, bits) = (plan.residue_count() as f64, sample.bits);
        let (shared, growth) = shared_work(plan, sample);
        let real_solutions = (values / plan.group_width() as f64).sqrt();
        let products = RECONSTRUCTION_PRODUCTS + ROOT_PRODUCTS * real_solutions;
        let answer = ANSWER_COPIES * values * bits as f64 / 8.0;
        let MemoryUse { resident_bytes, peak_bytes, .. } = sample.memory_use;
        (self.degree, self.bits, self.shared) = (plan.degree().into(), bits, Some(shared));
        self.finishing_seconds = products * values * product_seconds(bits);
        self.memory_bytes = peak_bytes.max(resident_bytes + (growth + answer) as u64);
    }
}

/// Also gives the bytes by which a lift will outgrow the sampled one.
fn shared_work(plan: &SolvePlan, sample: &Sample) -> (SharedWork, f64) {
    let Sample { bits, batches, replays, ref lifts, replay_bytes: thread_bytes, .. } = *sample;
    let batch_bits = Batch::preferred().primes as f64 * f64::from(Batch::preferred().prime_bits);
    let (Some(program), Some(last)) = (&sample.program, lifts.last()) else {
        let (replay_seconds, count) = (batches.each(), (bits as f64 / batch_bits).ceil());
        let seconds = replay_seconds * count;
        return (SharedWork { seconds, replay_seconds, is_lifted: false, thread_bytes }, 0.0);
    };
    // The operation counts say how the cost grows with the digits, and the sample gives its scale.
    let cycles = |digits| program.forecast(digits).cycles;
    let sampled: f64 = lifts.iter().map(|lift| cycles(lift.count)).sum();
    let cycle_seconds = lifts.iter().map(|lift| lift.seconds).sum::<f64>() / sampled;
    let lift_seconds = |digits| replays.each() + cycle_seconds * cycles(digits);
    let lifted_bits = bits as f64 - batches.count as f64 * batch_bits;
    let digits = ((lifted_bits / f64::from(PACKED_PRIME_BITS)).ceil() as usize).max(1);
    let most = program.most_digits();
    let mut seconds = batches.seconds + (digits / most) as f64 * lift_seconds(most);
    if !digits.is_multiple_of(most) {
        seconds += lift_seconds(digits % most);
    }
    // Values that cannot be lifted are replayed, and are as much shorter as they are fewer.
    let unlifted = plan.residue_count() as f64 / program.residue_count() as f64 - 1.0;
    seconds += (unlifted * bits as f64 / batch_bits).ceil() * batches.each().max(replays.each());

    let longest = program.forecast(digits.min(most)).bytes;
    let growth =
        if sample.is_complete { 0.0 } else { longest - program.forecast(last.count).bytes };
    let (replay_seconds, thread_bytes) = (replays.each(), thread_bytes.max(longest as u64));
    (SharedWork { seconds, replay_seconds, is_lifted: true, thread_bytes }, growth.max(0.0))
}

/// The time of a product of two integers of this length.
fn product_seconds(bits: u64) -> f64 {
    let power = Integer::from(1) << u32::try_from(bits).unwrap_or(u32::MAX);
    let (a, b): (Integer, Integer) = (power.clone() / 3, power / 7);
    let (began, mut count) = (processor_seconds(), 0u32);
    loop {
        (0..=count).for_each(|_| drop(std::hint::black_box(Integer::from(&a * &b))));
        count = 2 * count + 1;
        let seconds = processor_seconds() - began;
        if seconds >= TIMING_SECONDS {
            return seconds / f64::from(count);
        }
    }
}
