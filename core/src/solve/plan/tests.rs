//! Plans that are well encoded and yet wrong.

use super::*;
use crate::arithmetic::random;
use crate::ideal::{Exclusion, Operation};
use crate::job::{Learned, ModularJob};
use crate::solve::{MAX_IDEAL_DEGREE, SolveJob};
use crate::system::{example, read, read_polynomial};
use crate::testing::{change_indices, step_indices, trace_indices};

fn job(text: &str, method: Method) -> SolveJob {
    let system = read(text.as_bytes()).unwrap();
    SolveJob { system, exclusions: Vec::new(), seed: 1, first_prime: None, method }
}

fn indices(plan: &mut SolvePlan) -> Vec<&mut u32> {
    let ChangeOfOrder { normal_forms, colon, chain_lengths, .. } = &mut plan.change_of_order;
    let lengths = chain_lengths.iter_mut().chain(colon.iter_mut().flatten());
    step_indices(normal_forms).chain(lengths).chain(trace_indices(&mut plan.trace)).collect()
}

#[test]
fn a_plan_with_changed_indices_is_refused_or_gives_residues() {
    let mut random = random(12, 0);
    let katsura = example("katsura-4").unwrap().to_string();
    for text in [&katsura, "x,y\n0\nx^2*(x-1), x*y, y^2", "x,y\n0\n(y^2-2)^2*(y-1), x-y^3"] {
        for method in [Method::Hermite, Method::Krylov] {
            change_indices(&job(text, method), indices, &mut random);
        }
    }
    let mut colon = job("x,y\n0\n(y^2-3)*(x+y), (x-2*y-1)*(x+y)", Method::Hermite);
    let polynomial = read_polynomial("x+y", &colon.system).unwrap();
    colon.exclusions.push(Exclusion { operation: Operation::Colon, polynomial });
    change_indices(&colon, indices, &mut random);
}

#[test]
fn products_that_overlap_and_sizes_without_a_reason_are_refused() {
    let job = job(&example("katsura-4").unwrap().to_string(), Method::Hermite);
    let Ok(Learned::Plan(plan)) = job.learn(0) else { panic!("no plan") };
    let faults: [fn(&mut SolvePlan); 4] = [
        |plan| {
            let step = &mut plan.change_of_order.normal_forms;
            let reducers = &mut step.reducers[0];
            reducers.leads[0] = step.multiples[reducers.multiple as usize].columns[0];
        },
        |plan| {
            let columns = &mut plan.trace.rounds[0].step.multiples[0].columns;
            columns[0] = columns[1];
        },
        |plan| plan.trace.rounds[0].step.columns = 100_000,
        |plan| {
            let (step, chains) = (&mut plan.change_of_order.normal_forms, 1 << 14);
            step.rows.resize(chains + 1 + plan.format.coordinates, step.rows[0]);
            [step.columns, step.free_columns] = [MAX_IDEAL_DEGREE as u32; 2];
            plan.change_of_order.chain_lengths = vec![(MAX_IDEAL_DEGREE / chains) as u32; chains];
            plan.format.pattern = vec![(MAX_IDEAL_DEGREE, 1)];
        },
    ];
    for fault in faults {
        let mut faulty = plan.clone();
        fault(&mut faulty);
        assert!(SolvePlan::from_bytes(&faulty.to_bytes()).is_err());
    }
    assert!(SolvePlan::from_bytes(&[plan.to_bytes(), vec![0]].concat()).is_err());
}
