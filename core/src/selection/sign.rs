//! The exact signs of polynomials at real solutions.
//!
//! Ball arithmetic shows every sign but zero, once the boxes are narrow enough. The number of zeros
//! comes from a gcd with the eliminant, so when only that many signs are open, they are the zeros.

use super::{Side, is_real, is_real_at};
use crate::cancel;
use crate::roots::{Ball, Dyadic, real_zero_count};
use crate::solve::Points;
use crate::system::{Condition, Polynomial, SparseTerm};
use crate::verify::Enclosure;
use std::cmp::Ordering;
use std::collections::HashMap;

/// Rounding then costs less than the width of the boxes does.
const GUARD: u32 = 32;

/// The number of real zeros of each condition for which it was needed.
#[derive(Default)]
pub(super) struct ConditionSigns(HashMap<usize, usize>);

impl ConditionSigns {
    /// Whether each solution meets all conditions, or `None` if the boxes are too wide. They must
    /// include every real one of `points`. A condition fails where one of its variables is not real.
    pub fn verdicts(
        &mut self,
        conditions: &[Condition],
        points: &Points,
        boxes: &[Enclosure],
        bits: u32,
    ) -> Option<Vec<bool>> {
        let mut verdicts = vec![true; boxes.len()];
        for (number, Condition { polynomial, is_strict }) in conditions.iter().enumerate() {
            let terms: Vec<SparseTerm> = polynomial.sparse_terms().collect();
            let (mut zeros, mut open) = (0, 0);
            for (solution, verdict) in boxes.iter().zip(&mut verdicts) {
                cancel::poll();
                let mut variables = terms.iter().flat_map(|term| &term.powers);
                let is_defined = variables.all(|power| is_real_at(solution, power.0.into()));
                // Only a lone variable is decided at a solution that is not real.
                if !is_defined || !is_real(solution) && !is_variable(polynomial) {
                    *verdict = false;
                    continue;
                }
                let sign = value(&terms, solution, bits + GUARD).sign();
                if is_real(solution) {
                    zeros += usize::from(sign == Some(Ordering::Equal));
                    open += usize::from(sign.is_none());
                } else {
                    sign?;
                }
                *verdict &= sign.filter(|it| it.is_ne()).map_or(!is_strict, Ordering::is_gt);
            }
            let count = || real_zero_count(points, polynomial);
            if open > 0 && zeros + open != *self.0.entry(number).or_insert_with(count) {
                return None;
            }
        }
        Some(verdicts)
    }
}

fn is_variable(f: &Polynomial) -> bool {
    f.degree() == 1 && f.term_count() == 1
}

/// The sign that all members of the side share, if they do.
pub(super) fn side_sign([low, high]: &Side) -> Option<Ordering> {
    (low.cmp0() == high.cmp0()).then(|| low.cmp0())
}

fn value(terms: &[SparseTerm], solution: &Enclosure, bits: u32) -> Ball {
    let point: Vec<Ball> = solution.real.iter().map(|side| Ball::from_ends(side, bits)).collect();
    let term_value = |term: &SparseTerm| {
        let powers = term.powers.iter().map(|&(x, e)| power(&point[usize::from(x)], e, bits));
        powers.fold(Ball::from_rational(&term.coefficient, bits), |a, b| a.mul(&b, bits))
    };
    terms.iter().fold(Ball::zero(), |sum, term| sum.add(&term_value(term), bits))
}

fn power(x: &Ball, exponent: u16, bits: u32) -> Ball {
    let places = (0..u16::BITS - exponent.leading_zeros()).rev();
    places.fold(Ball::exact(Dyadic::new(1, 0)), |power, place| {
        let square = power.mul(&power, bits);
        if exponent >> place & 1 == 1 { square.mul(x, bits) } else { square }
    })
}
