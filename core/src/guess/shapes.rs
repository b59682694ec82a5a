//! Finds the degree of the coefficients, for a question that leaves it open.
//!
//! A sequence gets the recurrence with the fewest coefficients, (order + 1)·(degree + 1), and of two
//! such the one of lower degree. Each order basis rules out a rectangle of shapes, which is the larger
//! the more terms are to spare, so only the smallest shape that is left goes before the judge.

use super::judge::Verdicts;
use super::monomials::MAX_STAIRS;
use super::order_basis::{Sequence, least_degree, least_order};
use super::question::MAX_COEFFICIENT_DEGREE;
use super::ring::OperatorRing;
use crate::progress::Observer;
use std::collections::{BTreeMap, BTreeSet};

/// The first bound on the number of coefficients. It doubles.
const FIRST_SIZE: usize = 16;

/// Relations that hold and are not confirmed come from degenerate terms, and each may cost a dense
/// search.
const MOST_REFUSALS: usize = 3;

/// Other tables are searched a degree at a time, up to this one.
const MOST_DEGREE_IN_TURN: u32 = 8;

/// An order basis that was computed, on the first `terms`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Probe {
    /// It finds the least order for this degree.
    Degree { degree: usize, terms: usize },
    /// It finds the least degree for this order.
    Order { order: usize, terms: usize },
}

pub struct ShapeSearch<'a> {
    sequence: Sequence<'a>,
    /// How many terms must confirm a relation.
    needed: usize,
    /// For each degree that is still in question, a lower bound on the order.
    least_orders: Vec<usize>,
    /// The degrees, and the orders, that were probed on the current number of terms.
    probed: [BTreeSet<usize>; 2],
    pub probes: Vec<Probe>,
}

impl<'a> ShapeSearch<'a> {
    /// `exponent_bound` is the number of values that the index takes in the field.
    pub fn new(sequence: Sequence<'a>, needed: u32, exponent_bound: u64) -> Self {
        let degrees = exponent_bound.min(1 + u64::from(MAX_COEFFICIENT_DEGREE)) as usize;
        let (probed, probes) = Default::default();
        Self { sequence, needed: needed as usize, least_orders: vec![0; degrees], probed, probes }
    }

    /// The verdicts for the smallest shape that is confirmed. `search` gives those for a degree, and
    /// `None` for an unlucky prime.
    pub fn smallest(&mut self, search: impl Fn(u32) -> Option<Verdicts>) -> Option<Verdicts> {
        // Constant coefficients have a faster algorithm, and no limit.
        let constant = search(0)?;
        let order_of =
            |verdicts: &Verdicts| verdicts.leads().next().map(|lead| lead.shift.0[0] as usize);
        self.least_orders[0] = order_of(&constant).unwrap_or(self.sequence.values.len());
        let mut confirmed = BTreeMap::from([(0, constant)]);
        let (mut size, mut refusals, count) = (FIRST_SIZE, 0, self.sequence.values.len());
        let mut reached_limit = false;
        while let Some((order, degree)) = self.smallest_open_shape() {
            if let Some(verdicts) = confirmed.remove(&degree) {
                return Some(verdicts);
            }
            let coefficients = (order + 1) * (degree + 1);
            if coefficients > MAX_STAIRS || refusals == MOST_REFUSALS {
                reached_limit = true;
                break;
            }
            while coefficients > size {
                if 2 * size < count {
                    self.probed = Default::default();
                }
                size *= 2;
            }
            if self.probe(order, degree, size) {
                continue;
            }
            let verdicts = search(degree as u32)?;
            if let Some(order) = order_of(&verdicts) {
                self.least_orders[degree] = order;
                confirmed.insert(degree, verdicts);
            } else {
                // A higher degree would find the same relation first.
                self.least_orders.truncate(degree);
                refusals += 1;
            }
        }
        let size_of = |(degree, verdicts): &(usize, Verdicts)| {
            order_of(verdicts).map_or(usize::MAX, |order| (order + 1) * (degree + 1))
        };
        let (_, mut best) = confirmed.into_iter().min_by_key(size_of)?;
        best.reached_limit |= reached_limit && best.confirmed.is_empty();
        Some(best)
    }

    /// The order and the degree of the smallest shape that is not ruled out, and that enough terms
    /// would test.
    fn smallest_open_shape(&self) -> Option<(usize, usize)> {
        let size = |&(order, degree): &(usize, usize)| (order + 1) * (degree + 1);
        let is_tested = |shape: &(usize, usize)| {
            size(shape) - 1 + shape.0 + self.needed <= self.sequence.values.len()
        };
        self.least_orders.iter().copied().zip(0..).filter(is_tested).min_by_key(size)
    }

    /// Tries to rule out a shape, and with it as many of at most `size` coefficients as it can.
    /// Returns false if a relation of this shape is known to hold on the first terms.
    fn probe(&mut self, order: usize, degree: usize, size: usize) -> bool {
        // The basis with the fewer elements is the cheaper one.
        let by_order = degree * degree > size;
        let (least, probed) =
            (if by_order { order } else { degree }, &mut self.probed[usize::from(by_order)]);
        let terms = (2 * size).min(self.sequence.values.len() - 1);
        let reach = (terms / (size / (least + 1) + 1)).saturating_sub(2).max(least);
        let chosen = match probed.range(least..).next() {
            Some(&next) if next == least || terms == 0 => return false,
            Some(&next) => reach.min((least + next) / 2),
            None if terms == 0 => return false,
            None => reach,
        };
        probed.insert(chosen);
        Observer::current().report_search(terms, degree);
        let sequence = Sequence { values: &self.sequence.values[..terms], ..self.sequence };
        let (degrees, least_order) = if by_order {
            self.probes.push(Probe::Order { order: chosen, terms });
            (least_degree(sequence, chosen), chosen + 1)
        } else {
            self.probes.push(Probe::Degree { degree: chosen, terms });
            (chosen + 1, least_order(sequence, chosen))
        };
        let bounds = self.least_orders.iter_mut().take(degrees).skip(1);
        bounds.for_each(|bound| *bound = least_order.max(*bound));
        true
    }
}

/// The verdicts of the least degree whose relations give the terms in every direction, or else of the
/// least that has any.
pub fn degree_by_degree(
    ring: &OperatorRing,
    terms: usize,
    search: impl Fn(u32) -> Option<Verdicts>,
) -> Option<Verdicts> {
    let (mut best, mut powers) = (search(0)?, 1);
    for degree in 1..=MOST_DEGREE_IN_TURN {
        powers = powers * (degree as usize + ring.indices) / degree as usize;
        // Two shifts with every power would already have more coefficients than there are terms.
        if ring.is_closed_by(best.leads()) || 2 * powers > terms {
            return Some(best);
        }
        let verdicts = search(degree)?;
        if ring.is_closed_by(verdicts.leads())
            || best.confirmed.is_empty() && !verdicts.confirmed.is_empty()
        {
            best = verdicts;
        }
    }
    best.reached_limit |= !ring.is_closed_by(best.leads());
    Some(best)
}
