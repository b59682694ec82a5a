//! Right answers are certified, and wrong ones refuted.

use rand::Rng;
use rug::Integer;

use super::*;
use crate::arithmetic::random;
use crate::ideal::{Operation, Saturation};
use crate::job::{Batch, Learned, ModularJob, ModularPlan};
use crate::lift::{Lifted, Lifter};
use crate::solve::{Answer, Coordinate, Factor, Method, Parameter, Parametrization, SolveJob};
use crate::system::{example, read, read_polynomial};

/// A system with finitely many solutions, and those.
pub(crate) fn solved(text: &str) -> (System, Points) {
    let system = read(text.as_bytes()).unwrap();
    let job = SolveJob {
        system,
        exclusions: Vec::new(),
        seed: 1,
        first_prime: None,
        method: Method::Krylov,
    };
    let answer = match job.learn(0).unwrap() {
        Learned::Answer(answer) => Some(answer),
        Learned::Plan(plan) => {
            let mut lifter = Lifter::new(plan.residue_count());
            PrimeSequence::new(Batch::preferred().prime_bits, 1).take(2000).find_map(|prime| {
                lifter.push(prime, plan.apply(&[prime], &false.into()).remove(0).unwrap());
                let Lifted::Values { values, .. } = lifter.attempt() else { return None };
                Some(job.conclude(&plan, &values, 0).expect("the values pass their check"))
            })
        }
    };
    let Some(Answer::Finite(points)) = answer else { panic!("{answer:?} for {text}") };
    (job.system, points)
}

fn integers(coefficients: &[i64]) -> Vec<Integer> {
    coefficients.iter().map(|&c| c.into()).collect()
}

/// Points in the last variable, with one multiplicity and every other coordinate zero.
fn on_the_last_axis(variables: usize, w: &[i64], multiplicity: usize) -> Points {
    let zero = Coordinate { numerator: Vec::new(), scale: 1.into() };
    let (parameter, coordinates) = (Parameter::LastVariable, vec![zero; variables - 1]);
    Points {
        degree: multiplicity * (w.len() - 1),
        parametrization: Parametrization { parameter, eliminant: integers(w), coordinates },
        factors: vec![Factor { multiplicity, polynomial: integers(w) }],
    }
}

#[test]
fn right_answers_are_certified() {
    let [katsura, cyclic] =
        ["katsura-5", "cyclic-5"].map(|name| example(name).unwrap().to_string());
    for (text, solutions, simple, count) in [
        (&katsura[..], 16, 16, Some(CountProof::Bezout)),
        (&cyclic, 70, 70, None),
        ("x,y\n0\nx^2-1/3, y^3-2, 0, x^2-1/3", 6, 6, Some(CountProof::Bezout)),
        ("x,y\n0\nx^9-y-2, y^2-3*x*y-5", 18, 18, Some(CountProof::Bezout)),
        ("x,y\n0\nx*y-1, x^2-2", 2, 2, None),
        ("x,y\n0\nx^2*(x-1), x*y, y^2-y", 3, 2, None),
        ("x,y\n0\n2*x-1, y", 1, 1, Some(CountProof::Bezout)),
        ("x,y\n101\nx^2-3, y^2-5", 4, 4, Some(CountProof::Bezout)),
        ("x,y\n9223372036854775783\nx^2*(x-1), y-x", 2, 1, None),
        ("x\n0\n(3*x-1)^3*(x^2+1)*(x+5), (3*x-1)^4*(x^2+1)", 3, 2, Some(CountProof::Gcd)),
        ("x\n2\nx^2*(x+1)", 2, 1, Some(CountProof::Gcd)),
    ] {
        let (system, points) = solved(text);
        assert_eq!(
            certify(&system, &[], &points),
            Ok(Certificate { solutions, simple, undecided: 0, count }),
            "{text}"
        );
    }
}

#[test]
fn every_changed_digit_is_refuted() {
    let mut random = random(1, 0);
    let katsura = example("katsura-4").unwrap().to_string();
    for text in [&katsura, "x,y\n0\nx^2-2, 7*y^3-3", "x,y\n65521\nx^2-3, y^2-x*y-5"] {
        let (system, right) = solved(text);
        for place in 0.. {
            let mut wrong = right.clone();
            let Parametrization { eliminant, coordinates, .. } = &mut wrong.parametrization;
            let rest =
                coordinates.iter_mut().flat_map(|v| v.numerator.iter_mut().chain([&mut v.scale]));
            let Some(number) = eliminant.iter_mut().chain(rest).nth(place) else { break };
            let digit = random.random_range(0..number.to_string().len() as u32);
            *number += Integer::from(Integer::u_pow_u(10, digit));
            wrong.factors[0].polynomial = eliminant.clone();
            assert!(certify(&system, &[], &wrong).is_err(), "{text} at {place}");
            // The proof over Z must not lean on the check modulo a prime that precedes it.
            if system.characteristic == 0 {
                assert!(exact::check(&system, &wrong.parametrization).is_err());
            }
        }
    }
}

