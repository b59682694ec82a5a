//! The examples of Berthomieu's thesis, and the algorithms against each other.

mod abelian;

use super::normal_forms::{Conversion, Fglm};
use super::*;
use crate::arithmetic::{Random, random};
use crate::converge::lift_here;
use crate::f4::Groebner;
use crate::fglm::{Algebra, GDegrees, ProductTable, staircase};
use crate::ideal::{Equations, Exclusion, Operation, Saturation, reorder};
use crate::job::{Learned, ModularJob};
use crate::lift::Fraction;
use crate::system::{Polynomial, Term, example, read, read_polynomial};
use crate::testing::{change_indices, run, step_indices, trace_indices};
use rand::Rng;

const SATURATIONS: [Operation; 2] =
    [Operation::Saturation(Saturation::F4sat), Operation::Saturation(Saturation::Rabinowitsch)];
/// The ideal J of examples 2.11 and 3.2, and the φ of examples 3.4 and 3.5.
const J: &str = "x,y\n0\ny^2-x+y, x*y-x+y, x^2-x+y";
const PHI: &str = "x^4-y^4-2*x^2+1";

fn job(text: &str, order: &str) -> GroebnerJob {
    GroebnerJob {
        system: read(text.as_bytes()).unwrap(),
        exclusions: Vec::new(),
        eliminate: 0,
        order: order.parse().unwrap(),
        tails: true,
        reduce: Vec::new(),
        seed: 1,
        first_prime: None,
    }
}

fn excluding(mut job: GroebnerJob, operation: Operation, phi: &str) -> GroebnerJob {
    job.exclusions
        .push(Exclusion { operation, polynomial: read_polynomial(phi, &job.system).unwrap() });
    job
}

/// The basis, and then the remainders.
fn shown(job: &GroebnerJob) -> String {
    let answer = run(job);
    let show = |f: &Scaled| {
        let term = |(place, c): &(u32, _)| Term {
            coefficient: (c, &f.denominator).into(),
            exponents: answer.monomials[*place as usize].clone(),
        };
        let polynomial: Polynomial = f.terms.iter().map(term).collect();
        polynomial.display(&job.system.variables[job.eliminate..]).to_string()
    };
    answer.basis.iter().chain(&answer.remainders).map(show).collect::<Vec<_>>().join(", ")
}

fn modular(text: &str) -> Groebner {
    Equations::of_system(&read(text.as_bytes()).unwrap(), &[]).groebner(65521, false, 0).unwrap()
}

#[test]
fn examples_2_11_and_3_2_change_the_order() {
    assert_eq!(shown(&job(J, "grevlex")), "y^2-x+y, x*y-x+y, x^2-x+y");
    assert_eq!(shown(&job(J, "lex")), "y^3, x-y^2-y");
    let Ok(Learned::Plan(plan)) = job(J, "lex").learn(0) else { panic!("no plan") };
    assert_eq!(plan.groups[0].0.conversion, Conversion::Shape(vec![2, 1]));
}

#[test]
fn example_3_4_saturates() {
    let text = "x,y\n0\n(y^4+y^3)*(x^2+y^2-1), (x-y^2-y)*(x^2+y^2-1)";
    for operation in SATURATIONS {
        assert_eq!(
            shown(&excluding(job(text, "grevlex"), operation, PHI)),
            shown(&job(J, "grevlex"))
        );
    }
    let once = excluding(job(text, "grevlex"), Operation::Colon, PHI);
    assert_eq!(shown(&once), "y^2-x+y, x^2-x*y");
}

#[test]
fn example_3_5_takes_a_colon() {
    let job = job("x,y\n0\ny^2-x+y, x^2-x*y", "lex");
    assert_eq!(shown(&excluding(job, Operation::Colon, PHI)), "y^3, x-y^2-y");
}

