//! Polynomials modulo a prime power. Results have coefficients in `0..modulus`, and may have
//! leading zeros.

use crate::cancel;
use crate::univariate::integral;
use rug::Integer;

/// A division by Newton's reciprocal costs about as much as a schoolbook division of this degree.
const NEWTON_DEGREE: usize = 24;

pub fn reduced(f: &[Integer], modulus: &Integer) -> Vec<Integer> {
    cancel::poll();
    f.iter().map(|c| c.modulo_ref(modulus).into()).collect()
}

/// The lowest `count` coefficients of a·b.
fn low_product(a: &[Integer], b: &[Integer], count: usize, modulus: &Integer) -> Vec<Integer> {
    let mut product = integral::mul(&a[..a.len().min(count)], &b[..b.len().min(count)]);
    product.resize(count, Integer::new());
    reduced(&product, modulus)
}

/// The product of monic polynomials, by halves so that the operands are balanced.
pub fn product(factors: &[&[Integer]], modulus: &Integer) -> Vec<Integer> {
    match factors {
        [] => vec![1.into()],
        [only] => only.to_vec(),
        _ => {
            let (left, right) = factors.split_at(factors.len() / 2);
            reduced(&integral::mul(&product(left, modulus), &product(right, modulus)), modulus)
        }
    }
}

/// A monic polynomial, prepared for division.
pub struct Divisor<'a> {
    polynomial: Vec<Integer>,
    /// The first terms of the series 1/h, where h is the polynomial reversed. A short polynomial
    /// needs none.
    reciprocal: Option<Vec<Integer>>,
    modulus: &'a Integer,
}

impl<'a> Divisor<'a> {
    /// Prepares for quotients of up to `count` coefficients.
    pub fn new(polynomial: &[Integer], count: usize, modulus: &'a Integer) -> Self {
        let reciprocal = (polynomial.len() > NEWTON_DEGREE).then(|| {
            let reversed: Vec<Integer> = polynomial.iter().rev().cloned().collect();
            reciprocal(&reversed, count, modulus)
        });
        Self { polynomial: polynomial.to_vec(), reciprocal, modulus }
    }

    /// The same polynomial modulo a divisor of the modulus.
    pub fn truncated<'b>(&self, modulus: &'b Integer) -> Divisor<'b> {
        let reciprocal = self.reciprocal.as_ref().map(|series| reduced(series, modulus));
        Divisor { polynomial: reduced(&self.polynomial, modulus), reciprocal, modulus }
    }

    /// The quotient and the remainder of any polynomial over Z.
    pub fn div_rem(&self, f: &[Integer]) -> (Vec<Integer>, Vec<Integer>) {
        let (degree, modulus) = (self.polynomial.len() - 1, self.modulus);
        let mut rest = reduced(f, modulus);
        let count = rest.len().saturating_sub(degree);
        let mut quotient = Vec::with_capacity(count);
        if let Some(reciprocal) = &self.reciprocal {
            assert!(count <= reciprocal.len());
            let top: Vec<Integer> = rest.drain(rest.len() - count..).rev().collect();
            quotient = low_product(&top, reciprocal, count, modulus);
            quotient.reverse();
            let multiple = low_product(&quotient, &self.polynomial, degree, modulus);
            rest.iter_mut().zip(multiple).for_each(|(c, x)| *c -= x);
        } else {
            for k in (0..count).rev() {
                cancel::poll();
                let top = rest.remove(k + degree).modulo(modulus);
                rest[k..].iter_mut().zip(&self.polynomial).for_each(|(c, x)| *c -= x * &top);
                quotient.push(top);
            }
            quotient.reverse();
        }
        (quotient, reduced(&rest, modulus))
    }

    /// The remainder of a·b.
    pub fn mul(&self, a: &[Integer], b: &[Integer]) -> Vec<Integer> {
        self.div_rem(&integral::mul(a, b)).1
    }
}

/// The first `count` terms of 1/h by Newton's iteration, for a series h that starts with 1.
fn reciprocal(h: &[Integer], count: usize, modulus: &Integer) -> Vec<Integer> {
    if count <= 1 {
        return vec![1.into()];
    }
    let mut series = reciprocal(h, count.div_ceil(2), modulus);
    let known = series.len();
    let error = low_product(h, &series, count, modulus);
    let correction = low_product(&error[known..], &series, count - known, modulus);
    series.extend(correction.into_iter().map(|c| (-c).modulo(modulus)));
    series
}