#[test]
fn each_false_claim_has_its_refutation() {
    let check = |text: &str, points| certify(&read(text.as_bytes()).unwrap(), &[], &points);
    // As many points as the Bézout bound, but on a line of solutions.
    let line = on_the_last_axis(2, &[4, 0, -5, 0, 1], 1);
    assert_eq!(check("x,y\n0\nx*y, x*(x-1)", line.clone()), Err(Refutation::Multiplicity));
    assert_eq!(check("x,y\n0\nx, y^2-1", line.clone()), Err(Refutation::Equation(2)));
    assert!(matches!(check("x\n0\nx", line), Err(Refutation::Malformed(_))));
    assert_eq!(
        check("x\n0\nx^2", on_the_last_axis(1, &[0, 0, 1], 1)),
        Err(Refutation::RepeatedRoot)
    );
    for (text, multiplicity) in [("x\n0\nx", 2), ("x\n0\nx^2", 1), ("x\n0\nx^2*(x-1)", 3)] {
        let origin = on_the_last_axis(1, &[0, 1], multiplicity);
        assert_eq!(check(text, origin), Err(Refutation::Multiplicity));
    }
    for (text, multiplicity) in [("x\n0\nx^2-x", 1), ("x\n0\nx^3", 2)] {
        assert_eq!(check(text, on_the_last_axis(1, &[0, 1], multiplicity)).unwrap().count, None);
    }
    let (system, mut points) = solved("x,y\n0\nx^2-2, y^2-3");
    let Parameter::Form(form) = &mut points.parametrization.parameter else { panic!("no form") };
    form[0] += 1;
    assert_eq!(certify(&system, &[], &points), Err(Refutation::Form));
    assert_eq!(exact::check(&system, &points.parametrization), Err(Refutation::Form));
}

#[test]
fn excluded_zeros_are_refuted_or_left_undecided() {
    let saturation = Operation::Saturation(Saturation::Automatic);
    let proved = |solutions, undecided, count| {
        Ok(Certificate { solutions, simple: solutions, undecided, count })
    };
    for (equation, operation, by, w, expected) in [
        ("x^2*(x-1)", saturation, "x", &[-1, 1][..], proved(1, 0, None)),
        ("x*(x-1)", saturation, "x+1", &[0, -1, 1], proved(2, 0, Some(CountProof::Bezout))),
        ("x*(x-1)", saturation, "x", &[0, -1, 1], Err(Refutation::Excluded)),
        ("x*(x-1)", saturation, "0", &[-1, 1], Err(Refutation::Excluded)),
        ("x^2*(x-1)", Operation::Colon, "x", &[0, -1, 1], proved(1, 1, None)),
        ("x*(x-1)", Operation::Colon, "x", &[0, -1, 1], Err(Refutation::Multiplicity)),
    ] {
        let system = read(format!("x\n0\n{equation}").as_bytes()).unwrap();
        let exclusion = Exclusion { operation, polynomial: read_polynomial(by, &system).unwrap() };
        let found = certify(&system, &[exclusion], &on_the_last_axis(1, w, 1));
        assert_eq!(found, expected, "{equation} by {by}");
    }
}

#[test]
fn products_and_divisibility_agree_with_schoolbook() {
    let mut random = random(2, 0);
    for _ in 0..300 {
        let [f, mut w] = [(); 2].map(|()| {
            let bits = [1, 31, 32, 63, 64, 128][random.random_range(0..6)];
            let length = random.random_range(1..7);
            let edge = |_| {
                (Integer::from(random.random_range(-1..2)) << bits) + random.random_range(-1..2)
            };
            (0..length).map(edge).collect::<Vec<Integer>>()
        });
        w.push(1.into());
        let mut naive = Vec::new();
        f.iter()
            .enumerate()
            .for_each(|(shift, c)| integral::add_multiple(&mut naive, c, shift, &w));
        let mut product = integral::mul(&f, &w);
        product.resize(naive.len(), Integer::new());
        assert_eq!(product, naive);
        assert_eq!(integral::divides(&w, &product), Some(true));
        product[0] += 1;
        assert_eq!(integral::divides(&w, &product), Some(false));
    }
    // A quotient with far larger coefficients than the dividend.
    let w = integers(&[-1, 1]);
    let mut sparse = vec![Integer::new(); 201];
    (sparse[0], sparse[200]) = ((-1).into(), 1.into());
    assert_eq!(integral::divides(&integral::pow(&w, 24), &integral::pow(&sparse, 24)), Some(true));
}
