//! Polynomials in one variable over a prime field.
//!
//! Residues go in as the coefficients of a [`Poly`], and products, gcds, factors and roots
//! come out. [`Quotient`] computes modulo a fixed polynomial, and [`minimal_recurrence`] is
//! Berlekamp–Massey. Read this file first, then `product.rs`, on which the fast algorithms stand.

mod composition;
mod division;
mod factors;
pub(crate) mod gcd;
mod horner;
pub(crate) mod integral;
mod irreducible;
mod massey;
mod product;
mod quotient;
mod spectrum;
#[cfg(test)]
mod tests;
mod traces;

pub use massey::minimal_recurrence;
pub use quotient::Quotient;

use crate::arithmetic::Modulus;

/// A dense polynomial modulo a prime. It does not store the prime, which each operation takes as an
/// argument. The default is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Poly {
    coefficients: Vec<u64>,
}

impl Poly {
    /// The coefficients must be reduced, and ascend by degree. Leading zeros are dropped.
    pub fn new(mut coefficients: Vec<u64>) -> Self {
        while coefficients.last() == Some(&0) {
            coefficients.pop();
        }
        Self { coefficients }
    }

    pub fn one() -> Self {
        Self::new(vec![1])
    }

    pub fn variable() -> Self {
        Self::new(vec![0, 1])
    }

    /// The coefficients by ascending degree, without leading zeros.
    pub fn coefficients(&self) -> &[u64] {
        &self.coefficients
    }

    /// The degree, or `None` for the zero polynomial.
    pub fn degree(&self) -> Option<usize> {
        self.len().checked_sub(1)
    }

    pub fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    /// The leading coefficient, or zero for the zero polynomial.
    pub fn leading(&self) -> u64 {
        self.coefficients.last().copied().unwrap_or(0)
    }

    pub fn add(&self, other: &Self, modulus: Modulus) -> Self {
        self.combine(other, |a, b| modulus.add(a, b))
    }

    pub fn sub(&self, other: &Self, modulus: Modulus) -> Self {
        self.combine(other, |a, b| modulus.sub(a, b))
    }

    pub fn scale(&self, factor: u64, modulus: Modulus) -> Self {
        Self::new(self.coefficients.iter().map(|&c| modulus.mul(c, factor)).collect())
    }

    pub fn mul(&self, other: &Self, modulus: Modulus) -> Self {
        Self::new(product::low(&self.coefficients, &other.coefficients, usize::MAX, modulus))
    }

    /// The multiple with leading coefficient 1. The zero polynomial stays zero.
    pub fn monic(&self, modulus: Modulus) -> Self {
        self.scale(modulus.inv(self.leading()), modulus)
    }

    pub fn derivative(&self, modulus: Modulus) -> Self {
        let terms = self.coefficients.iter().zip(0u64..).skip(1);
        Self::new(terms.map(|(&c, exponent)| modulus.mul(c, exponent % modulus.get())).collect())
    }

    pub fn evaluate(&self, point: u64, modulus: Modulus) -> u64 {
        self.coefficients.iter().rev().fold(0, |sum, &c| modulus.add(modulus.mul(sum, point), c))
    }

    fn len(&self) -> usize {
        self.coefficients.len()
    }

    /// Applies `operation` to the coefficients of each degree. `operation(a, 0)` must be `a`.
    fn combine(&self, other: &Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        let mut result = self.coefficients.clone();
        result.resize(self.len().max(other.len()), 0);
        for (a, &b) in result.iter_mut().zip(&other.coefficients) {
            *a = operation(*a, b);
        }
        Self::new(result)
    }
}
