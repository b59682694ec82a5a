//! The rational roots of an integer polynomial, by lifting its roots modulo small primes.

use rayon::prelude::*;
use rug::ops::RemRounding;
use rug::{Integer, Rational};

use super::annuli::annuli;
use crate::arithmetic::{Modulus, is_prime, random};
use crate::cancel;
use crate::univariate::Poly;

/// An irreducible polynomial typically has no root modulo one prime in three, and such a prime
/// proves that there is no rational root. This many primes are tried before a full lift.
const CHEAP_PRIMES: usize = 12;

/// A short lift stops at a modulus of about this many bits.
const SHORT_BITS: u32 = 64;

/// A full lift stops early at a root that shows in a residue of up to this many bits.
const RECONSTRUCTED_BITS: u32 = 2048;

/// Divides a square-free polynomial, not zero at 0, by its linear factors, and gives their roots.
pub fn remove_rational_roots(polynomial: &mut Vec<Integer>) -> Vec<Rational> {
    let mut found = Vec::new();
    let (mut tried, mut fewest) = (0, usize::MAX);
    for prime in primes() {
        cancel::poll();
        match &polynomial[..] {
            [_] => break,
            [constant, leading] => {
                found.push(-Rational::from((constant, leading)));
                *polynomial = vec![Integer::from(1)];
                break;
            }
            [.., leading] if Modulus::new(prime).of_integer(leading) == 0 => continue,
            _ => tried += 1,
        }
        let (simple, multiple) = roots_modulo(polynomial, Modulus::new(prime));
        // A full lift waits for a prime with few roots, and grows less choosy as primes go by.
        let patience = tried / CHEAP_PRIMES;
        let full = !multiple && patience > 0 && simple.len() < fewest.saturating_add(patience);
        // After one prime with simple roots alone, no root of small height is left.
        let short = tried == 1 || !multiple && fewest == usize::MAX;
        let mut unexplained = simple.len();
        let lifted = if short || full { lift(polynomial, prime, simple, full) } else { Vec::new() };
        for root in lifted {
            *polynomial = divided(polynomial, &root).expect("the roots are distinct");
            found.push(root);
            unexplained -= 1;
        }
        if full || !multiple && unexplained == 0 {
            break;
        }
        if !multiple {
            fewest = fewest.min(unexplained);
        }
    }
    found
}

/// The primes to try. They grow geometrically at first, since many roots collide modulo small ones.
fn primes() -> impl Iterator<Item = u64> {
    std::iter::successors(Some(101), |&p| (p + (p / 4).min(1 << 20)..).find(|&n| is_prime(n)))
}

/// The simple roots modulo a prime, and whether there are multiple roots too.
fn roots_modulo(polynomial: &[Integer], modulus: Modulus) -> (Vec<u64>, bool) {
    let image = Poly::new(polynomial.iter().map(|a| modulus.of_integer(a)).collect());
    // At the field's elements, x^p = x.
    let period = modulus.get() as usize - 1;
    let mut folded = vec![0; polynomial.len().min(period + 1)];
    for (k, &a) in image.coefficients().iter().enumerate() {
        let k = if k == 0 { 0 } else { (k - 1) % period + 1 };
        folded[k] = modulus.add(folded[k], a);
    }
    let mut roots = match Poly::new(folded) {
        folded if folded.is_zero() => (0..modulus.get()).collect(),
        folded => folded.roots(modulus, &mut random(0, 0)),
    };
    let (count, derivative) = (roots.len(), image.derivative(modulus));
    roots.retain(|&root| {
        cancel::poll();
        derivative.evaluate(root, modulus) != 0
    });
    let multiple = roots.len() < count;
    (roots, multiple)
}

