//! What a guess gives.

use super::question::MAX_COEFFICIENT_DEGREE;
use super::{Monomial, Point};
use crate::arithmetic::Modulus;
use rug::Integer;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    /// By ascending leading monomial.
    pub relations: Vec<Relation>,
    /// The leading monomials of relations that fit the terms, but are not confirmed well enough.
    pub left_out: Vec<Monomial>,
    /// Whether in each direction some relation gives a term from earlier ones.
    pub is_complete: bool,
    /// Whether the search or the hybrid method ended at a limit of ours.
    pub reached_limit: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Relation {
    /// At least one, descending, and none zero. Over Q the coefficients are coprime and the first
    /// is positive; over a prime field they lie in `1..p` and the first is 1.
    pub terms: Vec<(Monomial, Integer)>,
    /// How many terms it predicts, beyond those that determine it. For a derived relation, the
    /// least such count among those that it follows from.
    pub confirmations: u64,
    /// Whether it was computed from other relations, and not from the terms.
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
