//! A plan is refused, or gives residues from which `conclude` makes a good answer or none.

#![no_main]

mod edits;

use polyfleet_core::bases::{GroebnerJob, Order};
use polyfleet_core::ideal::{Exclusion, Operation, Saturation};
use polyfleet_core::job::{Learned, ModularJob, ModularPlan};
use polyfleet_core::lift::Fraction;
use polyfleet_core::solve::SolveJob;
use polyfleet_core::system::{read, read_polynomial};
use std::sync::{Arc, LazyLock};

/// Each takes another arithmetic; with the first, lanes often drop out.
const BATCHES: [[u64; 2]; 4] =
    [[2, 3], [5, (1 << 29) - 3], [7, (1 << 50) - 27], [11, (1 << 63) - 25]];

/// Edits one job's plan, and applies it to a batch.
type Trial = Box<dyn Fn(&[u8], [u64; 2]) + Send + Sync>;

static TRIALS: LazyLock<Vec<Trial>> = LazyLock::new(|| {
    let bases = groebner_jobs();
    let with_exclusions = bases.iter().filter(|job| !job.exclusions.is_empty()).map(|job| {
        let (system, exclusions) = (job.system.clone(), job.exclusions.clone());
        SolveJob { system, exclusions, seed: 1, first_prime: None, method: Default::default() }
    });
    let mut trials: Vec<_> = edits::jobs(0).into_iter().chain(with_exclusions).map(trial).collect();
    trials.extend(bases.into_iter().map(trial));
    trials
});

/// Each way to change the order, in dimension 0 and 1, and each way to exclude zeros.
fn groebner_jobs() -> Vec<GroebnerJob> {
    let job = |polynomials: &str, order, eliminate, operation: Option<Operation>| {
        let system = read(format!("x,y,z\n0\n{polynomials}").as_bytes()).unwrap();
        let [polynomial, dividend] = ["x", "y^3+z"].map(|f| read_polynomial(f, &system).unwrap());
        let exclusions =
            Vec::from_iter(operation.map(|operation| Exclusion { operation, polynomial }));
        let reduce = vec![dividend];
        GroebnerJob {
            system,
            exclusions,
            eliminate,
            order,
            tails: true,
            reduce,
            seed: 1,
            first_prime: None,
        }
    };
    let mut jobs = Vec::new();
    for ideal in ["x^2-2*y, y^2-3*z, z^2-x-1", "(x-z)^2, (x-z)*y, y^2, z^2-2", "x^2-2*y, x*y-3*z"] {
        let orders = [(Order::Grevlex, 0), (Order::Lex, 0), (Order::Weighted(vec![3, 2]), 1)];
        jobs.extend(orders.map(|(order, eliminate)| job(ideal, order, eliminate, None)));
    }
    let methods = [Saturation::F4sat, Saturation::Rabinowitsch, Saturation::Bayer];
    for operation in methods.map(Operation::Saturation).into_iter().chain([Operation::Colon]) {
        jobs.push(job("x*(x^2-2*y), x*(y^2-3*x-1), z-x*y", Order::Grevlex, 0, Some(operation)));
    }
    jobs
}

fn trial(job: impl ModularJob) -> Trial {
    let Ok(Learned::Plan(plan)) = job.learn(0) else { panic!("each job has a plan") };
    let original = plan.to_bytes();
    Box::new(move |changes, primes| apply(&job, &edits::edited(&original, changes), primes))
}

fn apply<J: ModularJob>(job: &J, bytes: &[u8], primes: [u64; 2]) {
    let Ok(plan) = J::Plan::from_bytes(bytes) else { return };
    // A single prime takes other entries than a batch does.
    let batch = primes.into_iter().zip(plan.apply(&primes, &false.into()));
    let single = [primes[1]].into_iter().zip(plan.apply(&primes[1..], &false.into()));
    for (prime, image) in batch.chain(single) {
        let Some(residues) = image else { continue };
        assert_eq!(residues.len(), plan.residue_count());
        assert!(residues.iter().all(|&residue| residue < prime));
        // Small integers come out right, so that some answers pass their check.
        let centered = |n: u64| n as i64 - if n > prime / 2 { prime as i64 } else { 0 };
        let whole = |n| Fraction { numerator: centered(n).into(), denominator: Arc::new(1.into()) };
        let values: Vec<Fraction> = residues.into_iter().map(whole).collect();
        assert!(job.conclude(&plan, &values, 0).is_none_or(|answer| job.accepts(&answer)));
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [which, batch, changes @ ..] = bytes else { return };
    let primes = BATCHES[usize::from(*batch) % BATCHES.len()];
    TRIALS[usize::from(*which) % TRIALS.len()](changes, primes);
});
