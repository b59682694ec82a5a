//! Computes the first bits of an answer as a run would, and measures what they take.

use super::height;
use crate::arithmetic::PrimeSequence;
use crate::job::{Batch, JobError, ModularJob, ModularPlan};
use crate::kernel::processor_seconds;
use crate::lift::{Lifted, Lifter};
use crate::newton::{Lifting, NewtonLift, Program};
use crate::solve::{SolveJob, SolvePlan};
use std::sync::atomic::AtomicBool;

/// Sampling goes on for at least this much processor time, in which a short answer is found whole.
const LEAST_SECONDS: f64 = 0.1;
/// Sampling gives up on the first values once it has one in this many of Bézout's bits.
const BEZOUT_SHARE: u64 = 16;
/// The time of fewer digits is mostly that of the lift's start.
const LEAST_DIGITS: usize = 8;
/// A good plan fails at a prime very rarely.
const MOST_UNFIT: usize = 16;

/// An estimate is cancelled by unwinding, so nothing sets this flag.
static NEVER: AtomicBool = AtomicBool::new(false);

/// The memory of this process.
#[derive(Clone, Copy, Debug, Default)]
pub struct MemoryUse {
    pub resident_bytes: u64,
    pub peak_bytes: u64,
}

/// The processor time of some units of work.
#[derive(Clone, Copy, Default)]
pub struct Timed {
    pub count: usize,
    pub seconds: f64,
}

impl Timed {
    pub fn each(self) -> f64 {
        self.seconds / self.count.max(1) as f64
    }
}

pub struct Sample {
    /// The length of the modulus that the whole answer is expected to need.
    pub bits: u64,
    /// Whether the whole answer was found, so that `bits` is no guess.
    pub is_complete: bool,
    /// The program of the lifts, if a run would lift.
    pub program: Option<Program>,
    /// The replays of a batch of primes.
    pub batches: Timed,
    /// The replays of a single prime, with which lifts begin.
    pub replays: Timed,
    /// The digits of each lift, with its start.
    pub lifts: Vec<Timed>,
    /// The peak after the first replay, which bounds the memory of one.
    pub replay_bytes: u64,
    /// The memory_use while the last lift was still in memory.
    pub memory_use: MemoryUse,
}

pub fn take(
    job: &SolveJob,
    plan: &SolvePlan,
    meter: &dyn Fn() -> MemoryUse,
) -> Result<Sample, JobError> {
    let program = job.newton(plan, Lifting::Auto);
    let count = program.as_ref().map_or(plan.residue_count(), Program::residue_count);
    let mut sampler = Sampler {
        plan,
        meter,
        count,
        lifter: Lifter::new(count),
        replayed: PrimeSequence::new(Batch::preferred().prime_bits, job.seed),
        lifted: Box::new(program.as_ref().map(|p| p.primes(job.seed)).into_iter().flatten()),
        lift: None,
        unfit: 0,
        sample: Sample {
            bits: 0,
            is_complete: false,
            program,
            batches: Timed::default(),
            replays: Timed::default(),
            lifts: Vec::new(),
            replay_bytes: 0,
            memory_use: meter(),
        },
    };
    sampler.run(plan.bezout_bits(job))?;
    Ok(Sample { memory_use: meter(), ..sampler.sample })
}

struct Sampler<'a> {
    plan: &'a SolvePlan,
    meter: &'a dyn Fn() -> MemoryUse,
    /// How many of the first residues are followed: those that are lifted, or else all.
    count: usize,
    lifter: Lifter,
    replayed: PrimeSequence,
    lifted: Box<dyn Iterator<Item = u64>>,
    lift: Option<(u64, NewtonLift)>,
    unfit: usize,
    sample: Sample,
}

impl Sampler<'_> {
    fn run(&mut self, bezout_bits: u64) -> Result<(), JobError> {
        let began = processor_seconds();
        tracing::debug!(bezout_bits, "sample");
        loop {
            let due = self.lifter.modulus_bits() * 9 / 8;
            while self.lifter.modulus_bits() <= due {
                self.advance()?;
            }
            let bits = self.lifter.modulus_bits();
            if let Lifted::Values { .. } = self.lifter.attempt_now() {
                (self.sample.bits, self.sample.is_complete) = (bits, true);
                return Ok(());
            }
            let shape = (self.count, self.plan.group_width());
            let guess = height::extrapolated(self.lifter.found(), shape, bits);
            let digits: usize = self.sample.lifts.iter().map(|lift| lift.count).sum();
            let is_timed = self.sample.program.is_none() || digits >= LEAST_DIGITS;
            let is_enough = guess.is_some() || bits >= bezout_bits / BEZOUT_SHARE;
            if is_timed && is_enough && processor_seconds() - began >= LEAST_SECONDS {
                self.sample.bits = guess.unwrap_or(bezout_bits).min(bezout_bits).max(bits * 5 / 4);
                return Ok(());
            }
        }
    }

    /// Computes the next digit, or else begins a lift, or else replays a batch.
    fn advance(&mut self) -> Result<(), JobError> {
        let began = processor_seconds();
        if let Some((prime, mut lift)) = self.lift.take() {
            if let Some(digit) = lift.next() {
                let seconds = processor_seconds() - began;
                let timed = self.sample.lifts.last_mut().expect("the lift was noted at its start");
                (timed.count, timed.seconds) = (timed.count + 1, timed.seconds + seconds);
                self.lifter.push_digit(prime, digit);
                self.lift = Some((prime, lift));
            }
            return Ok(());
        }
        let primes = self.lifter.primes();
        let is_due = self.sample.program.as_ref().is_some_and(|p| p.is_worth_starting(primes));
        match is_due.then(|| self.lifted.next()).flatten() {
            Some(prime) => self.begin_lift(prime),
            None => {
                let primes = Vec::from_iter(self.replayed.by_ref().take(Batch::preferred().primes));
                let seconds = self.replay(&primes);
                self.sample.batches.count += 1;
                self.sample.batches.seconds += seconds;
            }
        }
        if self.unfit >= MOST_UNFIT.max(self.lifter.primes()) {
            return Err(JobError::Failed(
                "most primes did not fit the plan; try another seed".into(),
            ));
        }
        Ok(())
    }

    fn begin_lift(&mut self, prime: u64) {
        let seconds = self.replay(&[prime]);
        self.sample.replays.count += 1;
        self.sample.replays.seconds += seconds;
        let (began, first) = (processor_seconds(), self.lifter.digit(prime, 0));
        let program = self.sample.program.as_ref();
        if let Some(lift) = program.and_then(|p| p.start(prime, &first, p.most_digits())) {
            self.sample.lifts.push(Timed { count: 1, seconds: processor_seconds() - began });
            self.lift = Some((prime, lift));
        }
    }

    /// Returns the processor time that it took.
    fn replay(&mut self, primes: &[u64]) -> f64 {
        let began = processor_seconds();
        for (&prime, residues) in primes.iter().zip(self.plan.apply(primes, &NEVER)) {
            match residues {
                Some(residues) => self.lifter.push(prime, residues[..self.count].to_vec()),
                None => self.unfit += 1,
            }
        }
        if self.sample.replay_bytes == 0 {
            self.sample.replay_bytes = (self.meter)().peak_bytes;
        }
        processor_seconds() - began
    }
}
