use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::Rng;
use rug::ops::Pow;
use rug::{Integer, Rational};

use super::evaluation::{Powers, evaluate, largest_term};
use super::*;
use crate::arithmetic::{Random, random};
use crate::solve::{Coordinate, Factor, Parameter, Parametrization, Points};
use crate::system::System;

type Poly = Vec<Integer>;

fn poly(coefficients: &[i64]) -> Poly {
    coefficients.iter().map(|&c| Integer::from(c)).collect()
}

fn two_to(exponent: u32) -> Integer {
    Integer::from(1) << exponent
}

fn integer(bits: u32, random: &mut Random) -> Integer {
    let size = (0..bits).fold(Integer::from(1), |n, _| 2 * n + random.random_range(0..2));
    if random.random() { size } else { -size }
}

fn dense(length: usize, bits: u32, random: &mut Random) -> Poly {
    (0..length).map(|_| integer(random.random_range(0..=bits), random)).collect()
}

fn product(factors: &[Poly]) -> Poly {
    factors.iter().fold(poly(&[1]), |f, g| {
        let mut result = vec![Integer::new(); f.len() + g.len() - 1];
        for (i, a) in f.iter().enumerate() {
            result[i..].iter_mut().zip(g).for_each(|(sum, b)| *sum += a * b);
        }
        result
    })
}

fn derivative(f: &[Integer]) -> Poly {
    f.iter().enumerate().skip(1).map(|(k, a)| Integer::from(a * k)).collect()
}

fn value(f: &[Integer], x: &Rational) -> Rational {
    f.iter().rev().fold(Rational::new(), |sum, a| sum * x + a)
}

/// The Sturm sequence of f, or `None` unless f is square-free.
fn sturm_sequence(f: &Poly) -> Option<Vec<Poly>> {
    let mut sequence = vec![f.clone(), derivative(f)];
    while let [.., f, g] = &sequence[..] {
        let (mut rest, leading) = (f.clone(), g.last()?);
        if g.len() == 1 {
            break;
        }
        while rest.len() >= g.len() || rest.last().is_some_and(Integer::is_zero) {
            let top = rest.pop()? * leading.clone().signum();
            rest.iter_mut().for_each(|a| *a *= leading.clone().abs());
            rest.iter_mut().rev().zip(g.iter().rev().skip(1)).for_each(|(a, b)| *a -= b * &top);
        }
        let content = rest.iter().fold(Integer::new(), |gcd, a| gcd.gcd(a));
        sequence.push(rest.into_iter().map(|a| -a / &content).collect());
    }
    Some(sequence)
}

/// Counts the roots in the closed interval.
fn sturm_count(sequence: &[Poly], interval: &Interval) -> usize {
    let changes = |x: &Dyadic| {
        let signs = sequence.iter().map(|f| value(f, &x.to_rational()).cmp0());
        let signs: Vec<_> = signs.filter(|sign| sign.is_ne()).collect();
        signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
    };
    let at_low = value(&sequence[0], &interval.low.to_rational()) == 0;
    changes(&interval.low) - changes(&interval.high) + usize::from(at_low)
}

/// The real solutions, after checking that their boxes are narrow and disjoint.
fn solve(
    factors: &[Poly],
    parameter: Parameter,
    coordinates: Vec<Coordinate>,
    precision: u32,
) -> Vec<RealSolution> {
    let count = coordinates.len() + usize::from(parameter == Parameter::LastVariable);
    let variables = (0..count).map(|i| format!("x{i}")).collect();
    let system = System { variables, characteristic: 0, polynomials: Vec::new() };
    let parametrization = Parametrization { parameter, eliminant: product(factors), coordinates };
    let factors = (1..).zip(factors.to_vec());
    let factors = factors.map(|(multiplicity, polynomial)| Factor { multiplicity, polynomial });
    let points = Points { degree: 0, parametrization, factors: factors.collect() };
    let solutions = real_solutions(&system, &points, precision);
    for (i, solution) in solutions.iter().enumerate() {
        for side in &solution.bounds {
            let size = side.low.clone().max(-side.high.clone());
            assert!(side.low <= side.high && side.width() << i64::from(precision) <= size);
        }
        for other in &solutions[..i] {
            assert!(solution.bounds.iter().zip(&other.bounds).any(|(a, b)| !a.intersects(b)));
        }
    }
    solutions
}

