//! The greatest common divisor over Z, from its images modulo primes.
//!
//! Modulo a prime that divides neither leading coefficient, the gcd has at least its true degree.
//! So a polynomial of that degree which divides both inputs exactly is their gcd, whatever the
//! primes were. The monic gcd is lifted by rational reconstruction, so that the number of primes
//! follows its own height and not that of the inputs.

use rug::Integer;

use super::Poly;
use super::integral::{divides, exact_quotient};
use crate::arithmetic::{Modulus, PrimeSequence};
use crate::cancel;
use crate::lift::euclid;

/// A residue passes for a fraction if that is this many bits shorter than the modulus.
const MARGIN_BITS: u32 = 32;

/// Long division is used while the divisor or the quotient has at most this many coefficients, since
/// Kronecker substitution pads each of them to the size of the dividend's.
const LONG_DIVISION_LENGTH: usize = 64;

/// The gcd in Q\[t\], made primitive with a positive leading coefficient. Coefficients ascend by
/// degree, without leading zeros, so the zero polynomial is empty.
pub fn gcd(f: &[Integer], g: &[Integer]) -> Vec<Integer> {
    let (short, long) = if f.len() < g.len() { (f, g) } else { (g, f) };
    if short.is_empty() {
        return primitive_part(long.to_vec());
    }
    let mut lifted = MonicResidues::new(short.len());
    for modulus in PrimeSequence::new(62, 0).map(Modulus::new) {
        let Some(image) = gcd_modulo(long, short, modulus) else { continue };
        match image.len() {
            1 => return vec![Integer::from(1)],
            length if length > lifted.residues.len() => continue,
            length if length < lifted.residues.len() => lifted = MonicResidues::new(length),
            _ => {}
        }
        lifted.push(&image, modulus);
        let candidate = match lifted.primes {
            1 if image.len() == short.len() => Some(primitive_part(short.to_vec())),
            // Sixteen attempts for each doubling waste few primes, and cost little themselves.
            primes if primes % (1 << primes.ilog2().saturating_sub(4)) == 0 => lifted.reconstruct(),
            _ => None,
        };
        if let Some(common) = candidate.filter(|h| is_divisor(h, short) && is_divisor(h, long)) {
            return common;
        }
    }
    unreachable!("only finitely many primes are unlucky")
}

/// The monic gcd of the images, or `None` if the prime divides a leading coefficient.
fn gcd_modulo(f: &[Integer], g: &[Integer], modulus: Modulus) -> Option<Poly> {
    let image = |f: &[Integer]| {
        cancel::poll();
        let image = Poly::new(f.iter().map(|c| modulus.of_integer(c)).collect());
        (image.len() == f.len()).then_some(image)
    };
    Some(image(f)?.gcd(&image(g)?, modulus))
}

/// A monic polynomial over Q, modulo a product of primes.
struct MonicResidues {
    residues: Vec<Integer>,
    modulus: Integer,
    primes: u32,
}

impl MonicResidues {
    fn new(length: usize) -> Self {
        Self { residues: vec![Integer::new(); length], modulus: Integer::from(1), primes: 0 }
    }

    /// Adds a prime, by Garner's step of Chinese remaindering.
    fn push(&mut self, image: &Poly, prime: Modulus) {
        let inverse = prime.inv(prime.of_integer(&self.modulus));
        for (residue, &c) in self.residues.iter_mut().zip(image.coefficients()) {
            *residue += &self.modulus * prime.mul(prime.sub(c, prime.of_integer(residue)), inverse);
        }
        self.modulus *= prime.get();
        self.primes += 1;
    }

