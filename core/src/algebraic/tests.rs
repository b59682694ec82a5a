//! Minimal polynomials against known ones, and against exact substitution.

use super::*;
use crate::arithmetic::random;
use crate::certify::tests::solved;
use crate::roots::real_solutions;
use crate::system::{System, example};
use crate::univariate::integral::{add_multiple, divides, mul};
use rand::Rng;

type Sides = Vec<[Rational; 2]>;

fn boxes(system: &System, points: &Points, precision: u32) -> Vec<Sides> {
    let sides = |solution: crate::roots::RealSolution| {
        solution.bounds.iter().map(|x| [x.low.to_rational(), x.high.to_rational()]).collect()
    };
    real_solutions(system, points, precision).into_iter().map(sides).collect()
}

fn polynomials(text: &str) -> Vec<Vec<Vec<Integer>>> {
    let (system, points) = solved(text);
    let minimal = MinimalPolynomials::new(&points);
    boxes(&system, &points, 64).iter().map(|sides| minimal.of_real(sides).unwrap()).collect()
}

fn value(f: &[Integer], x: &Rational) -> Rational {
    f.iter().rev().fold(Rational::new(), |sum, c| sum * x + c)
}

/// Each polynomial must be irreducible, change its sign on its side of the box, and vanish at the
/// parametrization modulo a factor of the eliminant, all in exact arithmetic.
fn assert_exact(text: &str) -> usize {
    let (system, points) = solved(text);
    let (minimal, parametrization) = (MinimalPolynomials::new(&points), &points.parametrization);
    let all = boxes(&system, &points, 100);
    for sides in &all {
        let found = minimal.of_real(sides).unwrap();
        assert_eq!(found.len(), sides.len());
        for (m, [low, high]) in found.iter().zip(sides) {
            assert_eq!(irreducible_factors(m), std::slice::from_ref(m), "{text}");
            assert!(value(m, low) * value(m, high) <= 0, "{text}");
        }
        let factor = minimal.factor_with_root_in(&minimal.parameter_range(sides)).unwrap();
        for (m, coordinate) in found.iter().zip(&parametrization.coordinates) {
            let scale = std::slice::from_ref(&coordinate.scale);
            let denominator = mul(&parametrization.denominator(0), scale);
            let (mut sum, mut power) = (Vec::new(), vec![Integer::from(1)]);
            for c in m.iter().rev() {
                sum = mul(&sum, &coordinate.negated_numerator(0));
                add_multiple(&mut sum, c, 0, &power);
                power = mul(&power, &denominator);
            }
            assert_eq!(divides(&factor.polynomial, &sum), Some(true), "{text}");
        }
    }
    all.len()
}

#[test]
fn coordinates_in_subfields() {
    let found = polynomials("x,y,z,u,v\n0\nx^2-2, y^2-3, z-x-y, 3*u-1, v");
    let expected: [&[i32]; 5] = [&[-2, 0, 1], &[-3, 0, 1], &[1, 0, -10, 0, 1], &[-1, 3], &[0, 1]];
    assert!(found.len() == 4 && found.iter().all(|solution| *solution == expected));
}

#[test]
fn each_solution_gets_its_own_factor_whatever_its_multiplicity() {
    let found = polynomials("x\n0\n(x^2-2)^2*(2*x-1)*(x^3-5)*(x^2+1)*(x^2-7)");
    let expected: [&[i32]; 6] =
        [&[-7, 0, 1], &[-2, 0, 1], &[-1, 2], &[-2, 0, 1], &[-5, 0, 0, 1], &[-7, 0, 1]];
    assert_eq!(found, expected.map(|f| [f]));
}

#[test]
fn a_box_with_roots_of_two_factors_is_not_decided() {
    let (system, points) = solved("x\n0\n(x^2-2)*(10^30*x^2-2*10^30-1)");
    let minimal = MinimalPolynomials::new(&points);
    let wide = [Rational::from((14142, 10000)), Rational::from((14143, 10000))];
    assert_eq!(minimal.of_real(&[wide]), None);
    assert_eq!(minimal.of_real(&[]), None);
    assert_eq!(minimal.of_real(&boxes(&system, &points, 200)[2]).unwrap(), [[-2, 0, 1]]);
    assert_eq!(minimal.of_real(&[[(); 2].map(|()| Rational::from((-2, 3)))]).unwrap(), [[2, 3]]);
}

#[test]
fn benchmarks_and_random_systems_pass_exact_substitution() {
    for name in ["katsura-5", "cyclic-5", "noon-3", "eco-6"] {
        assert!(assert_exact(&example(name).unwrap().to_string()) > 0);
    }
    let (mut random, mut solutions) = (random(1, 0), 0);
    for _ in 0..30 {
        let [a, b, c, d, e, f] = [(); 6].map(|()| random.random_range(0..6));
        let first = format!("(x^2-{a}*x-{b})*(2*x^3-{c})");
        solutions += assert_exact(&format!("x,y,z\n0\n{first}, y^2-{d}*x-{e}, 3*z-x*y-{f}*x^2"));
    }
    assert!(solutions > 60);
}

#[test]
fn exclusion_never_misses_a_root_and_sees_through_cancellation() {
    // The roots of the Eisenstein polynomial 3·(x - 100)^n - 2 are far smaller than its terms.
    for n in [2, 3, 11, 60] {
        let linear = [Integer::from(-100), Integer::from(1)];
        let mut f = (0..n).fold(vec![Integer::from(3)], |f, _| mul(&f, &linear));
        f[0] -= 2;
        let mut excluded = 0;
        for step in -700..700 {
            let side = [0, 1].map(|end| Rational::from((step + end, 601)) + 100);
            let is_excluded = !exclusion::may_vanish(&f, &side);
            assert!(!is_excluded || value(&f, &side[0]) * value(&f, &side[1]) > 0);
            excluded += usize::from(is_excluded);
        }
        assert!(excluded > 1390);
    }
}
