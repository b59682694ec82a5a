//! The point that belongs to a root of the eliminant: x_i = -v_i(t) / (scale_i · w'(t)).

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::evaluation::{Powers, derivative, largest_term};
use super::root::NthRoot;
use super::{Ball, Dyadic, Interval};
use crate::cancel;
use crate::solve::{Coordinate, Parameter, Parametrization};

/// Evaluates the parametrization at real roots of the eliminant.
pub struct Coordinates<'a> {
    parametrization: &'a Parametrization,
    derivative: Vec<Integer>,
}

impl<'a> Coordinates<'a> {
    pub fn new(parametrization: &'a Parametrization) -> Self {
        Self { parametrization, derivative: derivative(&parametrization.eliminant) }
    }

    pub fn exact(&self, t: &Rational) -> Vec<Rational> {
        let slope = value_at(&self.derivative, t);
        self.point(t, |c| -value_at(&c.numerator, t) / &slope / &c.scale)
    }

    /// A box around the point of `root`, with sides no wider than 2^-precision · max(1, |x|).
    pub fn enclose(&self, root: &mut NthRoot, precision: u32) -> Vec<Interval> {
        let mut bits = precision + self.expected_loss(root);
        loop {
            let Some(point) = self.at(&root.enclose(bits), bits) else {
                bits *= 2;
                continue;
            };
            match point.iter().map(|x| x.radius.top() + 1 - grid(x, precision)).max() {
                Some(missing @ 1..) => bits += missing as u32 + 16,
                _ => return point.iter().map(|x| side(x, precision)).collect(),
            }
        }
    }

    /// Estimates the bits that evaluation at `root` loses. Only the speed depends on the estimate.
    fn expected_loss(&self, root: &mut NthRoot) -> u32 {
        let t = root.enclose(48).center;
        let size =
            |c: &Coordinate| largest_term(&c.numerator, &t) - i64::from(c.scale.significant_bits());
        let slope = largest_term(&self.derivative, &t);
        let excess =
            self.parametrization.coordinates.iter().map(|c| (size(c) - slope).max(0)).max();
        let loss = excess.map_or(0, |excess| excess + root.cancellation());
        loss as u32 + 2 * self.derivative.len().ilog2() + 24
    }

    /// Balls around the coordinates at t, or `None` if the precision does not tell w'(t) from zero.
    fn at(&self, t: &Ball, bits: u32) -> Option<Vec<Ball>> {
        if self.parametrization.coordinates.is_empty() {
            return Some(vec![t.clone()]);
        }
        let powers = Powers::new(t, self.derivative.len(), bits);
        let slope = -powers.evaluate(&self.derivative);
        let coordinate = |c: &Coordinate| {
            cancel::poll();
            let divisor = slope.mul(&Ball::from_integer(&c.scale, bits), bits);
            powers.evaluate(&c.numerator).div(&divisor, bits)
        };
        self.point(&Some(t.clone()), coordinate).into_iter().collect()
    }

    /// Applies `coordinate` to each parametrized variable, and appends t if it is the last
    /// variable.
    fn point<T: Clone>(&self, t: &T, coordinate: impl Fn(&Coordinate) -> T) -> Vec<T> {
        let last = (self.parametrization.parameter == Parameter::LastVariable).then(|| t.clone());
        self.parametrization.coordinates.iter().map(coordinate).chain(last).collect()
    }
}

fn value_at(polynomial: &[Integer], t: &Rational) -> Rational {
    let denominator = t.denom().clone().pow(polynomial.len().saturating_sub(1) as u32);
    Rational::from((homogeneous_value(polynomial, t), denominator))
}

/// Σ a_k p^k q^(n-k) for t = p/q, by halves so that the products are balanced.
fn homogeneous_value(polynomial: &[Integer], t: &Rational) -> Integer {
    cancel::poll();
    if polynomial.len() < 2 {
        return polynomial.first().cloned().unwrap_or_default();
    }
    let (low, high) = polynomial.split_at(polynomial.len() / 2);
    homogeneous_value(low, t) * t.denom().clone().pow(high.len() as u32)
        + homogeneous_value(high, t) * t.numer().clone().pow(low.len() as u32)
}

/// The exponent of a power of two that is at most 2^-precision · max(1, |x|) / 4 throughout x.
pub fn grid(x: &Ball, precision: u32) -> i64 {
    x.lower().map_or(0, |least| (least.top() - 1).max(0)) - i64::from(precision) - 2
}

/// Rounds x outwards to its grid. If the radius is at most half a step, the side spans at most two
/// steps.
fn side(x: &Ball, precision: u32) -> Interval {
    round_outwards(x, grid(x, precision))
}

/// The least interval around x whose ends are multiples of 2^grid.
pub fn round_outwards(x: &Ball, grid: i64) -> Interval {
    let Interval { low, high } = x.to_interval();
    let [low, high] = [low.floor(grid), high.ceil(grid)].map(Dyadic::normalized);
    Interval { low, high }
}

pub fn rational_side(x: &Rational, precision: u32) -> Interval {
    cancel::poll();
    side(&Ball::from_rational(x, precision + 8), precision)
}
