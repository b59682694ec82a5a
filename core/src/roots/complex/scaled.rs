//! Complex doubles with an exponent that does not overflow.

use std::ops::{Add, Mul, Neg, Sub};

use rug::Integer;

use super::double::DoubleComplex;
use super::number::Complex;
use crate::roots::Dyadic;

/// (real + i·imaginary) · 2^exponent. Each operation errs by less than 2^-50 of its result.
///
/// The parts are rescaled only when they leave 2^±200, and then by a multiple of 256 bits, so most
/// numbers share their exponent and add as plain doubles.
#[derive(Clone, Copy, Debug)]
pub struct ScaledComplex {
    real: f64,
    imaginary: f64,
    exponent: i64,
}

const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// The least e with x < 2^e, for a positive normal x.
fn top(x: f64) -> i64 {
    (x.to_bits() >> 52) as i64 - 1022
}

impl ScaledComplex {
    pub const ZERO: Self = Self { real: 0.0, imaginary: 0.0, exponent: 0 };
    pub const ONE: Self = Self { real: 1.0, imaginary: 0.0, exponent: 0 };

    pub fn new(real: f64, imaginary: f64, exponent: i64) -> Self {
        Self { real, imaginary, exponent }.rescaled()
    }

    /// Builds a number, and rescales it only if its parts have left their range.
    #[inline]
    fn checked(real: f64, imaginary: f64, exponent: i64) -> Self {
        let value = Self { real, imaginary, exponent };
        let range = power_of_two(-200)..power_of_two(200);
        if range.contains(&(real.abs() + imaginary.abs())) { value } else { value.rescaled() }
    }

    #[cold]
    fn rescaled(self) -> Self {
        if self.is_zero() {
            return Self::ZERO;
        }
        let exponent = (self.top() + 128).div_euclid(256) * 256;
        // Scale in two steps, since 2^shift itself may be outside the range of doubles.
        let shift = self.exponent - exponent;
        let scale = |x: f64| x * power_of_two(shift / 2) * power_of_two(shift - shift / 2);
        Self { real: scale(self.real), imaginary: scale(self.imaginary), exponent }
    }

    pub fn is_zero(self) -> bool {
        self.real == 0.0 && self.imaginary == 0.0
    }

    /// An e with 2^(e-1) ≤ |self| < 2^(e+1/2). For zero, it is about -2^60.
    #[inline]
    pub fn top(self) -> i64 {
        let size = self.real.abs().max(self.imaginary.abs());
        if size == 0.0 { i64::MIN / 8 } else { self.exponent + top(size) }
    }

    /// The inverse, or zero for zero.
    #[inline]
    pub fn inverse(self) -> Self {
        if self.is_zero() {
            return self;
        }
        let factor = 1.0 / (self.real * self.real + self.imaginary * self.imaginary);
        Self::checked(self.real * factor, -self.imaginary * factor, -self.exponent)
    }

    pub fn of(value: &Complex) -> Self {
        let part = |x: &Dyadic| {
            let (mantissa, exponent) = x.mantissa.to_f64_exp();
            (mantissa, x.exponent + i64::from(exponent))
        };
        let (real, imaginary) = (part(&value.real), part(&value.imaginary));
        Self::new(real.0, 0.0, real.1) + Self::new(0.0, imaginary.0, imaginary.1)
    }

    /// A tiny number becomes zero. A huge one becomes NaN, which spreads to whatever depends on it.
    pub fn to_double(self) -> DoubleComplex {
        let scale = match self.exponent {
            ..-512 => 0.0,
            257.. => f64::NAN,
            exponent => power_of_two(exponent),
        };
        DoubleComplex { real: self.real * scale, imaginary: self.imaginary * scale }
    }

    /// Returns `None` unless the value's norm is finite.
    pub fn of_double(value: DoubleComplex) -> Option<Self> {
        value.norm().is_finite().then(|| Self::new(value.real, value.imaginary, 0))
    }

    /// Converts without rounding.
    pub fn to_complex(self) -> Complex {
        let part = |x: f64| {
            let (bits, unit) = (x.abs().to_bits(), top(x.abs()).max(-1021) - 53);
            let mantissa = Integer::from(bits & ((1 << 52) - 1) | u64::from(x.is_normal()) << 52);
            Dyadic::new(if x < 0.0 { -mantissa } else { mantissa }, self.exponent + unit)
                .normalized()
        };
        Complex { real: part(self.real), imaginary: part(self.imaginary) }
    }

    #[inline(never)]
    fn add_unaligned(self, other: Self) -> Self {
        let (small, large) = if self.top() < other.top() { (self, other) } else { (other, self) };
        if small.is_zero() || small.top() < large.top() - 200 {
            return large;
        }
        let scale = power_of_two(small.exponent - large.exponent);
        let imaginary = large.imaginary + small.imaginary * scale;
        Self::checked(large.real + small.real * scale, imaginary, large.exponent)
    }
}

impl Add for ScaledComplex {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.exponent != other.exponent {
            return self.add_unaligned(other);
        }
        Self::checked(self.real + other.real, self.imaginary + other.imaginary, self.exponent)
    }
}

impl Neg for ScaledComplex {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { real: -self.real, imaginary: -self.imaginary, exponent: self.exponent }
    }
}

impl Sub for ScaledComplex {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for ScaledComplex {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let real = self.real * other.real - self.imaginary * other.imaginary;
        let imaginary = self.real * other.imaginary + self.imaginary * other.real;
        Self::checked(real, imaginary, self.exponent + other.exponent)
    }
}