#[test]
fn cyclic_systems_have_their_lex_staircases() {
    for (name, degree, length) in
        [("cyclic-5", 70, 11), ("cyclic-6", 156, 17), ("cyclic-7", 924, 35)]
    {
        let text = example(name).unwrap().to_string().replacen("\n0\n", "\n2147483647\n", 1);
        let answer = run(&job(&text, "lex"));
        let leads = answer.basis.iter().map(|f| answer.monomials[f.terms[0].0 as usize].clone());
        let series = HilbertSeries::new(leads.collect(), answer.variables);
        assert_eq!(
            (series.dimension, series.degree(), answer.basis.len()),
            (0, degree.into(), length)
        );
    }
}

#[test]
fn adaptive_fglm_needs_a_gorenstein_ideal() {
    let cyclic = example("cyclic-5").unwrap().to_string();
    for (text, is_gorenstein) in
        [(&cyclic[..], true), ("x,y\n0\nx^2, y^2", true), ("x,y\n0\nx^2, x*y, y^2", false)]
    {
        let mut groebner = modular(text);
        let ranking = Order::Lex.ranking(groebner.monomials.variables());
        let staircase = staircase(&mut groebner).unwrap();
        let (products, border) = ProductTable::new(&mut groebner.monomials, &staircase, 0);
        let (normal_forms, _) = groebner.normal_forms(&border, &staircase).unwrap();
        let trivial = GDegrees::default();
        let algebra = Algebra::new(&groebner.field, &products, &normal_forms, &trivial);
        let (classical, adaptive) = (
            algebra.classical_fglm(&ranking),
            algebra.lattice_adaptive_fglm(&ranking, &mut random(1, 0)),
        );
        assert_eq!(
            adaptive.map(|target| target.leads),
            is_gorenstein.then(|| classical.leads.clone())
        );
        reorder(&mut groebner, ranking).unwrap();
        assert_eq!(classical.leads, groebner.leading_ideal());
    }
}

#[test]
fn normal_forms_keep_their_scale_in_every_ring() {
    for (text, order, eliminate, f, expected) in [
        ("x,y\n0\n2*x-y^2", "grevlex", 0, "3/7*y^4", "y^2-2*x, 12/7*x^2"),
        ("x,y\n0\n2*x-y^2", "lex", 0, "6*x^2+4", "x-1/2*y^2, 3/2*y^4+4"),
        ("x,y\n7\n2*x-y^2, x^2-3", "lex", 0, "4*x^3", "y^4+2, x+3*y^2, 6*y^2"),
        ("t,x,y\n0\nx-t^2, y-t^3", "lex", 1, "x^4", "x^3-y^2, x*y^2"),
        ("t,x,y\n0\nx-t^2, y-t^3, t^4-2", "grevlex", 1, "x^3/5", "y^2-2*x, x^2-2, 2/5*x"),
        ("x,y\n0\n0", "weighted:1,2", 0, "x+y", "y+x"),
        ("x,y\n0\nx, x-1", "block:1,1", 0, "y", "1, 0"),
    ] {
        let mut job = GroebnerJob { eliminate, ..job(text, order) };
        job.reduce.push(read_polynomial(f, &job.system).unwrap());
        assert_eq!(shown(&job), expected, "{text}");
    }
}

fn random_polynomial(random: &mut Random) -> String {
    let term = |_| {
        let [a, b] = [(); 2].map(|()| ["1", "x", "y", "z"][random.random_range(0..4)]);
        format!("{}*{a}*{b}", random.random_range(1..6))
    };
    format!("({})", (0..3).map(term).collect::<Vec<_>>().join("+"))
}

#[test]
fn all_saturations_agree_with_repeated_colons() {
    let (mut random, mut changed) = (random(21, 0), 0);
    for (round, p) in [0, 2, 3, 65521].into_iter().cycle().take(48).enumerate() {
        let phi = if round % 3 == 0 { "y".into() } else { random_polynomial(&mut random) };
        let generator = |power| format!("{phi}^{power}*{}", random_polynomial(&mut random));
        let generators: Vec<String> = (0..2 + round / 4 % 2).map(generator).collect();
        let plain = job(&format!("x,y,z\n{p}\n{}", generators.join(",")), "grevlex");
        let (mut colons, mut expected) = (plain.clone(), shown(&plain));
        loop {
            colons = excluding(colons, Operation::Colon, &phi);
            if std::mem::replace(&mut expected, shown(&colons)) == expected {
                break;
            }
            changed += 1;
        }
        let bayer = (phi == "y").then_some(Operation::Saturation(Saturation::Bayer));
        for operation in SATURATIONS.into_iter().chain(bayer) {
            let saturated = shown(&excluding(plain.clone(), operation, &phi));
            assert_eq!(saturated, expected, "{operation:?} of {generators:?} modulo {p}");
        }
    }
    assert!(changed > 48);
}

