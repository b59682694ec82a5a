//! Finds the useful rows of a step from the terms of highest degree alone.
//!
//! If the Hilbert series says how many polynomials a degree lacks, and the leading forms of some
//! rows have that many independent remainders, no other row can add anything. Their matrix is far
//! smaller than the whole one, which is then built for the useful rows only. That saves much of
//! what signatures would.

use super::basis::Support;
use super::symbolic::preprocess;
use super::{Groebner, SymbolicRow, sieve};
use crate::arithmetic::Random;
use crate::trace::{Layout, Panel, Span};

impl Groebner {
    /// Those of the `rows` of some pairs that give the `missing` polynomials of their degree.
    /// Returns `None` if a degree falls, or if the search would not pay. The order must compare
    /// degrees first, unless all polynomials are homogeneous.
    pub(super) fn by_leading_forms(
        &self,
        rows: &[SymbolicRow],
        missing: usize,
        threads: usize,
        random: &mut Random,
    ) -> Option<Vec<SymbolicRow>> {
        let all = self.basis.elements.iter().filter(|element| element.row == 0).map(|element| {
            let support = &self.basis.supports[element.support as usize];
            let is_lower =
                |&term: &_| self.monomials.degree(term) < self.monomials.degree(element.lead);
            (element.support as usize, support, support.monomials.partition_point(is_lower))
        });
        // The search pays if most rows are useless, and most terms are of lower degree.
        let surplus_of_lower = |(_, support, lower): (_, &Support, usize)| {
            2 * lower as i64 - support.monomials.len() as i64
        };
        (rows.len() > 2 * missing && all.clone().map(surplus_of_lower).sum::<i64>() > 0)
            .then_some(())?;
        let mut supports = vec![Support::default(); self.basis.supports.len()];
        let mut panels = vec![Panel::default(); self.panels.len()];
        for (number, Support { panel, monomials, lengths }, lower) in all {
            panels[*panel as usize] = self.panels[*panel as usize].without_first_columns(lower);
            let lengths =
                lengths.iter().map(|length| length.saturating_sub(lower as u32)).collect();
            supports[number] =
                Support { panel: *panel, monomials: monomials[lower..].to_vec(), lengths };
        }
        let basis = self.basis.with_supports(supports);
        let step =
            preprocess(&self.monomials, &basis, rows, &[], self.settings(threads)).ok()?.step;
        let layout = Layout::of::<u64>(&self.field, &step, threads, true);
        let mut span = Span::new(&self.field, &panels, &step, layout, threads);
        let useful =
            sieve::add_remainders(&mut span, missing, missing as f64 / rows.len() as f64, random);
        (useful.len() == missing).then(|| useful.into_iter().map(|i| rows[i]).collect())
    }
}
