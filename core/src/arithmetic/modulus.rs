//! Scalar arithmetic modulo a prime below 2^63.

use rug::{Integer, Rational};

/// How many limbs of a long integer are reduced with one dot product.
const BLOCK_LIMBS: usize = 16;

/// A modulus in `2..2^63`. Arguments and results of its operations lie in `0..p`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modulus {
    p: u64,
    /// Shifting p left by this many bits sets its top bit.
    shift: u32,
    /// floor((2^128 - 1) / (p << shift)) - 2^64, for Möller and Granlund's division.
    reciprocal: u64,
}

impl Modulus {
    pub fn new(p: u64) -> Self {
        assert!((2..1 << 63).contains(&p));
        let shift = p.leading_zeros();
        let reciprocal = (u128::MAX / u128::from(p << shift)) as u64;
        Self { p, shift, reciprocal }
    }

    #[inline]
    pub fn get(self) -> u64 {
        self.p
    }

    #[inline]
    pub fn add(self, a: u64, b: u64) -> u64 {
        let sum = a + b;
        sum.min(sum.wrapping_sub(self.p))
    }

    #[inline]
    pub fn sub(self, a: u64, b: u64) -> u64 {
        let difference = a.wrapping_sub(b);
        difference.min(difference.wrapping_add(self.p))
    }

    #[inline]
    pub fn neg(self, a: u64) -> u64 {
        self.sub(0, a)
    }

    #[inline]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b))
    }

    /// The dot product, over the length of the shorter slice. The words of `a` need not be reduced.
    pub fn dot(self, a: &[u64], b: &[u64]) -> u64 {
        let room = u128::from(self.p) << 64;
        let add = |sum: u128, (&x, &y): (&u64, &u64)| {
            let sum = sum + u128::from(x) * u128::from(y);
            if sum >= room { sum - room } else { sum }
        };
        self.reduce(a.iter().zip(b).fold(0, add))
    }

    /// The residue of `x`, which must be below p·2^64.
    #[inline]
    pub fn reduce(self, x: u128) -> u64 {
        let (x, divisor) = (x << self.shift, self.p << self.shift);
        let estimate = (u128::from(self.reciprocal) * (x >> 64)).wrapping_add(x);
        let quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let mut rest = (x as u64).wrapping_sub(quotient.wrapping_mul(divisor));
        if rest > estimate as u64 {
            rest = rest.wrapping_add(divisor);
        }
        rest.min(rest.wrapping_sub(divisor)) >> self.shift
    }

    pub fn pow(self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = 1;
        while exponent > 0 {
            if exponent & 1 == 1 {
                power = self.mul(power, base);
            }
            base = self.mul(base, base);
            exponent >>= 1;
        }
        power
    }

    /// The inverse of `a`, or zero for zero.
    pub fn inv(self, a: u64) -> u64 {
        let (mut r0, mut r1, mut t0, mut t1) = (self.p, a, 0i64, 1i64);
        while r1 != 0 {
            let quotient = r0 / r1;
            (r0, r1) = (r1, r0 - quotient * r1);
            (t0, t1) = (t1, t0 - quotient as i64 * t1);
        }
        self.of_signed(t0)
    }

    pub fn of_signed(self, x: i64) -> u64 {
        x.rem_euclid(self.p as i64) as u64
    }

    pub fn of_integer(self, x: &Integer) -> u64 {
        let step = |high: u64, limb: &u64| self.reduce(u128::from(high) << 64 | u128::from(*limb));
        let magnitude = match x.as_limbs() {
            short if short.len() <= 2 * BLOCK_LIMBS => short.iter().rev().fold(0, step),
            long => {
                // The products within a block do not wait for each other, as Horner's steps do.
                let mut powers = [1; BLOCK_LIMBS + 1];
                (1..=BLOCK_LIMBS).for_each(|k| powers[k] = step(powers[k - 1], &0));
                let shifted = |high| self.mul(high, powers[BLOCK_LIMBS]);
                let block = |high, limbs| self.add(shifted(high), self.dot(limbs, &powers));
                long.chunks(BLOCK_LIMBS).rev().fold(0, block)
            }
        };
        if x.is_negative() { self.neg(magnitude) } else { magnitude }
    }

    /// The residue of `x`, or `None` if the prime divides its denominator.
    pub fn of_rational(self, x: &Rational) -> Option<u64> {
        let denominator = self.of_integer(x.denom());
        (denominator != 0).then(|| self.mul(self.of_integer(x.numer()), self.inv(denominator)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::Rng;

    #[test]
    fn agrees_with_wide_remainders() {
        let mut random = crate::arithmetic::random(1, 0);
        for p in [2, 3, 251, (1 << 31) - 1, (1 << 61) - 1, (1 << 63) - 25] {
            let modulus = Modulus::new(p);
            let samples = (0..500).map(|_| (random.random_range(0..p), random.random_range(0..p)));
            for (a, b) in samples.chain([(p - 1, p - 1), (0, 0)]) {
                let (x, y, q) = (u128::from(a), u128::from(b), u128::from(p));
                assert_eq!(u128::from(modulus.mul(a, b)), x * y % q);
                assert_eq!(u128::from(modulus.add(a, b)), (x + y) % q);
                assert_eq!(u128::from(modulus.sub(a, b)), (x + q - y) % q);
                assert_eq!(modulus.mul(a, modulus.inv(a)), u64::from(a != 0));
                assert_eq!(u128::from(modulus.dot(&[a; 9], &[b; 10])), x * y % q * 9 % q);
                let big = b - (Integer::from(a) << (130 + 3000 * (b % 2) as u32));
                assert_eq!(modulus.of_integer(&big), big.modulo(&Integer::from(p)));
            }
        }
    }
}
