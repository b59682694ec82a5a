//! The sides of boxes, which are narrow relative to their values.

use rug::Rational;
use serde::{Deserialize, Serialize};

use super::{Ball, Dyadic, Interval};
use crate::cancel;

/// An interval around a real number x, no wider than 2^-precision · |x|.
#[derive(Serialize, Deserialize)]
pub struct Side {
    pub interval: Interval,
    /// The number itself, if it is known to be rational.
    pub rational: Option<Rational>,
}

impl Side {
    pub fn of_rational(x: Rational, precision: u32) -> Self {
        cancel::poll();
        let interval = Self::of_ball(&Ball::from_rational(&x, precision + 8), precision).interval;
        Self { interval, rational: Some(x) }
    }

    /// Rounds x outwards to its grid. The ball must be exactly zero or have no [`missing_bits`], so
    /// that the side spans at most two steps.
    pub fn of_ball(x: &Ball, precision: u32) -> Self {
        let (Interval { low, high }, grid) = (x.to_interval(), grid(x, precision).unwrap_or(0));
        let [low, high] = [low.floor(grid), high.ceil(grid)].map(Dyadic::normalized);
        Self { interval: Interval { low, high }, rational: None }
    }
}

/// By how many bits the radius exceeds half a step of the grid, or `None` if the ball holds zero.
pub fn missing_bits(x: &Ball, precision: u32) -> Option<i64> {
    Some(x.radius.top() + 1 - grid(x, precision)?)
}

/// The exponent of a power of two that is at most 2^-precision · |x| / 4 throughout x.
fn grid(x: &Ball, precision: u32) -> Option<i64> {
    Some(x.lower()?.top() - 3 - i64::from(precision))
}
