//! Real ball arithmetic: each result holds every value that its operands allow.
//!
//! A `precision` is the number of bits kept in the result's center.

use std::cmp::Ordering;
use std::ops::{Neg, Shl};

use rug::{Integer, Rational};
use serde::{Deserialize, Serialize};

use super::{Dyadic, Interval, Magnitude};

/// The reals within `radius` of `center`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ball {
    pub center: Dyadic,
    pub radius: Magnitude,
}

impl Ball {
    pub fn exact(center: Dyadic) -> Self {
        let radius = Magnitude::ZERO;
        Self { center, radius }
    }

    pub(super) fn is_well_formed(&self) -> bool {
        self.center.is_well_formed() && self.radius.is_well_formed()
    }

    pub fn zero() -> Self {
        Self::exact(Dyadic::default())
    }

    pub fn from_integer(value: &Integer, precision: u32) -> Self {
        Self::exact(Dyadic::new(value, 0)).rounded(precision)
    }

    pub fn from_rational(value: &Rational, precision: u32) -> Self {
        let [numerator, denominator] = [value.numer(), value.denom()].map(|n| Dyadic::new(n, 0));
        Self::quotient(&numerator, &denominator, precision)
    }

    pub fn from_interval(interval: &Interval) -> Self {
        Self::exact(interval.midpoint()).widened(Magnitude::of(&interval.width()) << -1)
    }

    /// A ball around the closed interval with these ends. That of zero alone is exact.
    pub fn from_ends([low, high]: &[Rational; 2], precision: u32) -> Self {
        if low.is_zero() && high.is_zero() {
            return Self::zero();
        }
        let [low, high] = [low, high].map(|end| Self::from_rational(end, precision).to_interval());
        Self::from_interval(&Interval { low: low.low, high: high.high })
    }

    pub fn widened(mut self, error: Magnitude) -> Self {
        self.radius = self.radius + error;
        self
    }

    pub fn rounded(self, precision: u32) -> Self {
        let exponent = self.center.top() - i64::from(precision);
        self.rounded_at(exponent)
    }

    /// Drops the center's bits below 2^exponent.
    pub fn rounded_at(mut self, exponent: i64) -> Self {
        let excess = exponent - self.center.exponent;
        if excess > 0 {
            let lowest = self.center.mantissa.find_one(0);
            if lowest.is_some_and(|bit| i64::from(bit) < excess) {
                self.radius = self.radius + Magnitude::power_of_two(exponent);
            }
            self.center.mantissa >>= excess as usize;
            self.center.exponent = exponent;
        }
        self
    }

    pub fn add(&self, other: &Self, precision: u32) -> Self {
        let center = match (self.center.is_zero(), other.center.is_zero()) {
            (true, _) => other.center.clone(),
            (_, true) => self.center.clone(),
            _ => &self.center + &other.center,
        };
        let radius = self.radius + other.radius;
        Self { center, radius }.rounded(precision)
    }

    pub fn sub(&self, other: &Self, precision: u32) -> Self {
        self.add(&-other.clone(), precision)
    }

    pub fn mul(&self, other: &Self, precision: u32) -> Self {
        let center = &self.center * &other.center;
        let radius = Magnitude::of(&self.center) * other.radius + other.upper() * self.radius;
        Self { center, radius }.rounded(precision)
    }

    /// Returns `None` if the divisor holds zero.
    pub fn div(&self, divisor: &Self, precision: u32) -> Option<Self> {
        let least = divisor.lower()?;
        let quotient = Self::quotient(&self.center, &divisor.center, precision);
        let error = (self.radius + quotient.upper() * divisor.radius).over(&least);
        Some(quotient.widened(error))
    }

    /// A ball around the quotient of two exact numbers. The denominator must not be zero.
    pub fn quotient(numerator: &Dyadic, denominator: &Dyadic, precision: u32) -> Self {
        let exponent = numerator.top() - denominator.top() - i64::from(precision);
        let exponent = exponent.min(numerator.exponent - denominator.exponent);
        let scaled = numerator.floor(exponent + denominator.exponent).mantissa;
        let (mantissa, remainder) = scaled.div_rem(denominator.mantissa.clone());
        let center = Dyadic::new(mantissa, exponent);
        let radius = Magnitude::new(u64::from(!remainder.is_zero()), exponent);
        Self { center, radius }.rounded(precision)
    }

    /// An upper bound on the absolute value of every member.
    pub fn upper(&self) -> Magnitude {
        Magnitude::of(&self.center) + self.radius
    }

    /// A positive lower bound on the absolute value of every member, or `None` if the ball holds
    /// zero.
    pub fn lower(&self) -> Option<Dyadic> {
        let size = Dyadic::new(self.center.mantissa.abs_ref(), self.center.exponent);
        let least = &size - &self.radius.to_dyadic();
        least.mantissa.is_positive().then_some(least)
    }

    /// The sign that all members share, if they do.
    pub fn sign(&self) -> Option<Ordering> {
        (self.radius.is_zero() || self.lower().is_some()).then(|| self.center.mantissa.cmp0())
    }

    pub fn to_interval(&self) -> Interval {
        let radius = self.radius.to_dyadic();
        Interval { low: &self.center - &radius, high: &self.center + &radius }
    }
}

impl Neg for Ball {
    type Output = Self;

    fn neg(self) -> Self {
        Self::exact(-self.center).widened(self.radius)
    }
}

/// Multiplies by a power of two, which may be negative.
impl Shl<i64> for Ball {
    type Output = Self;

    fn shl(self, shift: i64) -> Self {
        Self::exact(self.center << shift).widened(self.radius << shift)
    }
}
