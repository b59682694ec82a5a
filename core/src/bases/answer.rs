//! What a Gröbner job gives.

use crate::monomial::HilbertSeries;
use rug::Integer;
use serde::{Deserialize, Serialize};

/// A reduced Gröbner basis and some normal forms, in the variables that were not eliminated.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    /// How many variables are left.
    pub variables: usize,
    /// The monomials that the polynomials below refer to.
    pub monomials: Vec<Vec<u16>>,
    /// The reduced, monic basis, by ascending leading monomial. It has only those monomials if the
    /// job wants no tails, and is empty for the zero ideal.
    pub basis: Vec<Scaled>,
    /// The normal form of each polynomial that the job reduces.
    pub remainders: Vec<Scaled>,
    /// The minimal generators of the leading ideal for grevlex, whatever the job's order.
    pub grevlex_leads: Vec<Vec<u16>>,
}

/// A polynomial with integer coefficients, over a denominator.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scaled {
    /// The terms, by descending monomial. Each has a place in [`Answer::monomials`], and a
    /// coefficient that is not zero and lies in `1..p` over a prime field. The zero polynomial has
    /// no terms.
    pub terms: Vec<(u32, Integer)>,
    /// The denominator is positive and coprime to the content of the terms. Over a prime field it
    /// is 1.
    pub denominator: Integer,
}

impl Answer {
    /// The Hilbert series of the grevlex leading ideal, which has the ideal's dimension and degree.
    pub fn hilbert_series(&self) -> HilbertSeries {
        HilbertSeries::new(self.grevlex_leads.clone(), self.variables)
    }

    /// Whether an answer that was stored keeps the invariants that its readers rely on.
    pub(super) fn is_well_formed(&self, characteristic: u64) -> bool {
        let term_fits = |(place, c): &(u32, Integer)| {
            (*place as usize) < self.monomials.len()
                && if characteristic == 0 { *c != 0 } else { *c > 0 && *c < characteristic }
        };
        let fits = |f: &Scaled| f.denominator > 0 && f.terms.iter().all(term_fits);
        let is_monic = |f: &Scaled| f.terms.first().is_some_and(|term| term.1 == f.denominator);
        self.monomials.iter().chain(&self.grevlex_leads).all(|m| m.len() == self.variables)
            && self.basis.iter().chain(&self.remainders).all(fits)
            && self.basis.iter().all(is_monic)
    }
}