/// Rational roots that are congruent to the simple roots modulo the prime: with `full` all of
/// them, and otherwise those of small height.
fn lift(polynomial: &[Integer], prime: u64, roots: Vec<u64>, full: bool) -> Vec<Rational> {
    // A rational root times the leading coefficient is an integer, of fewer bits than this.
    let leading = &polynomial[polynomial.len() - 1];
    let outer = annuli(polynomial).last().map_or(0, |annulus| annulus.outer.max(0));
    let enough = leading.significant_bits() + outer as u32 + 2;
    let bits = if full { enough } else { enough.min(SHORT_BITS) };
    let mut exponents = vec![bits.div_ceil(prime.ilog2())];
    while let Some(&exponent @ 3..) = exponents.last() {
        exponents.push(exponent.div_ceil(2));
    }
    let mut roots: Vec<Integer> = roots.into_iter().map(Integer::from).collect();
    let mut found = Vec::new();
    while let Some(exponent) = exponents.pop().filter(|_| !roots.is_empty()) {
        let modulus = Integer::from(Integer::u_pow_u(prime as u32, exponent));
        let reduced: Vec<_> = polynomial.iter().map(|a| Integer::from(a % &modulus)).collect();
        let advance = |root: &mut Integer| {
            newton(&reduced, root, &modulus);
            let candidate = match modulus.significant_bits() {
                bits if bits > enough => {
                    let multiple = Integer::from(&*root * leading).div_rem_round(modulus.clone()).1;
                    Rational::from((multiple, leading))
                }
                ..=RECONSTRUCTED_BITS => reconstruct(root, &modulus),
                _ => return None,
            };
            // Reconstruction may cancel the prime, and so give a root of another residue.
            let congruent =
                (&*root * candidate.denom().clone() - candidate.numer()).is_divisible(&modulus);
            (congruent && is_root(polynomial, &candidate)).then_some(candidate)
        };
        let lifted: Vec<_> = roots.par_iter_mut().map(advance).collect();
        let mut open = lifted.iter().map(Option::is_none);
        roots.retain(|_| open.next() == Some(true));
        found.extend(lifted.into_iter().flatten());
    }
    found
}

/// One step of Hensel lifting. `root` must be a simple root modulo at least the square root of
/// `modulus`.
fn newton(polynomial: &[Integer], root: &mut Integer, modulus: &Integer) {
    let (value, slope) = match modulus.to_i64() {
        Some(word) => {
            cancel::poll();
            let m = Modulus::new(word as u64);
            let x = m.of_integer(root);
            let horner = |(value, slope), c: &Integer| {
                (m.add(m.mul(value, x), m.of_integer(c)), m.add(m.mul(slope, x), value))
            };
            let (value, slope) = polynomial.iter().rev().fold((0, 0), horner);
            (Integer::from(value), Integer::from(slope))
        }
        None => polynomial.iter().rev().fold(
            Default::default(),
            |(value, slope): (Integer, Integer), c| {
                cancel::poll();
                let slope = (slope * &*root + &value) % modulus;
                ((value * &*root + c) % modulus, slope)
            },
        ),
    };
    let inverse = slope.invert(modulus).expect("the root is simple");
    *root = (&*root - value * inverse).rem_euc(modulus);
}

/// The fraction with this residue whose numerator and denominator are at most about the square root
/// of the modulus.
pub fn reconstruct(residue: &Integer, modulus: &Integer) -> Rational {
    let mut previous = (modulus.clone(), Integer::new());
    let mut current = (residue.clone(), Integer::from(1));
    while 2 * current.0.significant_bits() > modulus.significant_bits() {
        let (quotient, remainder) = previous.0.div_rem(current.0.clone());
        let next = (remainder, previous.1 - quotient * &current.1);
        previous = std::mem::replace(&mut current, next);
    }
    Rational::from(current)
}

/// Whether x is a root. Nearly all false candidates fail one of the two cheap tests of
/// divisibility.
fn is_root(polynomial: &[Integer], x: &Rational) -> bool {
    polynomial[0].is_divisible(x.numer())
        && polynomial[polynomial.len() - 1].is_divisible(x.denom())
        && divided(polynomial, x).is_some()
}

/// The quotient by the primitive linear polynomial with this root, if it divides.
fn divided(polynomial: &[Integer], root: &Rational) -> Option<Vec<Integer>> {
    let mut quotient = Vec::with_capacity(polynomial.len() - 1);
    let mut carry = Integer::new();
    for coefficient in polynomial[1..].iter().rev() {
        cancel::poll();
        let mut next = carry + coefficient;
        if !root.is_integer() {
            next.is_divisible(root.denom()).then(|| next.div_exact_mut(root.denom()))?;
        }
        carry = Integer::from(&next * root.numer());
        quotient.push(next);
    }
    quotient.reverse();
    (carry + &polynomial[0] == 0).then_some(quotient)
}
