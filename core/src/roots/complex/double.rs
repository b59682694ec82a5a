//! Complex doubles, for the usual case in which no exponent is extreme.

use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Default)]
pub struct DoubleComplex {
    pub real: f64,
    pub imaginary: f64,
}

impl DoubleComplex {
    /// The square of the absolute value.
    #[inline]
    pub fn norm(self) -> f64 {
        self.real * self.real + self.imaginary * self.imaginary
    }

    #[inline]
    pub fn inverse(self) -> Self {
        let factor = 1.0 / self.norm();
        Self { real: self.real * factor, imaginary: -self.imaginary * factor }
    }
}

impl Add for DoubleComplex {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { real: self.real + other.real, imaginary: self.imaginary + other.imaginary }
    }
}

impl Sub for DoubleComplex {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { real: self.real - other.real, imaginary: self.imaginary - other.imaginary }
    }
}

impl Mul for DoubleComplex {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self {
            real: self.real * other.real - self.imaginary * other.imaginary,
            imaginary: self.real * other.imaginary + self.imaginary * other.real,
        }
    }
}
