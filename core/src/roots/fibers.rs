//! The proof that a coordinate of a real solution equals a given fraction.
//!
//! The fiber of x_i over p/q is the set of solutions with x_i = p/q. Their t are the roots of
//! gcd(w, q·v_i + p·scale_i·w'), which is computed once for all of them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rug::{Integer, Rational};

use super::evaluation::{largest_term, nonzero_value};
use super::{Ball, Dyadic, Interval};
use crate::solve::{Coordinate, Parametrization};
use crate::univariate::gcd::gcd;
use crate::univariate::integral::add_multiple;

/// A factor of w, which the first thread that needs it computes. That thread must not call rayon,
/// which might hand it a task that waits for the same factor.
type SharedFactor = Arc<OnceLock<Vec<Integer>>>;

/// The factors of w that have been asked for, by the coordinate and its value.
pub struct Fibers<'a> {
    parametrization: &'a Parametrization,
    factors: Mutex<HashMap<(usize, Rational), SharedFactor>>,
}

impl<'a> Fibers<'a> {
    pub fn new(parametrization: &'a Parametrization) -> Self {
        Self { parametrization, factors: Mutex::default() }
    }

    /// Whether the coordinate has this value at the root in the ball `t`. That root must be
    /// irrational, and the ball must hold no other root of w, and not zero.
    pub fn contains(&self, coordinate: usize, value: &Rational, t: &Ball) -> bool {
        let shared = {
            let mut factors = self.factors.lock().unwrap_or_else(PoisonError::into_inner);
            factors.entry((coordinate, value.clone())).or_default().clone()
        };
        let factor = shared.get_or_init(|| self.factor(coordinate, value));
        if factor.len() == self.parametrization.eliminant.len() {
            return true;
        }
        // The factor is square-free and has no root at an end, so it changes sign only if it has t.
        let Interval { low, high } = t.to_interval();
        let accuracy = t.center.top() - t.radius.top();
        let sign = |x: &Dyadic| {
            let tolerance = largest_term(factor, x) - accuracy - 64;
            nonzero_value(factor, x, 1, tolerance).center.mantissa.cmp0()
        };
        sign(&low) != sign(&high)
    }

    fn factor(&self, coordinate: usize, value: &Rational) -> Vec<Integer> {
        let Coordinate { numerator, scale } = &self.parametrization.coordinates[coordinate];
        let mut difference = Vec::new();
        add_multiple(&mut difference, value.denom(), 0, numerator);
        if !value.is_zero() {
            let derivative = self.parametrization.denominator(0);
            add_multiple(&mut difference, &Integer::from(value.numer() * scale), 0, &derivative);
        }
        while difference.last().is_some_and(Integer::is_zero) {
            difference.pop();
        }
        gcd(&self.parametrization.eliminant, &difference)
    }
}
