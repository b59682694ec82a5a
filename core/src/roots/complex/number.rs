//! Exact complex numbers, complex balls, and the value of a polynomial over Z at a point.

use rug::{Assign, Integer};
use serde::{Deserialize, Serialize};

use crate::cancel;
use crate::roots::{Ball, Dyadic, Magnitude};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Complex {
    pub real: Dyadic,
    pub imaginary: Dyadic,
}

impl Complex {
    pub fn is_well_formed(&self) -> bool {
        self.real.is_well_formed() && self.imaginary.is_well_formed()
    }

    pub fn add(&self, other: &Self) -> Self {
        Self { real: &self.real + &other.real, imaginary: &self.imaginary + &other.imaginary }
    }

    pub fn sub(&self, other: &Self) -> Self {
        Self { real: &self.real - &other.real, imaginary: &self.imaginary - &other.imaginary }
    }

    /// Rounds both parts down to multiples of 2^exponent.
    pub fn floor(&self, exponent: i64) -> Self {
        Self { real: self.real.floor(exponent), imaginary: self.imaginary.floor(exponent) }
    }

    /// An upper bound on the absolute value.
    pub fn upper(&self) -> Magnitude {
        Magnitude::of(&self.real) + Magnitude::of(&self.imaginary)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ComplexBall {
    pub real: Ball,
    pub imaginary: Ball,
}

impl ComplexBall {
    pub fn is_well_formed(&self) -> bool {
        self.real.is_well_formed() && self.imaginary.is_well_formed()
    }

    pub fn conjugate(&self) -> Self {
        Self { real: self.real.clone(), imaginary: -self.imaginary.clone() }
    }

    pub fn center(&self) -> Complex {
        Complex { real: self.real.center.clone(), imaginary: self.imaginary.center.clone() }
    }

    /// An upper bound on the absolute value of every member.
    pub fn upper(&self) -> Magnitude {
        self.real.upper() + self.imaginary.upper()
    }

    /// A positive lower bound on the absolute value of every member, or `None` if the ball holds
    /// zero.
    pub fn lower(&self) -> Option<Dyadic> {
        self.real.lower().max(self.imaginary.lower())
    }

    pub fn widened(self, error: Magnitude) -> Self {
        Self { real: self.real.widened(error), imaginary: self.imaginary.widened(error) }
    }

    pub fn scale(&self, factor: &Ball, precision: u32) -> Self {
        let [real, imaginary] = [&self.real, &self.imaginary].map(|x| x.mul(factor, precision));
        Self { real, imaginary }
    }

    /// Returns `None` if the divisor is too near zero.
    pub fn div(&self, divisor: &Self, precision: u32) -> Option<Self> {
        let ((a, b), (c, d)) = ((&self.real, &self.imaginary), (&divisor.real, &divisor.imaginary));
        let mul = |x: &Ball, y: &Ball| x.mul(y, precision);
        let norm = mul(c, c).add(&mul(d, d), precision);
        let real = mul(a, c).add(&mul(b, d), precision).div(&norm, precision)?;
        let imaginary = mul(b, c).sub(&mul(a, d), precision).div(&norm, precision)?;
        Some(Self { real, imaginary })
    }
}

/// The value f(z), within 2^tolerance.
///
/// This divides f by (t - z)(t - z̄) in fixed point, which takes two real products a step
/// (Goertzel). Rounding at step k is a change of the coefficient of t^k, so it counts |z|^k times
/// in the result.
pub fn evaluate(f: &[Integer], z: &Complex, tolerance: i64) -> ComplexBall {
    let norm = (&(&z.real * &z.real) + &(&z.imaginary * &z.imaginary)).normalized();
    if norm.is_zero() || f.len() < 2 {
        let constant = Dyadic::new(f.first().cloned().unwrap_or_default(), 0);
        return ComplexBall { real: Ball::exact(constant), imaginary: Ball::zero() };
    }
    let trace = (z.real.clone() << 1).normalized();
    let half = norm.top().div_euclid(2) - 30;
    let modulus = Magnitude::of(&Dyadic::new(norm.ceil(2 * half).mantissa.sqrt() + 1, half));
    // Each step errs by less than two of its units.
    let share = tolerance - 2 - i64::from(f.len().ilog2());
    let powers = std::iter::successors(Some(Magnitude::power_of_two(0)), |&x| Some(x * modulus));
    let units: Vec<i64> = powers.take(f.len() + 2).map(|power| share - power.top()).collect();
    let [mut last, mut previous, mut term] = [(); 3].map(|()| Integer::new());
    for (k, coefficient) in f.iter().enumerate().rev() {
        cancel::poll();
        term.assign(&previous * &norm.mantissa);
        previous.assign(&term << (norm.exponent + units[k + 2] - units[k]) as isize);
        term.assign(&last * &trace.mantissa);
        term <<= (trace.exponent + units[k + 1] - units[k]) as isize;
        previous -= &term;
        term.assign(coefficient >> units[k] as isize);
        term -= &previous;
        std::mem::swap(&mut previous, &mut last);
        std::mem::swap(&mut last, &mut term);
    }
    let (last, previous) = (Dyadic::new(last, units[0]), Dyadic::new(previous, units[1]));
    let real = Ball::exact(&last - &(&previous * &z.real));
    let value = ComplexBall { real, imaginary: Ball::exact(&previous * &z.imaginary) };
    value.widened(Magnitude::power_of_two(tolerance))
}
