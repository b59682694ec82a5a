//! Values of integer polynomials, with error bounds.
//!
//! Numbers are cut at whole limbs, which needs no copy, and each term gets only the limbs that
//! reach the result. B stands for 2^64.

use std::ptr::NonNull;

use gmp_mpfr_sys::gmp::mpz_t;
use rug::integer::BorrowInteger;
use rug::{Assign, Integer};

use super::dyadic::bit_length;
use super::{Ball, Dyadic, Magnitude};
use crate::cancel;

/// value / B^count, rounded towards zero.
fn without_limbs(value: &Integer, count: usize) -> BorrowInteger<'_> {
    let limbs = value.as_limbs();
    let kept = if count < limbs.len() { &limbs[count..] } else { &[0][..0] };
    let size = kept.len() as i32;
    let d = NonNull::from(kept).cast();
    // SAFETY: the limbs are only read, live as long as `value`, and end in one that is not zero.
    // Where there are none, the pointer is to a static zero, which GMP may read.
    unsafe { BorrowInteger::from_raw(mpz_t { alloc: size, size: size * value.cmp0() as i32, d }) }
}

/// value / B^count, rounded towards zero, for a count of either sign.
fn aligned<'a>(value: &'a Integer, count: i64, scratch: &'a mut Integer) -> BorrowInteger<'a> {
    if count >= 0 {
        return without_limbs(value, count as usize);
    }
    scratch.assign(value << (-64 * count) as usize);
    without_limbs(scratch, 0)
}

/// Returns (m, e) with x = m · B^e.
fn in_limbs(x: &Dyadic) -> (Integer, i64) {
    let x = x.clone().normalized();
    let exponent = x.exponent.div_euclid(64);
    (x.floor(64 * exponent).mantissa, exponent)
}

/// The logarithm of |x|, which must not be zero.
pub fn log2(x: &Dyadic) -> f64 {
    let (fraction, exponent) = x.mantissa.to_f64_exp();
    fraction.abs().log2() + (i64::from(exponent) + x.exponent) as f64
}

pub fn derivative(polynomial: &[Integer]) -> Vec<Integer> {
    polynomial.iter().enumerate().skip(1).map(|(k, a)| Integer::from(a * k)).collect()
}

/// About log2 of the polynomial's largest term at x ≠ 0. It is very negative for the zero
/// polynomial.
pub fn largest_term(polynomial: &[Integer], x: &Dyadic) -> i64 {
    let slope = log2(x);
    let terms = polynomial.iter().enumerate().filter(|(_, a)| !a.is_zero());
    let sizes = terms.map(|(k, a)| bit_length(a) + (k as f64 * slope) as i64);
    sizes.max().unwrap_or(i64::MIN / 4)
}

/// The value at x ≠ 0 by Horner's rule, within 2^tolerance. This is fast where x has few bits.
pub fn evaluate(polynomial: &[Integer], x: &Dyadic, tolerance: i64) -> Ball {
    // Step k errs by less than two of its units, which count |x|^k times. One more bit covers the
    // rounding of the logarithm.
    let share = tolerance - i64::from(polynomial.len().ilog2()) - 4;
    let slope = log2(x);
    let (factor, factor_unit) = in_limbs(x);
    let [mut sum, mut product, mut first, mut second] = [const { Integer::new() }; 4];
    let mut unit = None;
    for (k, coefficient) in polynomial.iter().enumerate().rev() {
        cancel::poll();
        let next = (share - (k as f64 * slope) as i64 - 1).div_euclid(64);
        product.assign(&sum * &factor);
        let excess = unit.map_or(0, |unit| next - unit - factor_unit);
        sum.assign(
            &*aligned(&product, excess, &mut first) + &*aligned(coefficient, next, &mut second),
        );
        unit = Some(next);
    }
    Ball::exact(Dyadic::new(sum, 64 * unit.unwrap_or(0)))
        .widened(Magnitude::power_of_two(tolerance))
}

/// The value at x with `accuracy` correct bits. The tolerance starts at 2^tolerance and shrinks
/// until that is reached, so the true value must not be zero.
pub fn nonzero_value(
    polynomial: &[Integer],
    x: &Dyadic,
    accuracy: i64,
    mut tolerance: i64,
) -> Ball {
    loop {
        let value = evaluate(polynomial, x, tolerance);
        let correct = if value.center.is_zero() { 0 } else { value.center.top() - tolerance - 2 };
        if correct >= accuracy.max(1) {
            return value;
        }
        tolerance -= match correct {
            1.. => accuracy - correct + 2,
            _ => ((largest_term(polynomial, x) - tolerance) / 2).max(64),
        };
    }
}

/// The powers of a number, shared by the polynomials that are evaluated there.
pub struct Powers {
    /// Each power is a pair (m, e) that stands for m · B^e.
    powers: Vec<(Integer, i64)>,
    /// A bound on the error of each power, relative to its approximation.
    error: Magnitude,
}

impl Powers {
    /// The first `count` powers. The radius of x must be below |x| / (4 · count).
    pub fn new(x: &Ball, count: usize, precision: u32) -> Self {
        let limbs = precision.div_ceil(64) as usize + 1;
        let (factor, factor_unit) = in_limbs(&x.center);
        let mut powers = vec![(Integer::from(1), 0)];
        let mut product = Integer::new();
        for k in 1..count {
            cancel::poll();
            let (previous, unit) = &powers[k - 1];
            product.assign(previous * &factor);
            let excess = product.as_limbs().len().saturating_sub(limbs);
            let power = Integer::clone(&without_limbs(&product, excess));
            powers.push((power, unit + factor_unit + excess as i64));
        }
        // (1 + ε)^k - 1 ≤ 2kε while kε ≤ 1.
        let step = x.radius.over(&x.center) + Magnitude::power_of_two(64 - 64 * limbs as i64);
        let error = step * Magnitude::new(2 * count as u64, 0);
        assert!(error.top() <= 1);
        Self { powers, error }
    }

    /// The value at x of a polynomial, which must have no more coefficients than there are powers.
    pub fn evaluate(&self, polynomial: &[Integer]) -> Ball {
        let powers = &self.powers[..polynomial.len()];
        let terms = || polynomial.iter().zip(powers).filter(|(a, _)| !a.is_zero());
        let Some(top) =
            terms().map(|(a, (power, unit))| bit_length(a) + bit_length(power) + 64 * unit).max()
        else {
            return Ball::zero();
        };
        let inherited = self.error << top;
        let unit = (inherited.top() - 2).div_euclid(64);
        let [mut sum, mut product, mut scratch] = [const { Integer::new() }; 3];
        for (a, (power, power_unit)) in terms() {
            cancel::poll();
            let lengths = [a, power].map(|n| n.as_limbs().len() as i64);
            let needed = lengths[0] + lengths[1] + power_unit - unit;
            if needed > 0 {
                // Each of the three cuts loses less than B^unit.
                let [i, j] = lengths.map(|length| (length - needed).max(0));
                product.assign(&*without_limbs(a, i as usize) * &*without_limbs(power, j as usize));
                sum += &*aligned(&product, unit - i - j - power_unit, &mut scratch);
            }
        }
        let error =
            (inherited + Magnitude::new(3, 64 * unit)) * Magnitude::new(powers.len() as u64, 0);
        Ball::exact(Dyadic::new(sum, 64 * unit)).widened(error)
    }
}
