//! Cheap upper bounds with an exponent that does not overflow.

use std::ops::{Add, Mul, Shl};

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::dyadic::{Dyadic, bit_length, is_exponent};

/// The number mantissa · 2^exponent, with the mantissa in 2^30..2^31 or zero. Every operation
/// rounds up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Magnitude {
    exponent: i64,
    mantissa: u64,
}

const BITS: i64 = 31;

impl Magnitude {
    pub const ZERO: Self = Self { exponent: i64::MIN / 4, mantissa: 0 };

    /// An upper bound on value · 2^exponent, for a value below 2^63.
    pub fn new(value: u64, exponent: i64) -> Self {
        if value == 0 {
            return Self::ZERO;
        }
        let excess = i64::from(value.ilog2()) + 1 - BITS;
        let mantissa = match excess {
            ..=0 => value << -excess,
            _ => ((value - 1) >> excess) + 1,
        };
        let carry = mantissa >> BITS;
        Self { exponent: exponent + excess + carry as i64, mantissa: mantissa >> carry }
    }

    /// Whether a decoded magnitude keeps the invariants of its type.
    pub(super) fn is_well_formed(&self) -> bool {
        *self == Self::ZERO || self.mantissa >> (BITS - 1) == 1 && is_exponent(self.exponent)
    }

    pub fn power_of_two(exponent: i64) -> Self {
        Self::new(1, exponent)
    }

    /// An upper bound on |value|.
    pub fn of_integer(value: &Integer) -> Self {
        let (leading, exponent) = leading_bits(value);
        Self::new(leading + u64::from(exponent > 0), exponent)
    }

    /// An upper bound on |value|.
    pub fn of(value: &Dyadic) -> Self {
        Self::of_integer(&value.mantissa) << value.exponent
    }

    /// An upper bound on self / |divisor|, for a divisor that is not zero.
    pub fn over(self, divisor: &Dyadic) -> Self {
        let (leading, exponent) = leading_bits(&divisor.mantissa);
        let quotient = (u128::from(self.mantissa) << BITS).div_ceil(u128::from(leading));
        let exponent = self.exponent - BITS - exponent - divisor.exponent;
        Self::new(quotient as u64, exponent)
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    /// The least e with self < 2^e. For zero, it is about -2^61.
    pub fn top(self) -> i64 {
        self.exponent + BITS
    }

    pub fn to_dyadic(self) -> Dyadic {
        match self.mantissa {
            0 => Dyadic::default(),
            mantissa => Dyadic::new(mantissa, self.exponent),
        }
    }
}

/// Returns (m, e) for the least e ≥ 0 at which m = ⌊|value| / 2^e⌋ has at most `BITS` bits.
fn leading_bits(value: &Integer) -> (u64, i64) {
    let exponent = (bit_length(value) - BITS).max(0);
    let limbs = value.as_limbs();
    let limb = |index: usize| u128::from(limbs.get(index).copied().unwrap_or(0));
    let index = exponent as usize / 64;
    let pair = limb(index + 1) << 64 | limb(index);
    ((pair >> (exponent % 64)) as u64, exponent)
}

impl Add for Magnitude {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (small, large) = (self.min(other), self.max(other));
        if small.is_zero() {
            return large;
        }
        let gap = (large.exponent - small.exponent).min(BITS);
        let aligned = ((small.mantissa - 1) >> gap) + 1;
        Self::new(large.mantissa + aligned, large.exponent)
    }
}

impl Mul for Magnitude {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let exponent = self.exponent + other.exponent;
        Self::new(self.mantissa * other.mantissa, exponent)
    }
}

/// Multiplies by a power of two, which may be negative.
impl Shl<i64> for Magnitude {
    type Output = Self;

    #[allow(clippy::suspicious_arithmetic_impl)]
    fn shl(self, shift: i64) -> Self {
        Self::new(self.mantissa, self.exponent + shift)
    }
}
