//! Arithmetic modulo a fixed polynomial.

use super::Poly;
use crate::arithmetic::Modulus;

/// The ring F_p\[t\]/(divisor). Results have lower degree than the divisor.
#[derive(Clone, Debug)]
pub struct Quotient {
    divisor: Poly,
    reciprocal: Vec<u64>,
    modulus: Modulus,
}

impl Quotient {
    /// The divisor must not be zero.
    pub fn new(divisor: Poly, modulus: Modulus) -> Self {
        assert!(!divisor.is_zero(), "division by the zero polynomial");
        Self { reciprocal: divisor.reciprocal(divisor.len() - 1, modulus), divisor, modulus }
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
        let quotient = a.quotient_by_reciprocal(&self.reciprocal, count, self.modulus);
        a.remainder(&quotient, &self.divisor, self.modulus)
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

    pub fn inverse(&self, a: &Poly) -> Option<Poly> {
        a.inverse_mod(&self.divisor, self.modulus)
    }
}
