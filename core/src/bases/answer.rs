//! What a Gröbner job gives.

use crate::monomial::HilbertSeries;
use rug::Integer;
use serde::{Deserialize, Serialize};

/// Exponents are those of the variables that were not eliminated.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    /// How many variables are left.
    pub variables: usize,
    /// The monomials that the polynomials below refer to.
    pub monomials: Vec<Vec<u16>>,
    /// Reduced and monic, by ascending leading monomial; only those monomials if the job wants no
    /// tails. It is empty for the zero ideal.
    pub basis: Vec<Scaled>,
    /// The normal form of each polynomial that the job reduces.
    pub remainders: Vec<Scaled>,
    /// The minimal generators of the leading ideal for grevlex, whatever the job's order.
    pub grevlex_leads: Vec<Vec<u16>>,
}

/// A polynomial with integer coefficients, over a denominator.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scaled {
    /// By descending monomial: its place in [`Answer::monomials`], and a coefficient that is not
    /// zero. Over a prime field those lie in `1..p`. Zero has no terms.
    pub terms: Vec<(u32, Integer)>,
    /// Positive, and coprime to the content of the terms; 1 over a prime field.
    pub denominator: Integer,
}

impl Answer {
    /// That of the grevlex leading ideal, so its dimension and degree are the ideal's.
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
