//! The answer to a guessing job.

use super::question::MAX_COEFFICIENT_DEGREE;
use super::{Monomial, Point};
use crate::arithmetic::Modulus;
use rug::Integer;
use serde::{Deserialize, Serialize};

/// The relations that were found, and what they leave open.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    /// The relations ascend by leading monomial.
    pub relations: Vec<Relation>,
    /// The leading monomials of relations that fit the terms, but are not confirmed well enough.
    pub left_out: Vec<Monomial>,
    /// Whether in each direction some relation gives a term from earlier ones.
    pub is_complete: bool,
    /// Whether the search or the hybrid method ended at a built-in limit.
    pub reached_limit: bool,
}

/// A linear recurrence: the sum of its terms sends the table to zero.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Relation {
    /// There is at least one term, they descend, and no coefficient is zero. Over Q the
    /// coefficients are coprime and the first is positive; over a prime field they lie in `1..p`
    /// and the first is 1.
    pub terms: Vec<(Monomial, Integer)>,
    /// How many terms of the table the relation predicts, beyond those that determine it. A derived
    /// relation has the least count among the guessed ones.
    pub confirmations: u64,
    /// Whether the relation was computed from other relations, and not from the table.
    pub is_derived: bool,
}

impl Relation {
    pub fn lead(&self) -> Monomial {
        self.terms[0].0
    }

    pub(super) fn modulo(&self, modulus: Modulus) -> Vec<(Monomial, u64)> {
        self.terms.iter().map(|(monomial, c)| (*monomial, modulus.of_integer(c))).collect()
    }
}

impl Answer {
    /// Whether an answer that was stored keeps the invariants that its readers rely on.
    pub(super) fn is_well_formed(&self, indices: usize, characteristic: u64) -> bool {
        let is_within =
            |point: Point, size| Point::ZERO.divides(point) && point.is_within(indices, size);
        let fits = |monomial: &Monomial| {
            is_within(monomial.shift, i32::MAX)
                && is_within(monomial.power, 2 * MAX_COEFFICIENT_DEGREE as i32)
        };
        let term_fits = |(monomial, c): &(Monomial, Integer)| {
            fits(monomial)
                && if characteristic == 0 { *c != 0 } else { *c > 0 && *c < characteristic }
        };
        self.relations.iter().all(|r| !r.terms.is_empty() && r.terms.iter().all(term_fits))
            && self.left_out.iter().all(fits)
    }
}