fn roots(f: &Poly, precision: u32) -> Vec<RealSolution> {
    solve(std::slice::from_ref(f), Parameter::LastVariable, Vec::new(), precision)
}

fn check_against_sturm(f: &Poly, precision: u32) {
    let Some(sequence) = sturm_sequence(f) else { return };
    let bound = Dyadic::new(2, f.iter().map(Integer::significant_bits).max().unwrap().into());
    let found = roots(f, precision);
    assert_eq!(found.len(), sturm_count(&sequence, &Interval { low: -bound.clone(), high: bound }));
    assert!(found.iter().all(|root| sturm_count(&sequence, &root.bounds[0]) == 1));
    assert!(found.is_sorted_by_key(|root| &root.bounds));
}

fn holds(ball: &Ball, value: &Rational) -> bool {
    ball.to_interval().contains(value)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn balls_hold_the_exact_results(seed: u64, precision in 1u32..150) {
        let random = &mut random(seed, 0);
        let [(a, x), (b, y)] = [(); 2].map(|()| {
            let center = Dyadic::new(integer(random.random_range(0..200), random), random.random_range(-99..99));
            let radius = Magnitude::new(random.random_range(0..9), center.top() - random.random_range(0..150));
            let ball = Ball { center, radius };
            let end = if random.random() { ball.to_interval().low } else { ball.to_interval().high };
            (ball, end.to_rational())
        });
        assert!(holds(&a.add(&b, precision), &(x.clone() + &y)));
        assert!(holds(&a.sub(&b, precision), &(x.clone() - &y)));
        assert!(holds(&a.mul(&b, precision), &(x.clone() * &y)));
        match a.div(&b, precision) {
            Some(quotient) => assert!(holds(&quotient, &(x / y))),
            None => assert!(holds(&b, &Rational::new())),
        }
    }

    #[test]
    fn halving_matches_exact_averages(seed: u64, length in 1usize..90, bits in 0u32..1200, extreme: bool) {
        let mut row = dense(length, bits, &mut random(seed, 0));
        if extreme {
            row.fill(two_to(bits) - 1);
        }
        let [left, right] = casteljau::halve(&row);
        for (level, first) in left.iter().enumerate() {
            let last = length - 1 - level;
            for (rounded, exact) in [(first, &row[0]), (&right[last], &row[last])] {
                let error = ((rounded.clone() << level) - exact).abs();
                assert!(error <= Integer::from(casteljau::rounding_error(length)) << level);
            }
            row = row.windows(2).map(|pair| Integer::from(&pair[0] + &pair[1])).collect();
        }
    }

    #[test]
    fn evaluations_hold_the_exact_value(seed: u64, length in 1usize..30, size in -150i64..150, precision in 20u32..400) {
        let random = &mut random(seed, 0);
        let f = dense(length, 600, random);
        let x = Dyadic::new(integer(precision, random), size - i64::from(precision));
        let tolerance = largest_term(&f, &x) - i64::from(precision);
        assert!(holds(&evaluate(&f, &x, tolerance), &value(&f, &x.to_rational())));
        let ball = Ball::exact(x).widened(Magnitude::power_of_two(size - random.random_range(10..500)));
        let result = Powers::new(&ball, length, precision).evaluate(&f);
        assert!(holds(&result, &value(&f, &ball.to_interval().high.to_rational())));
    }

    #[test]
    fn roots_match_sturm(seed: u64, count in 1usize..5, bits in 0u32..90, stride in 1usize..4, precision in 0u32..140) {
        let random = &mut random(seed, 0);
        let factors: Vec<_> = (0..count).map(|_| dense(random.random_range(2..6), bits, random)).collect();
        let g = product(&factors);
        let mut f = vec![Integer::new(); (g.len() - 1) * stride + 1];
        f.iter_mut().step_by(stride).zip(g).for_each(|(a, b)| *a = b);
        if random.random() {
            f.insert(0, Integer::new());
        }
        check_against_sturm(&f, precision);
    }

    #[test]
    fn perturbed_multiple_roots_match_sturm(seed: u64, multiplicity in 2usize..6, closeness in 0u32..700) {
        let random = &mut random(seed, 0);
        let mut factors = vec![dense(random.random_range(2..4), 12, random); multiplicity];
        factors.extend([dense(3, 40, random), vec![two_to(closeness)]]);
        let mut f = product(&factors);
        f[random.random_range(0..2)] += integer(2, random);
        check_against_sturm(&f, 64);
    }

    #[test]
    fn rational_roots_are_exact(seed: u64, count in 1usize..8, bits in 0u32..1500) {
        let random = &mut random(seed, 0);
        let mut expected: Vec<_> = (0..count).map(|_| dense(2, bits, random)).map(|n| Rational::from((&n[0], &n[1]))).collect();
        expected.sort();
        expected.dedup();
        let mut factors: Vec<_> = expected.iter().map(|x| vec![-x.numer().clone(), x.denom().clone()]).collect();
        // These have a root modulo every prime, and none in Q.
        factors.extend([2, 3, 6].map(|n| poly(&[-n, 0, 1])));
        let found = roots(&product(&factors), 32);
        assert_eq!(found.len(), expected.len() + 6);
        assert_eq!(found.into_iter().filter_map(|root| root.exact).flatten().collect::<Vec<_>>(), expected);
    }

    /// The points are (a ± b√d)/3 for small vectors a and b, so many coordinates agree or vanish.
    #[test]
    fn boxes_hold_known_points(seed: u64, count in 1usize..7, precision in 0u32..200) {
        let random = &mut random(seed, 0);
        let squares = &[2i64, 3, 5, 7, 11, 13][..count];
        let centers: Vec<_> = squares.iter().map(|_| integer(random.random_range(0..80), random)).collect();
        let factors: Vec<_> = centers.iter().zip(squares).map(|(c, d)| vec![c.clone().pow(2) - d, -2 * c.clone(), Integer::from(1)]).collect();
        let mut parts = [(); 3].map(|()| squares.iter().map(|_| [(); 2].map(|()| random.random_range(-1..2i64))).collect::<Vec<_>>());
        parts[2].iter_mut().for_each(|part| part[1] = 1);
        let coordinate = |parts: &Vec<[i64; 2]>| {
            let mut numerator = vec![Integer::new(); 2 * count];
            for (j, [a, b]) in parts.iter().enumerate() {
                let mut terms = factors.clone();
                terms[j] = vec![2 * (centers[j].clone() * a - b * squares[j]), Integer::from(-2 * a)];
                numerator.iter_mut().zip(product(&terms)).for_each(|(sum, term)| *sum += term);
            }
            Coordinate { numerator, scale: Integer::from(3) }
        };
        let found = solve(&factors, Parameter::Form(vec![1; 3]), parts.iter().map(coordinate).collect(), precision);
        assert_eq!(found.len(), 2 * count);
        for (j, sign) in (0..count).flat_map(|j| [(j, 1), (j, -1)]) {
            let root = Rational::from(((two_to(2000) * squares[j]).sqrt() * sign, two_to(1000)));
            let point = parts.each_ref().map(|parts| (root.clone() * parts[j][1] + parts[j][0]) / 3);
            let solution = found.iter().find(|s| s.bounds.iter().zip(&point).all(|(side, x)| side.contains(x)));
            assert_eq!(solution.map(|s| (s.multiplicity, &s.exact)), Some((j + 1, &None)));
            let rational = parts.each_ref().map(|parts| (parts[j][1] == 0).then(|| Rational::from((parts[j][0], 3))));
            assert_eq!(solution.unwrap().rational, rational);
        }
    }
}

