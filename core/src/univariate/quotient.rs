//! Arithmetic modulo a fixed polynomial.

use super::Poly;
use super::product::{self, SCHOOLBOOK_LENGTH};
use super::spectrum::Multiplier;
use crate::arithmetic::Modulus;
use crate::cancel;
use crate::kernel::Kernel;
use crate::kernel::packed::MOST_POINTS;

/// The ring F_p\[t\]/(divisor). Results have lower degree than the divisor.
#[derive(Clone, Debug)]
pub struct Quotient {
    divisor: Poly,
    reciprocal: Vec<u64>,
    /// The reciprocal and the divisor, if they are long enough to be multiplied by transforms.
    multipliers: Option<[Multiplier; 2]>,
    modulus: Modulus,
}

impl Quotient {
    /// The divisor must not be zero.
    pub fn new(divisor: Poly, modulus: Modulus) -> Self {
        assert!(!divisor.is_zero(), "division by the zero polynomial");
        let (degree, reciprocal) =
            (divisor.len() - 1, divisor.reciprocal(divisor.len() - 1, modulus));
        let multiplier = |f: &[u64]| Multiplier::new(Kernel::current(), f, degree, modulus);
        let is_long = (SCHOOLBOOK_LENGTH..MOST_POINTS / 2).contains(&degree);
        let multipliers =
            is_long.then(|| [&reciprocal, &divisor.coefficients[..degree]].map(multiplier));
        Self { divisor, reciprocal, multipliers, modulus }
    }

    pub fn divisor(&self) -> &Poly {
        &self.divisor
    }

    pub fn modulus(&self) -> Modulus {
        self.modulus
    }

    /// The remainder of `a`. It costs two products if `a` has less than twice the divisor's degree.
    pub fn reduce(&self, a: &Poly) -> Poly {
        let count = (a.len() + 1).saturating_sub(self.divisor.len());
        if count > self.reciprocal.len() {
            return a.div_rem(&self.divisor, self.modulus).1;
        }
        let Some([reciprocal, divisor]) =
            self.multipliers.as_ref().filter(|_| count >= SCHOOLBOOK_LENGTH)
        else {
            let quotient = a.quotient_by_reciprocal(&self.reciprocal, count, self.modulus);
            return a.remainder(&quotient, &self.divisor, self.modulus);
        };
        let mut quotient = reciprocal.times(&a.top(count), count);
        quotient.reverse();
        let mut remainder = divisor.times(&quotient, self.divisor.len() - 1);
        remainder.iter_mut().zip(&a.coefficients).for_each(|(x, &c)| *x = self.modulus.sub(c, *x));
        Poly::new(remainder)
    }

    pub fn mul(&self, a: &Poly, b: &Poly) -> Poly {
        self.reduce(&a.mul(b, self.modulus))
    }

    pub fn pow(&self, base: &Poly, exponent: u64) -> Poly {
        let base = self.reduce(base);
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(
            self.reduce(&Poly::one()),
            |power, bit| {
                let square = self.mul(&power, &power);
                if exponent >> bit & 1 == 1 { self.mul(&square, &base) } else { square }
            },
        )
    }

    /// The powers of the reduced `base`, from the exponent 0 up to `last`.
    pub(super) fn powers(&self, base: &Poly, last: usize) -> Vec<Poly> {
        let mut powers = vec![self.reduce(&Poly::one())];
        for k in 0..last {
            cancel::poll();
            powers.push(self.mul(&powers[k], base));
        }
        powers
    }

    /// The coefficients of t^-1 down to t^-d in the expansion of a/divisor at infinity, where `a`
    /// is reduced and d is the divisor's degree.
    pub(super) fn expansion(&self, a: &Poly) -> Vec<u64> {
        let degree = self.divisor.len() - 1;
        let mut reversed = a.coefficients.clone();
        reversed.resize(degree, 0);
        reversed.reverse();
        match &self.multipliers {
            Some([reciprocal, _]) => reciprocal.times(&reversed, degree),
            None => product::low(&reversed, &self.reciprocal, degree, self.modulus),
        }
    }

    pub fn inverse(&self, a: &Poly) -> Option<Poly> {
        a.inverse_mod(&self.divisor, self.modulus)
    }
}
