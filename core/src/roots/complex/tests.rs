//! Known roots come back in their boxes, and the arithmetic agrees with exact fractions.

use rand::Rng;
use rug::{Integer, Rational};

use super::number::{Complex, evaluate};
use super::secular::Node;
use super::*;
use crate::arithmetic::random;
use crate::certify::tests::solved;
use crate::roots::Magnitude;
use crate::system::example;

/// An exact complex number, as its real and its imaginary part.
type Gaussian = (Rational, Rational);

fn two_to(exponent: i32) -> Rational {
    Rational::from(1) << exponent
}

/// All solutions, after checking what every answer promises.
fn solutions(text: &str, precision: u32) -> Vec<ComplexSolution> {
    let (system, points) = solved(text);
    let found = complex_solutions(&system, &points, precision, &Default::default()).unwrap();
    assert_eq!(found.len() + 1, points.parametrization.eliminant.len(), "{text}");
    assert_eq!(found.iter().map(|x| x.multiplicity).sum::<usize>(), points.degree, "{text}");
    for (index, solution) in found.iter().enumerate() {
        assert!(found[..index].iter().all(|other| !other.intersects(solution)), "{text}");
        assert!(found.contains(&solution.conjugate()));
        assert_eq!(solution.is_real, *solution == solution.conjugate());
        for side in solution.bounds.iter().flat_map(|x| [&x.real, &x.imaginary]) {
            let size = side.low.to_rational().abs().min(side.high.to_rational().abs());
            assert!(side.width().to_rational() << precision <= size, "{text}");
        }
    }
    found
}

fn holds(solution: &ComplexSolution, point: &[Gaussian]) -> bool {
    let mut sides = solution.bounds.iter().zip(point);
    sides.all(|(side, x)| side.real.contains(&x.0) && side.imaginary.contains(&x.1))
}

/// A polynomial in y with this root and its conjugate.
fn minimal((a, b): &Gaussian) -> String {
    if *b == 0 { format!("(y-({a}))") } else { format!("((y-({a}))^2+({b})^2)") }
}

#[test]
fn known_points_are_enclosed_with_their_multiplicities() {
    let mut random = random(1, 0);
    for round in 0..40 {
        let mut roots = std::collections::BTreeMap::new();
        for _ in 0..random.random_range(1..6) {
            let mut part = |low| {
                let size = two_to([0, 0, 0, -70, 70][random.random_range(0..5)]);
                Rational::from((random.random_range(low..4), random.random_range(1..4))) * size
            };
            roots.insert((part(-3), part(0)), random.random_range(1..3));
        }
        let factors: Vec<_> = roots.iter().map(|(y, m)| format!("{}^{m}", minimal(y))).collect();
        // In the second order y² does not always separate, so a form is needed.
        let variables = ["x,y", "y,x"][round % 2];
        let text = format!("{variables}\n0\n{}, 3*x-y^2", factors.join("*"));
        let found = solutions(&text, [0, 10, 128, 700][round / 2 % 4]);
        for ((a, b), multiplicity) in roots {
            let x = ((a.clone().square() - b.clone().square()) / 3, a.clone() * &b * 2 / 3);
            let is_real = b == 0;
            let mut point = [x, (a, b)];
            point.rotate_left(round % 2);
            let solution = found.iter().find(|solution| holds(solution, &point)).expect(&text);
            assert_eq!((solution.multiplicity, solution.is_real), (multiplicity, is_real));
            assert_eq!(solution.exact.is_some(), is_real);
            assert_eq!(solution.rational, point.map(|(a, b)| [Some(a), Some(b)]), "{text}");
        }
    }
}

/// The coordinate x takes the values (a + b√2 ± (c + d√3)i) / 3, which often share a part, or nearly.
#[test]
fn exactly_the_rational_parts_are_found() {
    let mut random = random(3, 0);
    for round in 0..16 {
        let [a, b, c, d]: [Rational; 4] = [(); 4]
            .map(|()| two_to([0, 0, -200][random.random_range(0..3)]) * random.random_range(-1..2));
        let x = format!("3*x-({a})-({b})*u-(({c})+({d})*v)*i");
        let text = format!("x,u,v,i\n0\n{x}, u^2-2, v^2-3, i^2+1");
        for solution in solutions(&text, [4, 128][round % 2]) {
            let unit = solution.rational[3][1].clone().unwrap();
            let expected = [
                [(b == 0).then(|| a.clone() / 3), (d == 0).then(|| c.clone() * &unit / 3)],
                [None, Some(0.into())],
                [None, Some(0.into())],
                [Some(0.into()), Some(unit.clone())],
            ];
            assert!(unit.abs() == 1 && solution.rational == expected, "{text}");
        }
    }
}