/// The rational coordinates of each real solution, with `?` for the others.
fn rational_coordinates(text: &str, precision: u32) -> Vec<String> {
    let (system, points) = crate::certify::tests::solved(text);
    let show = |x: &Option<Rational>| x.as_ref().map_or("?".into(), Rational::to_string);
    let row = |solution: &RealSolution| {
        for side in &solution.bounds {
            assert!(
                side.width() << i64::from(precision) <= side.low.clone().max(-side.high.clone())
            );
        }
        solution.rational.iter().map(show).collect::<Vec<_>>().join(" ")
    };
    real_solutions(&system, &points, precision).iter().map(row).collect()
}

#[test]
fn fractions_of_any_height_are_found_in_small_systems() {
    let random = &mut random(3, 0);
    for round in 0..60 {
        let [p, q] = [(); 2].map(|()| integer(random.random_range(0..=round * round), random));
        let r = Rational::from((p, q));
        // At y = ±√2 the coordinate is r, and at y = ±√3 it is only very near r.
        let text = format!("x,y\n0\n(y^2-2)*(y^2-3), x-({r})-(y^2-2)*y/2^{}", 20 * round);
        let mut found = rational_coordinates(&text, [1, 128][round as usize % 2]);
        found.sort();
        assert_eq!(found, [&format!("{r} ?"), &format!("{r} ?"), "? ?", "? ?"], "{text}");
    }
}

