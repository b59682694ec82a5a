//! A stored job is refused, or is one that the reader could have given. A stored answer is refused,
//! or has roots that can be found.

#![no_main]

mod edits;

use polyfleet_core::arithmetic::{Modulus, PrimeSequence};
use polyfleet_core::job::{Learned, ModularJob, ModularPlan};
use polyfleet_core::lift::{Lifted, Lifter};
use polyfleet_core::roots::real_solutions;
use polyfleet_core::solve::{Answer, SolveJob};
use polyfleet_core::system::read;
use std::sync::LazyLock;

static RUNS: LazyLock<Vec<(SolveJob, [Vec<u8>; 2])>> = LazyLock::new(|| {
    let run = |job: SolveJob| {
        let encoded = [postcard::to_stdvec(&job), postcard::to_stdvec(&solve(&job))];
        (job, encoded.map(Result::unwrap))
    };
    [0, 2, 101].into_iter().flat_map(edits::jobs).map(run).collect()
});

fn solve(job: &SolveJob) -> Answer {
    let plan = match job.learn(0).unwrap() {
        Learned::Answer(answer) => return answer,
        Learned::Plan(plan) => plan,
    };
    let mut lifter = Lifter::new(plan.residue_count());
    let primes: Vec<u64> = PrimeSequence::new(50, 1).take(16).collect();
    for (&prime, residues) in primes.iter().zip(plan.apply(&primes, &false.into())) {
        lifter.push(prime, residues.unwrap());
    }
    let Lifted::Values { values, .. } = lifter.attempt() else { panic!("too few primes") };
    job.conclude(&plan, &values, 0).unwrap()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [which, changes @ ..] = bytes else { return };
    let (job, [encoded_job, encoded_answer]) = &RUNS[usize::from(*which) % RUNS.len()];
    if let Ok(other) = postcard::from_bytes::<SolveJob>(&edits::edited(encoded_job, changes))
        && other.is_well_formed()
        && !other.system.polynomials.is_empty()
    {
        assert_eq!(read(other.system.to_string().as_bytes()), Ok(other.system));
    }
    if let Ok(answer) = postcard::from_bytes(&edits::edited(encoded_answer, changes))
        && job.accepts(&answer)
        && let Answer::Finite(points) = answer
    {
        let found = match job.system.characteristic {
            0 => real_solutions(&job.system, &points, 16).len(),
            p => points.parametrization.field_points(Modulus::new(p)).len(),
        };
        assert!(found <= points.degree);
    }
});