#[test]
fn a_near_coincidence_does_not_hide_a_true_one() {
    // The real parts are 0, and about ±10^-200 with nearly the same imaginary parts.
    let found = solutions("x\n0\n(x^2+2)*((x^2+2)^2+x^2*(x^2+1)/10^400)*(x^2-3)", 20);
    let is_zero = |x: &&ComplexSolution| x.rational[0][0] == Some(Rational::new());
    let near = solutions("x\n0\n(x^2+2)*((x^2+2)^2-x^2*(x^2+1)/10^400)*(x^2-3)", 20);
    assert_eq!([found, near].map(|all| all.iter().filter(is_zero).count()), [2, 6]);
}

#[test]
fn hard_polynomials_are_isolated() {
    let family = |count: i32, root: &dyn Fn(i32) -> Gaussian| (0..count).map(root).collect();
    let third = || Rational::from((1, 3));
    let families: [Vec<Gaussian>; 7] = [
        family(1, &|_| (third(), 0.into())),
        family(1, &|_| (0.into(), 1.into())),
        // Wilkinson's polynomial, with a root at zero and one pair off the axis.
        family(60, &|k| (k.into(), i32::from(k == 30).into())),
        family(30, &|k| (k.into(), two_to(-100))),
        family(6, &|k| (third() + two_to(-400) * k, two_to(-400) * (k % 3))),
        family(8, &|k| (third() + two_to(-60 * k), two_to(-60 * k))),
        family(7, &|k| (two_to(1000 * (k - 3)), two_to(900 * (k - 3)))),
    ];
    for roots in families {
        let factors: Vec<String> = roots.iter().map(minimal).collect();
        let system =
            crate::system::read(format!("y\n0\n{}", factors.join("*")).as_bytes()).unwrap();
        let terms: &Vec<_> = &system.polynomials[0].terms().collect();
        let common = terms.iter().fold(Integer::from(1), |d, t| d.lcm(t.coefficient.denom()));
        let mut w = vec![Integer::new(); usize::from(terms[0].exponents[0]) + 1];
        for term in terms {
            w[usize::from(term.exponents[0])] =
                (term.coefficient.clone() * &common).numer().clone();
        }
        let factors = vec![crate::solve::Factor { multiplicity: 1, polynomial: w.clone() }];
        let (degree, parameter) = (w.len() - 1, crate::solve::Parameter::LastVariable);
        let parametrization =
            crate::solve::Parametrization { parameter, eliminant: w, coordinates: Vec::new() };
        let points = Points { degree, parametrization, factors };
        let found = complex_solutions(&system, &points, 20, &Default::default()).unwrap();
        assert_eq!(found.len(), degree);
        for root in roots {
            let holders = found.iter().filter(|x| holds(x, std::slice::from_ref(&root)));
            assert_eq!(holders.map(|x| x.is_real).collect::<Vec<_>>(), [root.1 == 0]);
        }
    }
}

#[test]
fn threads_do_not_change_the_boxes() {
    let text = example("cyclic-5").unwrap().to_string();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solutions(&text, 64))
    });
    assert_eq!((one.len(), one.iter().filter(|x| x.is_real).count()), (70, 10));
    assert_eq!(one, three);
}

#[test]
fn irrational_clusters_and_roots_of_unity_are_counted() {
    for (polynomial, real) in
        [("x^40+2*(1000*x-1)^2", 0), ("x^40-2*(1000*x-1)^2", 4), ("x^101-x", 3)]
    {
        let found = solutions(&format!("x\n0\n{polynomial}"), 30);
        assert_eq!(found.iter().filter(|x| x.is_real).count(), real);
    }
}

#[test]
fn values_and_differences_agree_with_fractions() {
    let mut random = random(2, 0);
    for _ in 0..500 {
        let mut number = |spread: i64| {
            let mantissa = Integer::from(random.random::<i128>()) >> random.random_range(0..140u32);
            Dyadic::new(mantissa, random.random_range(-spread..spread))
        };
        let f: Vec<Integer> = (0..9).map(|_| number(1).mantissa).collect();
        let [z, step] = [150, 600].map(|s| Complex { real: number(s), imaginary: number(s) });
        let (x, y) = (z.real.to_rational(), z.imaginary.to_rational());
        let exact = f.iter().rev().fold(Gaussian::default(), |(a, b), c| {
            (a.clone() * &x - b.clone() * &y + c, a * &y + b * &x)
        });
        let tolerance = random.random_range(-300..300);
        let value = evaluate(&f, &z, tolerance);
        assert!(value.real.radius <= Magnitude::power_of_two(tolerance));
        assert!(value.real.to_interval().contains(&exact.0));
        assert!(value.imaginary.to_interval().contains(&exact.1));

        let difference = Node::new(z.add(&step)).minus(&Node::new(z));
        let error = difference.to_complex().sub(&step).upper();
        assert!(error.is_zero() || error <= step.upper() << -48);
    }
}
