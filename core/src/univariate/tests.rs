use super::*;
use crate::arithmetic::{Random, random};
use rand::Rng;
use std::collections::BTreeSet;

const LENGTHS: [usize; 8] = [0, 1, 2, 3, 47, 48, 65, 450];

fn fields() -> impl Iterator<Item = (Modulus, Random)> {
    let primes = [2, 3, 5, 257, (1 << 31) - 1, (1 << 61) - 1, (1 << 63) - 25];
    primes.into_iter().map(|p| (Modulus::new(p), random(1, p)))
}

fn sample(length: usize, modulus: Modulus, random: &mut Random) -> Poly {
    let lowest = |degree| u64::from(degree + 1 == length);
    Poly::new(
        (0..length).map(|degree| random.random_range(lowest(degree)..modulus.get())).collect(),
    )
}

fn naive_product(a: &Poly, b: &Poly, modulus: Modulus) -> Poly {
    let mut product = vec![0; a.len() + b.len()];
    for (i, &x) in a.coefficients().iter().enumerate() {
        for (j, &y) in b.coefficients().iter().enumerate() {
            product[i + j] = modulus.add(product[i + j], modulus.mul(x, y));
        }
    }
    Poly::new(product)
}

fn power(base: &Poly, exponent: usize, modulus: Modulus) -> Poly {
    (0..exponent).fold(Poly::one(), |power, _| naive_product(&power, base, modulus))
}

#[test]
fn products_agree_with_the_naive_one() {
    for (modulus, mut random) in fields() {
        for m in LENGTHS {
            let a = sample(m, modulus, &mut random);
            let largest = Poly::new(vec![modulus.get() - 1; m]);
            assert_eq!(largest.mul(&largest, modulus), naive_product(&largest, &largest, modulus));
            for b in LENGTHS.map(|n| sample(n, modulus, &mut random)) {
                assert_eq!(a.mul(&b, modulus), naive_product(&a, &b, modulus));
            }
        }
    }
}

#[test]
fn transforms_multiply_the_largest_coefficients_on_every_kernel() {
    // For each number of fixed primes, a modulus that it only just covers at this length.
    let primes = [1439, 45_500_003, 1_440_000_000_013, 45_000_000_000_000_011, (1 << 63) - 25];
    for (kernel, p) in crate::kernel::Kernel::available().flat_map(|k| primes.map(|p| (k, p))) {
        let modulus = Modulus::new(p);
        let [a, b] = [p / 2, p / 2 + 1].map(|c| Poly::new(vec![c; 480]));
        let multiplier = spectrum::Multiplier::new(kernel, a.coefficients(), 480, modulus);
        for other in [&a, &b] {
            let product = Poly::new(multiplier.times(other.coefficients(), 959));
            assert_eq!(product, naive_product(&a, other, modulus));
        }
    }
}

#[test]
fn a_product_beyond_the_longest_transform_has_the_right_values() {
    let (modulus, mut random) = (Modulus::new(257), random(1, 0));
    let [a, b] = [1 << 20, 50].map(|length| sample(length, modulus, &mut random));
    let product = a.mul(&b, modulus);
    for x in 1..9 {
        let expected = modulus.mul(a.evaluate(x, modulus), b.evaluate(x, modulus));
        assert_eq!(product.evaluate(x, modulus), expected);
    }
}

#[test]
fn division_undoes_a_product() {
    for (modulus, mut random) in fields() {
        for &n in &LENGTHS[1..] {
            let divisor = sample(n, modulus, &mut random);
            let ring = Quotient::new(divisor.clone(), modulus);
            for m in LENGTHS.into_iter().chain([n - 1]) {
                let [quotient, rest] =
                    [m, n - 1].map(|length| sample(length, modulus, &mut random));
                let dividend = naive_product(&quotient, &divisor, modulus).add(&rest, modulus);
                assert_eq!(ring.reduce(&dividend), rest);
                assert_eq!(dividend.div_rem(&divisor, modulus), (quotient, rest));
            }
        }
    }
}

