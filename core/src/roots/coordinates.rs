//! The point that belongs to a root of the eliminant: x_i = -v_i(t) / (scale_i · w'(t)).

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::Ball;
use super::candidates::Candidates;
use super::evaluation::{Powers, derivative, largest_term};
use super::fibers::Fibers;
use super::root::NthRoot;
use super::side::{Side, missing_bits};
use crate::cancel;
use crate::solve::{Coordinate, Parameter, Parametrization};

/// Evaluates the parametrization at real roots of the eliminant.
pub struct Coordinates<'a> {
    parametrization: &'a Parametrization,
    derivative: Vec<Integer>,
    candidates: Candidates,
    fibers: Fibers<'a>,
}

impl<'a> Coordinates<'a> {
    pub fn new(parametrization: &'a Parametrization) -> Self {
        Self {
            parametrization,
            derivative: derivative(&parametrization.eliminant),
            candidates: Candidates::new(parametrization),
            fibers: Fibers::new(parametrization),
        }
    }

    pub fn exact(&self, t: &Rational) -> Vec<Rational> {
        let slope = value_at(&self.derivative, t);
        self.point(t, |c| -value_at(&c.numerator, t) / &slope / &c.scale)
    }

    /// The sides of a box around the point of `root`.
    pub fn enclose(&self, root: &mut NthRoot, precision: u32) -> Vec<Side> {
        let is_searched = (0..self.parametrization.coordinates.len())
            .any(|variable| self.candidates.constant(variable).is_none());
        let mut bits = if is_searched { self.candidates.bits(precision) } else { precision };
        bits += self.expected_loss(root);
        loop {
            let t = root.enclose(bits);
            let Some(point) = self.at(&t, bits) else {
                bits *= 2;
                continue;
            };
            let sides = point.iter().enumerate().map(|(i, x)| self.side(i, x, &t, precision));
            let sides: Vec<_> = sides.collect();
            // A ball that holds zero does not tell how small its value is.
            let missing = |side: &Result<Side, Option<i64>>| {
                side.as_ref().err().map(|missing| missing.unwrap_or(bits.into()))
            };
            match sides.iter().filter_map(missing).max() {
                Some(missing) => bits += missing as u32 + 16,
                None => return sides.into_iter().flatten().collect(),
            }
        }
    }

    /// The side of a variable that lies in the ball x, or else the bits that are missing, if they are
    /// known. The ball must come from [`Self::at`], which shows that w is monotone throughout `t`.
    fn side(
        &self,
        variable: usize,
        x: &Ball,
        t: &Ball,
        precision: u32,
    ) -> Result<Side, Option<i64>> {
        let missing = if variable == self.parametrization.coordinates.len() {
            missing_bits(x, precision)
        } else {
            let proved =
                || self.candidates.within(x).filter(|r| self.fibers.contains(variable, r, t));
            if let Some(value) = self.candidates.constant(variable).cloned().or_else(proved) {
                return Ok(Side::of_rational(value, precision));
            }
            self.candidates.missing_bits(x, precision)
        };
        match missing {
            Some(..=0) => Ok(Side::of_ball(x, precision)),
            missing => Err(missing),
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
