//! Products of polynomials that are known to be irreducible must come apart into just those.

use super::*;
use crate::arithmetic::{PrimeSequence, Random, random};
use crate::univariate::integral::{add_multiple, exact_quotient, mul};
use rand::Rng;

fn integers(coefficients: &[i64]) -> Vec<Integer> {
    coefficients.iter().map(|&c| c.into()).collect()
}

fn product(factors: &[Vec<Integer>]) -> Vec<Integer> {
    factors.iter().fold(integers(&[1]), |product, factor| mul(&product, factor))
}

fn sorted(mut factors: Vec<Vec<Integer>>) -> Vec<Vec<Integer>> {
    factors.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    factors.dedup();
    factors
}

fn assert_recovers(factors: Vec<Vec<Integer>>) {
    let factors = sorted(factors);
    assert_eq!(irreducible_factors(&product(&factors)), factors);
}

/// The primitive part of f(a·t + b).
fn substituted(f: &[Integer], a: i64, b: i64) -> Vec<Integer> {
    primitive_part(f.iter().rev().fold(Vec::new(), |sum, c| {
        let mut sum = mul(&sum, &integers(&[b, a]));
        add_multiple(&mut sum, c, 0, &integers(&[1]));
        sum
    }))
}

/// A random polynomial that is irreducible by Eisenstein's criterion at 2.
fn eisenstein(degree: usize, digits: usize, random: &mut Random) -> Vec<Integer> {
    let mut draw = || (0..digits).fold(Integer::new(), |x, _| x * 9 + random.random_range(-4..5));
    let mut f: Vec<Integer> = (0..=degree).map(|_| draw() * 2).collect();
    f[0] = f[0].clone() * 2 + 2;
    f[degree] += 1;
    primitive_part(f)
}

/// The polynomial of the sums ±√p, whose local factors all have degree 1 or 2.
fn swinnerton_dyer(primes: &[i64]) -> Vec<Integer> {
    primes.iter().fold(integers(&[0, 1]), |f, &p| {
        // Horner's rule gives f(t + √p) = a + b·√p.
        let (mut a, mut b) = (Vec::new(), Vec::new());
        for c in f.iter().rev() {
            let (mut next_a, mut next_b) = (vec![c.clone()], a.clone());
            add_multiple(&mut next_a, &1.into(), 1, &a);
            add_multiple(&mut next_a, &p.into(), 0, &b);
            add_multiple(&mut next_b, &1.into(), 1, &b);
            (a, b) = (next_a, next_b);
        }
        let mut norm = mul(&a, &a);
        add_multiple(&mut norm, &(-p).into(), 0, &mul(&b, &b));
        norm
    })
}

fn binomial(leading: i64, degree: usize, constant: i64) -> Vec<Integer> {
    integers(&[&[constant][..], &vec![0; degree - 1], &[leading]].concat())
}

/// The factors of t^n - 1.
fn cyclotomic(n: usize) -> Vec<Vec<Integer>> {
    let mut factors: Vec<Vec<Integer>> = Vec::new();
    for d in (1..=n).filter(|&d| n.is_multiple_of(d)) {
        let divide = |f: Vec<Integer>, g: &Vec<Integer>| exact_quotient(f.clone(), g).unwrap_or(f);
        factors.push(factors.iter().fold(binomial(1, d, -1), divide));
    }
    factors
}

#[test]
fn constants_signs_contents_and_the_root_zero() {
    assert!(irreducible_factors(&[]).is_empty() && irreducible_factors(&[7.into()]).is_empty());
    assert_eq!(irreducible_factors(&integers(&[0, -3])), [integers(&[0, 1])]);
    let expected = [[-1, 2], [0, 1], [1, 2]].map(|factor| integers(&factor));
    assert_eq!(irreducible_factors(&integers(&[0, 6, 0, -24])), expected);
}

#[test]
fn random_products() {
    let mut random = random(1, 0);
    for round in 0..60 {
        let (most, digits) = ([2, 6, 30][round % 3], [1, 3, 40, 9][round % 4]);
        let factor = |_| eisenstein(random.random_range(1..=most), digits, &mut random);
        assert_recovers((0..1 + round % 7).map(factor).collect());
    }
}

#[test]
fn binomials() {
    assert_recovers(vec![binomial(53, 137, -59)]);
    assert_recovers(vec![binomial(2, 12, -3), binomial(1, 8, 2), binomial(1, 16, 1)]);
    assert_recovers(vec![integers(&[2, 2, 1]), integers(&[2, -2, 1])]);
    [1, 2, 30, 105, 128, 360].into_iter().for_each(|n| assert_recovers(cyclotomic(n)));
}

#[test]
fn many_local_factors_in_each_true_one() {
    let [small, large] = [&[2, 3, 5, 7][..], &[2, 3, 5, 7, 11, 13]].map(swinnerton_dyer);
    assert_recovers(vec![large.clone()]);
    assert_recovers(vec![substituted(&large, 3, 1), small.clone(), integers(&[1, 5])]);
    assert_recovers((1..6).map(|k| substituted(&small, k, 1)).collect());
    assert_recovers(cyclotomic(120).iter().map(|f| substituted(f, 2, 3)).collect());
}

#[test]
fn many_true_factors() {
    assert_recovers((1..40).flat_map(|k| [integers(&[k, 1]), integers(&[k, 1, 1])]).collect());
}

#[test]
fn primes_that_divide_the_leading_coefficient_or_the_discriminant_are_passed_over() {
    let all: Integer = PrimeSequence::new(24, 0).take(70).map(Integer::from).product();
    assert_recovers(vec![vec![1.into(), all.clone()], integers(&[1, 1, 1])]);
    assert_recovers(vec![vec![all + 1, 1.into()], integers(&[1, 1]), integers(&[-2, 0, 1])]);
}

#[test]
fn the_knapsack_alone_finds_the_factors() {
    let mut random = random(2, 0);
    for round in 0..40 {
        let factor = |_| eisenstein(random.random_range(1..9), 1 + round % 5 * 9, &mut random);
        let factors = sorted((0..2 + round % 6).map(factor).collect());
        let f = product(&factors);
        let Some(local) = LocalFactors::new(&f, 1) else { continue };
        let mut lifted = LiftedFactors::new(f, local.prime, &local.factors);
        if round % 4 == 0 {
            lifted.double_precision();
        }
        knapsack::remove_all_but_one(&mut lifted);
        assert_eq!(sorted(lifted.into_factors()), factors);
    }
}
