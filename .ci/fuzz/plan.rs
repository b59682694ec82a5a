//! A plan is refused, or gives residues from which `conclude` makes a good answer or none.

#![no_main]

mod edits;

use polyfleet_core::job::{Learned, ModularJob, ModularPlan};
use polyfleet_core::lift::Fraction;
use polyfleet_core::solve::{SolveJob, SolvePlan};
use std::sync::{Arc, LazyLock};

/// Each takes another arithmetic; with the first, lanes often drop out.
const BATCHES: [[u64; 2]; 4] =
    [[2, 3], [5, (1 << 29) - 3], [7, (1 << 50) - 27], [11, (1 << 63) - 25]];

static PLANS: LazyLock<Vec<(SolveJob, Vec<u8>)>> = LazyLock::new(|| {
    let learn = |job: SolveJob| match job.learn(0) {
        Ok(Learned::Plan(plan)) => (job, plan.to_bytes()),
        _ => panic!("each job has a plan"),
    };
    edits::jobs(0).into_iter().map(learn).collect()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [which, batch, changes @ ..] = bytes else { return };
    let (job, original) = &PLANS[usize::from(*which) % PLANS.len()];
    let Ok(plan) = SolvePlan::from_bytes(&edits::edited(original, changes)) else { return };
    let primes = BATCHES[usize::from(*batch) % BATCHES.len()];
    for (prime, image) in primes.into_iter().zip(plan.apply(&primes, &false.into())) {
        let Some(residues) = image else { continue };
        assert_eq!(residues.len(), plan.residue_count());
        assert!(residues.iter().all(|&residue| residue < prime));
        // Small integers come out right, so that some answers pass their check.
        let centered = |n: u64| n as i64 - if n > prime / 2 { prime as i64 } else { 0 };
        let whole = |n| Fraction { numerator: centered(n).into(), denominator: Arc::new(1.into()) };
        let values: Vec<Fraction> = residues.into_iter().map(whole).collect();
        assert!(job.conclude(&plan, &values, 0).is_none_or(|answer| job.accepts(&answer)));
    }
});