#[test]
fn zero_is_told_from_a_tiny_number() {
    let text = "x,y\n0\n(y^2-2)*(y^2-3), x-(y^2-2)*y/10^3000";
    assert_eq!(rational_coordinates(text, 64), ["? ?", "0 ?", "0 ?", "? ?"]);
}

#[test]
fn a_large_system_shows_short_fractions_and_constants() {
    let (tall, short) =
        (Integer::from(3).pow(500), Rational::from((two_to(50) - 1, two_to(50) - 3)));
    let text = format!("x,y,z\n0\nx-1/{tall}, y-{short}-(z^2-2)*z, (z^2-2)*(z^210+z+1)");
    assert_eq!(rational_coordinates(&text, 16), vec![format!("1/{tall} {short} ?"); 2]);
}

#[test]
fn mignotte_clusters_are_parted() {
    for (degree, bits) in [(5, 20), (20, 30), (64, 100), (201, 64)] {
        let a = two_to(bits) - 1u32;
        let mut f = vec![Integer::from(-2), 4 * a.clone(), -2 * a.pow(2)];
        f.resize(degree, Integer::new());
        f.push(Integer::from(1));
        let found = roots(&f, 128);
        assert_eq!(found.len(), 4 - degree % 2);
        for Interval { low, high } in found.iter().map(|root| &root.bounds[0]) {
            assert_ne!(value(&f, &low.to_rational()).cmp0(), value(&f, &high.to_rational()).cmp0());
        }
    }
}

#[test]
fn huge_and_tiny_roots_match_sturm() {
    let tiny = |n| vec![Integer::from(n), Integer::from(1), two_to(3000)];
    let huge = |n| tiny(n).into_iter().rev().collect();
    check_against_sturm(
        &product(&[tiny(-2), tiny(-3), huge(-5), huge(-7), poly(&[-1, 1, 1])]),
        128,
    );
}

#[test]
fn wilkinson_roots_are_points() {
    let factors: Vec<_> = (-20..=150).map(|k| poly(&[-k, 1])).collect();
    let found = roots(&product(&factors), 128).into_iter().map(|root| root.bounds);
    assert!(found.eq((-20..=150).map(|k| vec![Interval::point(Dyadic::new(k, 0))])));
}

#[test]
fn chebyshev_roots_do_not_depend_on_threads() {
    let (mut previous, mut current) = (poly(&[1]), poly(&[-1, 2]));
    for _ in 1..256 {
        let mut next = product(&[current.clone(), poly(&[-2, 4])]);
        next.iter_mut().zip(previous).for_each(|(a, b)| *a -= b);
        previous = std::mem::replace(&mut current, next);
    }
    let [one, four] = [1, 4].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| roots(&current, 128))
    });
    assert_eq!((one.len(), &one), (256, &four));
    for (k, root) in one.iter().enumerate() {
        let expected = ((k as f64 + 0.5) * std::f64::consts::PI / 512.0).sin().powi(2);
        assert!((root.bounds[0].low.to_rational().to_f64() - expected).abs() < 1e-14);
        assert!(root.bounds[0].low.mantissa.significant_bits() <= 131);
    }
}
