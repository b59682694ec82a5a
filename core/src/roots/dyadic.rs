//! Exact binary fractions, and intervals between them.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Shl, Sub};

use rug::{Integer, Rational};
use serde::{Deserialize, Serialize};

/// The number mantissa · 2^exponent. A value has many representations, which compare equal.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Dyadic {
    pub mantissa: Integer,
    pub exponent: i64,
}

/// A closed interval.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Interval {
    pub low: Dyadic,
    pub high: Dyadic,
}

/// As `significant_bits`, whose call into GMP divides and is too slow for inner loops.
pub fn bit_length(n: &Integer) -> i64 {
    let limbs = n.as_limbs();
    limbs.last().map_or(0, |top| 64 * limbs.len() as i64 - i64::from(top.leading_zeros()))
}

/// Whether a decoded exponent is small enough to shift by.
pub fn is_exponent(exponent: i64) -> bool {
    i32::try_from(exponent).is_ok()
}

impl Dyadic {
    pub(super) fn is_well_formed(&self) -> bool {
        is_exponent(self.exponent)
    }

    pub fn new(mantissa: impl Into<Integer>, exponent: i64) -> Self {
        let mantissa = mantissa.into();
        Self { mantissa, exponent }
    }

    pub fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    /// The least e with |self| < 2^e, unless self is zero.
    pub fn top(&self) -> i64 {
        self.exponent + bit_length(&self.mantissa)
    }

    /// The same value with an odd mantissa, or 0 · 2^0.
    pub fn normalized(self) -> Self {
        match self.mantissa.find_one(0) {
            Some(zeros) => Self::new(self.mantissa >> zeros, self.exponent + i64::from(zeros)),
            None => Self::default(),
        }
    }

    /// The largest multiple of 2^exponent that is at most self, with that exponent.
    pub fn floor(&self, exponent: i64) -> Self {
        let shift = (self.exponent - exponent) as isize;
        Self::new(&self.mantissa << shift, exponent)
    }

    /// The least multiple of 2^exponent that is at least self, with that exponent.
    pub fn ceil(&self, exponent: i64) -> Self {
        -(-self.clone()).floor(exponent)
    }

    pub fn to_rational(&self) -> Rational {
        Rational::from(&self.mantissa) << self.exponent as isize
    }
}

impl Ord for Dyadic {
    fn cmp(&self, other: &Self) -> Ordering {
        (self - other).mantissa.cmp0()
    }
}

impl PartialOrd for Dyadic {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Dyadic {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Dyadic {}

impl Add for &Dyadic {
    type Output = Dyadic;

    fn add(self, other: Self) -> Dyadic {
        if self.exponent < other.exponent {
            return other + self;
        }
        let mut sum = self.floor(other.exponent);
        sum.mantissa += &other.mantissa;
        sum
    }
}

impl Sub for &Dyadic {
    type Output = Dyadic;

    fn sub(self, other: Self) -> Dyadic {
        self + &-other.clone()
    }
}

impl Mul for &Dyadic {
    type Output = Dyadic;

    fn mul(self, other: Self) -> Dyadic {
        let exponent = self.exponent + other.exponent;
        Dyadic::new(&self.mantissa * &other.mantissa, exponent)
    }
}

impl Neg for Dyadic {
    type Output = Dyadic;

    fn neg(self) -> Dyadic {
        Dyadic::new(-self.mantissa, self.exponent)
    }
}

/// Multiplies by a power of two, which may be negative.
impl Shl<i64> for Dyadic {
    type Output = Dyadic;

    #[allow(clippy::suspicious_arithmetic_impl)]
    fn shl(self, shift: i64) -> Dyadic {
        Dyadic::new(self.mantissa, self.exponent + shift)
    }
}

impl Interval {
    pub(super) fn is_well_formed(&self) -> bool {
        self.low.is_well_formed() && self.high.is_well_formed() && self.low <= self.high
    }

    pub fn point(value: Dyadic) -> Self {
        let low = value.clone();
        Self { low, high: value }
    }

    pub fn width(&self) -> Dyadic {
        &self.high - &self.low
    }

    pub fn midpoint(&self) -> Dyadic {
        (&self.low + &self.high) << -1
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    pub fn contains(&self, value: &Rational) -> bool {
        self.low.to_rational() <= *value && *value <= self.high.to_rational()
    }
}
