//! What the tests of all jobs share.

use crate::arithmetic::Random;
use crate::converge::lift_here;
use crate::job::{Learned, ModularJob, ModularPlan};
use crate::lift::Fraction;
use crate::trace::{Step, Trace};
use rand::Rng;
use std::sync::Arc;

/// Runs a job as a coordinator does.
pub fn run<J: ModularJob>(job: &J) -> J::Answer {
    let answer = match job.learn(0).unwrap() {
        Learned::Answer(answer) => answer,
        Learned::Plan(plan) => {
            let plan = J::Plan::from_bytes(&plan.to_bytes()).unwrap();
            let conclude = |values: &[Fraction], check| {
                Some(job.conclude(&plan, values, check).expect("the values pass their first check"))
            };
            lift_here(&plan, 1, conclude).unwrap()
        }
    };
    assert!(job.is_well_formed() && job.accepts(&answer), "it could not be resumed");
    answer
}

/// The indices that a step can still be stored with, whatever they are. `trace/stored.rs` tests the
/// others.
pub fn step_indices(step: &mut Step) -> impl Iterator<Item = &mut u32> {
    let reducers = step.reducers.iter_mut().flat_map(|terms| [&mut terms.panel, &mut terms.row]);
    let rows = step.rows.iter_mut();
    let rows = rows.flat_map(|r| r.lead.iter_mut().chain([&mut r.terms.panel, &mut r.terms.row]));
    step.maps.iter_mut().chain(reducers).chain(rows)
}

pub fn trace_indices(trace: &mut Trace) -> Vec<&mut u32> {
    let mut all = Vec::new();
    for round in &mut trace.rounds {
        all.extend(step_indices(&mut round.step).chain(&mut round.pivots));
        for shape in &mut round.panels {
            all.extend(shape.pivots.iter_mut().chain(&mut shape.lengths).chain(&mut shape.columns));
        }
    }
    all
}

/// Changes some of the `indices` of a job's plan, many times. Each such plan must be refused, or
/// give residues from which the job concludes without a panic.
pub fn change_indices<J: ModularJob<Plan: Clone>>(
    job: &J,
    indices: fn(&mut J::Plan) -> Vec<&mut u32>,
    random: &mut Random,
) {
    let Ok(Learned::Plan(plan)) = job.learn(0) else { panic!("no plan") };
    let (primes, mut refused, mut images) = ([65521, 3, (1 << 29) - 3], 0, 0);
    for _ in 0..1000 {
        let mut changed = plan.clone();
        let mut all = indices(&mut changed);
        for _ in 0..random.random_range(1..4) {
            let [place, other] = [(); 2].map(|()| random.random_range(0..all.len()));
            let values =
                [0, u32::MAX, all[place].wrapping_add(1), all[place].wrapping_sub(1), *all[other]];
            *all[place] = values[random.random_range(0..values.len())];
        }
        let Ok(changed) = J::Plan::from_bytes(&changed.to_bytes()) else {
            refused += 1;
            continue;
        };
        for (p, image) in primes.into_iter().zip(changed.apply(&primes, &false.into())) {
            let Some(residues) = image else { continue };
            assert_eq!(residues.len(), changed.residue_count());
            assert!(residues.iter().all(|&residue| residue < p));
            let whole = |n: u64| Fraction { numerator: n.into(), denominator: Arc::new(1.into()) };
            let values: Vec<Fraction> = residues.into_iter().map(whole).collect();
            assert!(job.conclude(&changed, &values, 0).is_none_or(|answer| job.accepts(&answer)));
            images += 1;
        }
    }
    assert!(refused > 0 && images > 0);
}