#[test]
fn a_saturation_that_is_the_unit_ideal_changes_its_order() {
    let plain = job("x,y,z\n2\nx*(x*y-x^2-1), x*(1-y*z), x*(x*y+1)", "lex");
    let unit = shown(&job("x,y,z\n2\n1", "lex"));
    for operation in SATURATIONS.into_iter().chain([Operation::Saturation(Saturation::Bayer)]) {
        assert_eq!(shown(&excluding(plain.clone(), operation, "x")), unit, "{operation:?}");
    }
}

#[test]
fn checksums_confirm_the_right_values_alone() {
    let job = job("x,y\n0\n3*x^2+5*y-1, 7*x*y-2", "grevlex");
    let Ok(Learned::Plan(plan)) = job.learn(0) else { panic!("the basis has numbers") };
    let values = lift_here(&plan, 0, |values, _| Some(values.to_vec())).unwrap();
    let confirming =
        |values: &[Fraction]| plan.checksums.iter().filter(|sum| sum.confirms(values)).count();
    assert_eq!(confirming(&values), 2);
    for place in 0..values.len() {
        let mut wrong = values.clone();
        wrong[place].numerator += 1;
        assert_eq!(confirming(&wrong), 0);
        assert!(job.conclude(&plan, &wrong, 0).is_none());
    }
    let without = GroebnerPlan { checksums: Vec::new(), ..plan.clone() };
    assert!(job.conclude(&without, &values, 0).is_some());
}

#[test]
fn an_unlucky_first_prime_changes_nothing() {
    for (text, order) in
        [("x,y\n0\nx^2+101*y-1, x*y-2", "grevlex"), ("x,y\n0\nx^2-y, y^2-101*x-1", "lex")]
    {
        let job = job(text, order);
        for first_prime in [2, 101, 65521].map(Some) {
            assert_eq!(shown(&GroebnerJob { first_prime, ..job.clone() }), shown(&job));
        }
    }
}

#[test]
fn a_plan_with_changed_indices_is_refused_or_gives_residues() {
    fn fglm_indices(
        Fglm { links, size, elements, .. }: &mut Fglm,
    ) -> impl Iterator<Item = &mut u32> {
        let links = links.iter_mut().flat_map(|link| [&mut link.variable, &mut link.parent]);
        links.chain([size, elements])
    }
    fn indices(plan: &mut GroebnerPlan) -> Vec<&mut u32> {
        let mut all = trace_indices(&mut plan.trace);
        all.extend(
            plan.answer_support.rows.iter_mut().flatten().chain(&mut plan.answer_support.leads),
        );
        for (group, supports) in &mut plan.groups {
            all.extend(step_indices(&mut group.step).chain(supports.iter_mut().flatten()));
            match &mut group.conversion {
                Conversion::None => {}
                Conversion::Shape(lengths) => all.extend(lengths),
                Conversion::Fglm(fglm) => all.extend(fglm_indices(fglm)),
                Conversion::GradedFglm(fglm, degrees) => {
                    all.extend(fglm_indices(fglm).chain(&mut degrees.0));
                }
            }
        }
        all
    }
    let symmetric = "x,y\n0\nx^2+y^2-3, y^3-2*y*x^2";
    let shifted = "x,y\n0\n(x+1)^2+(y+1)^2-3, (y+1)^3-2*(y+1)*(x+1)^2";
    let saturated = excluding(job(J, "grevlex"), SATURATIONS[0], "y-1");
    for job in [saturated, job(J, "lex"), job(symmetric, "lex"), job(shifted, "lex")] {
        change_indices(&job, indices, &mut random(22, 0));
    }
}