#[test]
fn inverses_exist_exactly_for_coprime_polynomials() {
    for (modulus, mut random) in fields() {
        for round in 0..40 {
            let [a, b, c] = [round, 2 + round % 17, 2 + round % 3]
                .map(|length| sample(length, modulus, &mut random));
            let gcd = a.gcd(&b, modulus);
            let [a, b] = [a, b].map(|f| {
                let (quotient, rest) = f.div_rem(&gcd, modulus);
                assert!(rest.is_zero());
                quotient
            });
            let ring = Quotient::new(b.clone(), modulus);
            assert_eq!(ring.mul(&a, &ring.inverse(&a).unwrap()), ring.reduce(&Poly::one()));
            let [a, b] = [a, b].map(|f| f.mul(&c, modulus));
            assert_eq!(a.gcd(&b, modulus), c.monic(modulus));
            assert_eq!(a.inverse_mod(&b, modulus), None);
        }
    }
}

#[test]
fn powers_agree_with_repeated_products() {
    for (modulus, mut random) in fields() {
        let [base, divisor] = [35, 30].map(|length| sample(length, modulus, &mut random));
        let ring = Quotient::new(divisor.clone(), modulus);
        for exponent in 0..12 {
            let expected = power(&base, exponent, modulus).div_rem(&divisor, modulus).1;
            assert_eq!(ring.pow(&base, exponent as u64), expected);
        }
    }
}

#[test]
fn squarefree_factors_rebuild_the_polynomial() {
    for (modulus, mut random) in fields() {
        for _ in 0..30 {
            let product = (0..4).fold(sample(1, modulus, &mut random), |product, _| {
                let factor = sample(random.random_range(1..5), modulus, &mut random);
                product.mul(&power(&factor, random.random_range(1..11), modulus), modulus)
            });
            let factors = product.squarefree_factors(modulus);
            assert!(factors.is_sorted_by(|a, b| a.1 < b.1));
            assert!(factors.iter().all(|(factor, _)| factor.len() > 1 && factor.leading() == 1));
            let powers = factors.iter().map(|(factor, exponent)| power(factor, *exponent, modulus));
            assert_eq!(powers.fold(Poly::one(), |a, b| a.mul(&b, modulus)), product.monic(modulus));
            let part = product.squarefree_part(modulus);
            assert_eq!(part.len(), 1 + factors.iter().map(|f| f.0.len() - 1).sum::<usize>());
            assert_eq!(part.gcd(&part.derivative(modulus), modulus), Poly::one());
        }
    }
}

#[test]
fn roots_are_those_planted() {
    for (modulus, mut random) in fields() {
        let p = modulus.get();
        let rootless = match (1..p).find(|&c| modulus.pow(c, p / 2) != 1) {
            Some(nonsquare) => Poly::new(vec![modulus.neg(nonsquare), 0, 1]),
            None => Poly::new(vec![1, 1, 1]),
        };
        for count in [0, 1, 2, 40] {
            let planted: Vec<u64> =
                (0..count).map(|i| random.random_range(0..p) * i.min(1)).collect();
            let linear = planted.iter().map(|&root| Poly::new(vec![modulus.neg(root), 1]));
            let product = linear.fold(rootless.scale(p - 1, modulus), |a, b| a.mul(&b, modulus));
            let expected = Vec::from_iter(BTreeSet::from_iter(planted));
            assert_eq!(product.mul(&product, modulus).roots(modulus, &mut random), expected);
        }
    }
}

#[test]
fn evaluation_agrees_with_term_by_term_powers() {
    for (modulus, mut random) in fields() {
        for (count, bound) in [(0, 1), (1, 1), (10, 2), (200, 4), (4, 10_000)] {
            let ring = Quotient::new(sample(7, modulus, &mut random), modulus);
            let point = [6, 6, 2].map(|length| sample(length, modulus, &mut random));
            let term = |_| {
                let exponents: Vec<u16> = (0..3).map(|_| random.random_range(0..bound)).collect();
                (random.random_range(0..modulus.get()), exponents)
            };
            let terms: Vec<_> = (0..count).map(term).collect();
            let expected = terms.iter().fold(Poly::default(), |sum, (constant, exponents)| {
                let powers = point.iter().zip(exponents).map(|(x, &e)| ring.pow(x, e.into()));
                let term = powers.fold(Poly::new(vec![*constant]), |a, b| ring.mul(&a, &b));
                sum.add(&term, modulus)
            });
            assert_eq!(ring.evaluate(&terms, &point), expected);
        }
    }
}
