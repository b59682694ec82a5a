//! The parts of plans, and plans that are well encoded and yet wrong.

use super::*;
use crate::arithmetic::random;
use crate::ideal::{Exclusion, Operation};
use crate::job::{Learned, ModularJob};
use crate::solve::modular::ModularParametrization;
use crate::solve::substitution::ModularPoints;
use crate::solve::{Answer, MAX_IDEAL_DEGREE, Points, SolveJob};
use crate::system::{example, read, read_polynomial};
use crate::testing::run;
use crate::testing::{change_indices, step_indices, trace_indices};
use crate::univariate::Poly;

fn job(text: &str, method: Method) -> SolveJob {
    let system = read(text.as_bytes()).unwrap();
    SolveJob { system, exclusions: Vec::new(), seed: 1, first_prime: None, method }
}

fn indices(plan: &mut SolvePlan) -> Vec<&mut u32> {
    let ChangeOfOrder { normal_forms, colon, chain_lengths, .. } = &mut plan.change_of_order;
    let lengths = chain_lengths.iter_mut().chain(colon.iter_mut().flatten());
    let derivatives = plan.deflations.iter_mut().flatten();
    let derivatives = derivatives.flat_map(|d| d.variables.iter_mut().chain([&mut d.equation]));
    step_indices(normal_forms)
        .chain(lengths)
        .chain(derivatives)
        .chain(trace_indices(&mut plan.trace))
        .collect()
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
            step.maps[step.reducers[0].map] = step.free_columns;
        },
        |plan| {
            let step = &mut plan.trace.rounds[0].step;
            step.maps[step.rows[0].terms.map] = step.maps[step.rows[0].terms.map + 1];
        },
        |plan| plan.trace.rounds[0].step.free_columns = 100_000,
        |plan| {
            let (step, chains) = (&mut plan.change_of_order.normal_forms, 1 << 14);
            step.rows.resize(chains + 1 + plan.format.coordinates, step.rows[0]);
            step.reducers.clear();
            step.free_columns = MAX_IDEAL_DEGREE as u32;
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

fn learned(job: &SolveJob) -> SolvePlan {
    let Ok(Learned::Plan(plan)) = job.learn(0) else { panic!("no plan") };
    SolvePlan::from_bytes(&plan.to_bytes()).unwrap()
}

/// The solutions of each liftable part with the number of its added equations. Each part is first
/// checked, from the residues of a fresh prime, to be regular solutions of its equations in x and y.
fn checked_parts(job: &SolveJob) -> Vec<(usize, usize)> {
    let (plan, modulus) = (learned(job), Modulus::new((1 << 30) - 35));
    let residues = plan.apply(&[modulus.get()], &false.into()).remove(0).unwrap();
    let (mut residues, width) = (&residues[..], 1 + plan.format.coordinates);
    let check = |(solutions, equations): (usize, Vec<crate::ideal::Equation>)| {
        let own = residues.split_off(..solutions * width).unwrap();
        let column = |i: usize| own[i..].iter().step_by(width).rev().copied();
        let part = ModularParametrization {
            eliminant: Poly::new(column(0).chain([1]).collect()),
            numerators: (1..width).map(|i| Poly::new(column(i).collect())).collect(),
            factors: Vec::new(),
        };
        let points: ModularPoints = part.points(plan.parameter(), modulus).unwrap();
        let value = |equation: usize, variables: &[usize]| {
            let term = |(exponents, c): &(std::sync::Arc<[u16]>, _)| {
                let (mut exponents, mut c) = (exponents.to_vec(), modulus.of_integer(c));
                for &variable in variables {
                    c = modulus.mul(c, exponents[variable].into());
                    exponents[variable] = exponents[variable].checked_sub(1)?;
                }
                Some((c, exponents.into()))
            };
            points.evaluate(&equations[equation].iter().filter_map(term).collect::<Vec<_>>())
        };
        let mut singular = part.eliminant;
        for i in 0..equations.len() {
            assert!(value(i, &[]).is_zero());
            for j in 0..i {
                let [a, b] = [0, 1].map(|x| value(i, &[x]).mul(&value(j, &[1 - x]), modulus));
                singular = singular.gcd(&a.sub(&b, modulus), modulus);
            }
        }
        assert_eq!(singular, Poly::one());
        (solutions, equations.len() - job.system.polynomials.len())
    };
    plan.liftable_parts(job).into_iter().map(check).collect()
}

#[test]
fn the_leading_parts_are_deflated() {
    for (polynomials, expected) in [
        ("(x^2+y-3)^2, (y^2-x-1)^2", &[(4, 2)][..]),
        ("(x^2+y-3)^3, y^2-x-1", &[(4, 1)]),
        ("(y^2-2)^2*(y-1), x-y^3", &[(1, 0), (2, 1)]),
        // The gradient of the derivative by x vanishes at one of the two points.
        ("(x^2+y^2-1)^2, x+y-1", &[(2, 2)]),
        // The curves touch at (1, 1), where no derivative vanishes.
        ("y-x^2, y-2*x+1+(x-1)^3*5", &[(1, 0)]),
        ("y-x^2, y-2*x+1", &[]),
    ] {
        let job = job(&format!("x,y\n0\n{polynomials}"), Method::default());
        assert_eq!(checked_parts(&job), expected, "{polynomials}");
    }
}

#[test]
fn the_points_of_a_colon_are_liftable_only_at_full_rank() {
    for (polynomials, phi, expected) in
        [("(y^2-3)*(x+y), (x-2*y-1)*(x+y)", "x+y", &[(2, 0)][..]), ("y-x^2, y-2*x+1", "x-1", &[])]
    {
        let mut colon = job(&format!("x,y\n0\n{polynomials}"), Method::default());
        let polynomial = read_polynomial(phi, &colon.system).unwrap();
        colon.exclusions.push(Exclusion { operation: Operation::Colon, polynomial });
        assert_eq!(checked_parts(&colon), expected, "{polynomials}");
    }
}

#[test]
fn split_and_whole_residues_give_the_same_answer() {
    let job = job("x,y\n0\n(3*y^2-2)^2*(5*y-1)*(y^3-7)^3, (2*x-y^3)*(7*x+1)", Method::default());
    let (split, mut whole) = (learned(&job), learned(&job));
    (whole.format.is_split, whole.deflations) = (false, Vec::new());
    assert_eq!([whole.to_bytes()[0], split.to_bytes()[0]], [PLAIN_VERSION, SPLIT_VERSION]);
    let conclude = |values: &[_], check| job.conclude(&whole, values, check);
    let answer = crate::converge::lift_here(&whole, 1, conclude).unwrap();
    assert!(matches!(&answer, Answer::Finite(Points { factors, .. }) if factors.len() == 3));
    assert_eq!(answer, run(&job));
    assert!(whole.liftable_parts(&job).is_empty());
}

#[test]
fn faulty_deflations_are_refused() {
    let plan = learned(&job("x,y\n0\n(y^2-2)^2*(y-1), x-y^3", Method::default()));
    let faults: [fn(&mut Vec<Vec<Derivative>>); 6] = [
        |parts| parts.push(Vec::new()),
        |parts| parts[1].extend_from_within(..),
        |parts| parts[1][0].equation = 9,
        |parts| parts[1][0].variables.clear(),
        |parts| parts[1][0].variables[0] = 2,
        |parts| parts[1][0].variables = vec![0; MOST_ORDER + 1],
    ];
    for fault in faults {
        let mut faulty = plan.clone();
        fault(&mut faulty.deflations);
        assert!(SolvePlan::from_bytes(&faulty.to_bytes()).is_err());
    }
}
