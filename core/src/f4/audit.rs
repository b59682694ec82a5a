//! Compares by their exponents the monomials that fingerprints have put in one column, for a result
//! that must be proved.

use crate::monomial::{Monomial, Monomials};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

#[derive(Default)]
pub struct ColumnAudit {
    /// The packed exponents of the first product that was seen in each column.
    first_seen: Vec<Option<Box<[u64]>>>,
    /// Whether two monomials have shared a column.
    pub has_collision: bool,
}

impl ColumnAudit {
    /// Checks the columns that `map` gives to the products of a multiplier by `terms`.
    pub fn check(
        &mut self,
        monomials: &Monomials,
        multiplier: &[u64],
        terms: &[Monomial],
        map: &[AtomicU32],
    ) {
        for (&term, column) in terms.iter().zip(map) {
            let column = column.load(Relaxed) as usize;
            self.first_seen.resize(self.first_seen.len().max(column + 1), None);
            let product = || multiplier.iter().zip(monomials.words(term)).map(|(a, b)| a + b);
            let first = self.first_seen[column].get_or_insert_with(|| product().collect());
            self.has_collision |= product().ne(first.iter().copied());
        }
    }
}
