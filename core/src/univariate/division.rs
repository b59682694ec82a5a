//! Division with remainder, and Euclid's algorithm.

use super::Poly;
use super::product::{self, SCHOOLBOOK_LENGTH};
use crate::arithmetic::Modulus;
use crate::cancel;

/// Newton's iteration costs about three products, so it pays later than a transform does.
const NEWTON_LENGTH: usize = 4 * SCHOOLBOOK_LENGTH;

impl Poly {
    /// The quotient and the remainder. The divisor must not be zero.
    pub fn div_rem(&self, divisor: &Self, modulus: Modulus) -> (Self, Self) {
        assert!(!divisor.is_zero(), "division by the zero polynomial");
        let count = (self.len() + 1).saturating_sub(divisor.len());
        let quotient = if count.min(divisor.len()) < NEWTON_LENGTH {
            self.schoolbook_quotient(divisor, count, modulus)
        } else {
            self.quotient_by_reciprocal(&divisor.reciprocal(count, modulus), count, modulus)
        };
        let remainder = self.remainder(&quotient, divisor, modulus);
        (quotient, remainder)
    }

    /// The monic greatest common divisor, or zero if both polynomials are zero. It takes quadratic
    /// time.
    pub fn gcd(&self, other: &Self, modulus: Modulus) -> Self {
        let (mut a, mut b) = (self.clone(), other.clone());
        while !b.is_zero() {
            cancel::poll();
            let remainder = a.div_rem(&b, modulus).1;
            (a, b) = (b, remainder);
        }
        a.monic(modulus)
    }

    /// The inverse modulo `divisor`, if the two are coprime. It takes quadratic time.
    pub fn inverse_mod(&self, divisor: &Self, modulus: Modulus) -> Option<Self> {
        let (mut a, mut b) = (divisor.clone(), self.div_rem(divisor, modulus).1);
        let (mut s, mut t) = (Self::default(), Self::one());
        while !b.is_zero() {
            cancel::poll();
            let (quotient, remainder) = a.div_rem(&b, modulus);
            let cofactor = s.sub_product(&quotient, &t, quotient.len() + t.len() - 1, modulus);
            (a, b, s, t) = (b, remainder, t, cofactor);
        }
        (a.len() == 1).then(|| s.scale(modulus.inv(a.leading()), modulus))
    }

    /// The first `count` terms of the power series 1/f, where f is this polynomial reversed.
    pub(super) fn reciprocal(&self, count: usize, modulus: Modulus) -> Vec<u64> {
        if count <= 1 {
            return vec![modulus.inv(self.leading())];
        }
        let mut series = self.reciprocal(count.div_ceil(2), modulus);
        let known = series.len();
        let mut error = product::low(&self.top(count), &series, count, modulus);
        error.resize(count, 0);
        let correction = product::low(&error[known..], &series, count - known, modulus);
        series.extend(correction.into_iter().map(|c| modulus.neg(c)));
        series
    }

    /// The quotient, which has `count` coefficients. `reciprocal` must hold at least as many terms
    /// of the divisor's [`Self::reciprocal`].
    pub(super) fn quotient_by_reciprocal(
        &self,
        reciprocal: &[u64],
        count: usize,
        modulus: Modulus,
    ) -> Self {
        let mut quotient = product::low(&self.top(count), reciprocal, count, modulus);
        quotient.reverse();
        Self::new(quotient)
    }

    pub(super) fn remainder(&self, quotient: &Self, divisor: &Self, modulus: Modulus) -> Self {
        self.sub_product(quotient, divisor, divisor.len() - 1, modulus)
    }

    fn schoolbook_quotient(&self, divisor: &Self, count: usize, modulus: Modulus) -> Self {
        let (top, inverse) = (divisor.top(count), modulus.inv(divisor.leading()));
        let mut quotient = Vec::with_capacity(count);
        for (step, c) in self.top(count).into_iter().enumerate() {
            let known = product::coefficient(&quotient, &top, step, modulus);
            quotient.push(modulus.mul(modulus.sub(c, known), inverse));
        }
        quotient.reverse();
        Self::new(quotient)
    }

    /// The lowest `count` coefficients of `self - a·b`.
    fn sub_product(&self, a: &Self, b: &Self, count: usize, modulus: Modulus) -> Self {
        let mut result = self.coefficients[..count.min(self.len())].to_vec();
        result.resize(count, 0);
        if let [constant, linear] = a.coefficients[..]
            && modulus.get() % 2 == 1
        {
            // A linear quotient is Euclid's usual step. Two products stay below p·2^64, so one of
            // Montgomery's reductions is enough, whose division by 2^64 is made up for beforehand.
            let (p, inverse) = (modulus.get(), word_inverse(modulus.get()));
            let [constant, linear] =
                [constant, linear].map(|c| modulus.reduce(u128::from(c) << 64));
            let wide = |x: u64, y: u64| u128::from(x) * u128::from(y);
            let mut below = 0;
            for (c, &x) in result.iter_mut().zip(b.coefficients.iter().chain(&[0])) {
                let sum = wide(constant, x) + wide(linear, below);
                let multiple = wide((sum as u64).wrapping_mul(inverse), p);
                *c = modulus.sub(*c, modulus.sub((sum >> 64) as u64, (multiple >> 64) as u64));
                below = x;
            }
        } else {
            let product = product::low(&a.coefficients, &b.coefficients, count, modulus);
            result.iter_mut().zip(product).for_each(|(c, x)| *c = modulus.sub(*c, x));
        }
        Self::new(result)
    }

    /// At most `count` coefficients, from the leading one down.
    pub(super) fn top(&self, count: usize) -> Vec<u64> {
        self.coefficients.iter().rev().take(count).copied().collect()
    }
}

/// The inverse of an odd number modulo 2^64. The number is its own inverse to 3 bits, and each step
/// of Newton's iteration doubles them.
fn word_inverse(odd: u64) -> u64 {
    (0..5).fold(odd, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))))
}