    /// A guess at the polynomial's primitive multiple, which has its degree.
    fn reconstruct(&self) -> Option<Vec<Integer>> {
        let centered = |c: &Integer, factor: &Integer| {
            (c.clone() * factor).div_rem_round(self.modulus.clone()).1
        };
        let mut common = Integer::from(1);
        for c in self.residues.iter().rev() {
            common *= euclid::denominator(centered(c, &common), &self.modulus, MARGIN_BITS)?;
        }
        let multiple: Vec<Integer> = self.residues.iter().map(|c| centered(c, &common)).collect();
        (multiple.last() == Some(&common)).then(|| primitive_part(multiple))
    }
}

fn primitive_part(mut f: Vec<Integer>) -> Vec<Integer> {
    let mut content = f.iter().fold(Integer::new(), |content, c| {
        cancel::poll();
        content.gcd(c)
    });
    if f.last().is_some_and(Integer::is_negative) {
        content = -content;
    }
    f.iter_mut().for_each(|c| c.div_exact_mut(&content));
    f
}

/// Whether the primitive `divisor`, which is no longer than `f`, divides it.
fn is_divisor(divisor: &[Integer], f: &[Integer]) -> bool {
    let is_long = divisor.len().min(f.len() + 1 - divisor.len()) > LONG_DIVISION_LENGTH;
    let packed = if is_long { divides(divisor, f) } else { None };
    packed.unwrap_or_else(|| exact_quotient(f.to_vec(), divisor).is_some())
}

#[cfg(test)]
mod tests {
    use super::super::integral::mul;
    use super::*;
    use crate::arithmetic::{Random, random};
    use rand::Rng;

    fn dense(length: usize, words: u32, random: &mut Random) -> Vec<Integer> {
        let coefficient = |_| {
            let first =
                Integer::from(random.random_range(1..4) * [-1, 1][random.random_range(0..2)]);
            (0..random.random_range(0..=words))
                .fold(first, |c, _| (c << 32) + random.random::<u16>())
        };
        (0..length).map(coefficient).collect()
    }

    /// Euclid's algorithm on primitive pseudo-remainders.
    fn naive(f: &[Integer], g: &[Integer]) -> Vec<Integer> {
        let Some(leading) = g.last() else { return primitive_part(f.to_vec()) };
        let mut rest = f.to_vec();
        while rest.len() >= g.len() || rest.last().is_some_and(Integer::is_zero) {
            let top = rest.pop().unwrap();
            rest.iter_mut().for_each(|a| *a *= leading);
            rest.iter_mut().rev().zip(g.iter().rev().skip(1)).for_each(|(a, b)| *a -= b * &top);
        }
        naive(g, &primitive_part(rest))
    }

    #[test]
    fn agrees_with_euclid() {
        let random = &mut random(1, 0);
        for round in 0..400 {
            let [common, a, b] =
                [(); 3].map(|()| dense(random.random_range(0..7), round % 9, random));
            let (f, g) = (mul(&common, &a), mul(&common, &b));
            assert_eq!(gcd(&f, &g), naive(&f, &g));
        }
    }

    #[test]
    fn finds_a_long_factor() {
        let random = &mut random(2, 0);
        let [common, a, b] = [(); 3].map(|()| dense(100, 5, random));
        assert_eq!(gcd(&mul(&common, &a), &mul(&common, &b)), primitive_part(common));
    }

    #[test]
    fn unlucky_primes_do_not_mislead() {
        let primes: Vec<u64> = PrimeSequence::new(62, 0).take(6).collect();
        let linear = |a: Integer, b: Integer| vec![a, b];
        for chosen in 1..64 {
            let unlucky = primes.iter().enumerate().filter(|(i, _)| chosen >> i & 1 == 1);
            let product: Integer = unlucky.map(|(_, &p)| Integer::from(p)).product();
            let tall = linear(Integer::from(Integer::u_pow_u(3, 150)), 2.into());
            for common in [tall, linear(1.into(), product.clone())] {
                let [f, g] = [Integer::from(1), product.clone() + 1]
                    .map(|constant| mul(&common, &linear(constant, 1.into())));
                assert_eq!(gcd(&f, &g), common);
            }
        }
    }
}
