//! Plans that are well encoded and yet wrong.

use super::*;
use crate::arithmetic::{Random, random};
use crate::job::{Learned, ModularJob};
use crate::lift::Fraction;
use crate::solve::{MAX_IDEAL_DEGREE, SolveJob};
use crate::system::{example, read};
use crate::trace::Step;
use rand::Rng;
use std::sync::Arc;

fn learned(text: &str, method: Method) -> (SolveJob, SolvePlan) {
    let job =
        SolveJob { system: read(text.as_bytes()).unwrap(), seed: 1, first_prime: None, method };
    let Ok(Learned::Plan(plan)) = job.learn(0) else { panic!("no plan") };
    (job, plan)
}

fn indices(step: &mut Step) -> impl Iterator<Item = &mut u32> {
    let multiples =
        step.multiples.iter_mut().flat_map(|m| m.columns.iter_mut().chain([&mut m.panel]));
    let reducers = step
        .reducers
        .iter_mut()
        .flat_map(|r| r.rows.iter_mut().chain(&mut r.leads).chain([&mut r.multiple, &mut r.width]));
    let rows =
        step.rows.iter_mut().flat_map(|r| r.lead.iter_mut().chain([&mut r.multiple, &mut r.row]));
    multiples.chain(reducers).chain(rows).chain([&mut step.columns, &mut step.free_columns])
}

fn mutate(plan: &mut SolvePlan, random: &mut Random) {
    let mut all: Vec<&mut u32> = indices(&mut plan.recipe.normal_forms).collect();
    all.extend(&mut plan.recipe.chain_lengths);
    for round in &mut plan.trace.rounds {
        all.extend(indices(&mut round.step).chain(&mut round.pivots));
        for shape in &mut round.panels {
            all.extend(shape.pivots.iter_mut().chain(&mut shape.lengths).chain(&mut shape.columns));
        }
    }
    let [place, other] = [(); 2].map(|()| random.random_range(0..all.len()));
    let values = [0, u32::MAX, all[place].wrapping_add(1), all[place].wrapping_sub(1), *all[other]];
    *all[place] = values[random.random_range(0..values.len())];
}

#[test]
fn a_plan_with_changed_indices_is_refused_or_gives_residues() {
    let (mut random, primes) = (random(12, 0), [3, 65521, (1 << 29) - 3]);
    let katsura = example("katsura-4").unwrap().to_string();
    for text in [&katsura, "x,y\n0\nx^2*(x-1), x*y, y^2", "x,y\n0\n(y^2-2)^2*(y-1), x-y^3"] {
        for method in [Method::Hermite, Method::Krylov] {
            let ((job, plan), mut refused, mut images) = (learned(text, method), 0, 0);
            for _ in 0..1000 {
                let mut changed = plan.clone();
                (0..random.random_range(1..4)).for_each(|_| mutate(&mut changed, &mut random));
                let Ok(changed) = SolvePlan::from_bytes(&changed.to_bytes()) else {
                    refused += 1;
                    continue;
                };
                for (p, image) in primes.into_iter().zip(changed.apply(&primes, &false.into())) {
                    let Some(residues) = image else { continue };
                    assert_eq!(residues.len(), changed.residue_count());
                    assert!(residues.iter().all(|&residue| residue < p));
                    let whole =
                        |n: u64| Fraction { numerator: n.into(), denominator: Arc::new(1.into()) };
                    let values: Vec<Fraction> = residues.into_iter().map(whole).collect();
                    assert!(job.conclude(&changed, &values, 0).is_none_or(|a| job.accepts(&a)));
                    images += 1;
                }
            }
            assert!(refused > 0 && images > 0);
        }
    }
}

#[test]
fn products_that_overlap_and_sizes_without_a_reason_are_refused() {
    let (_, plan) = learned(&example("katsura-4").unwrap().to_string(), Method::Hermite);
    let faults: [fn(&mut SolvePlan); 4] = [
        |plan| {
            let step = &mut plan.recipe.normal_forms;
            let reducers = &mut step.reducers[0];
            reducers.leads[0] = step.multiples[reducers.multiple as usize].columns[0];
        },
        |plan| {
            let columns = &mut plan.trace.rounds[0].step.multiples[0].columns;
            columns[0] = columns[1];
        },
        |plan| plan.trace.rounds[0].step.columns = 100_000,
        |plan| {
            let (step, chains) = (&mut plan.recipe.normal_forms, 1 << 14);
            step.rows.resize(chains + 1 + plan.layout.coordinates, step.rows[0]);
            [step.columns, step.free_columns] = [MAX_IDEAL_DEGREE as u32; 2];
            plan.recipe.chain_lengths = vec![(MAX_IDEAL_DEGREE / chains) as u32; chains];
            plan.layout.pattern = vec![(MAX_IDEAL_DEGREE, 1)];
        },
    ];
    for fault in faults {
        let mut faulty = plan.clone();
        fault(&mut faulty);
        assert!(SolvePlan::from_bytes(&faulty.to_bytes()).is_err());
    }
    assert!(SolvePlan::from_bytes(&[plan.to_bytes(), vec![0]].concat()).is_err());
}
