//! Moving an ideal to other variables or another order. Only monomials change, so a trace goes on
//! through the move with no new instruction.

use super::basis::{Basis, Element, Support};
use super::grading::Grading;
use super::pairs::Pairs;
use super::{Groebner, SymbolicRow};
use crate::cancel;
use crate::monomial::{Exponents, Monomial, MonomialIndex, Monomials, Ranking};
use std::collections::HashMap;
use std::mem::replace;

/// The generators of an ideal in its former ring, which [`Groebner::carry`] maps to the new one.
pub struct Generators {
    monomials: Monomials,
    basis: Basis,
    rows: Vec<SymbolicRow>,
}

impl Groebner {
    /// Starts anew with the zero ideal of another ring, and returns the generators of the old
    /// ideal. F4 must be complete, or not have begun.
    pub fn restart(&mut self, monomials: Monomials) -> Generators {
        let basis = replace(&mut self.basis, Basis::new(monomials.variables()));
        let pairs = replace(&mut self.pairs, Pairs::new(Grading::finest(monomials.variables())));
        let monomials = replace(&mut self.monomials, monomials);
        let elements = basis.minimal().iter().copied().map(SymbolicRow::rule);
        let rows = elements.chain(pairs.generators()).collect();
        self.last_yield = 1.0;
        Generators { monomials, basis, rows }
    }

    /// Adds the image of each generator to the ideal. `image` gets a monomial and the greatest
    /// monomial of the same polynomial, and must keep the monomials of a polynomial distinct.
    pub fn carry(&mut self, from: &Generators, image: impl Fn(&[u16], &[u16]) -> Exponents) {
        let old = &from.monomials;
        for row in &from.rows {
            cancel::poll();
            debug_assert_eq!(row.factor, Monomial::ONE);
            let terms = from.basis.terms(row.support, row.row);
            // A generator that was carried here and never reduced has the lead of another order.
            let top = terms.iter().copied().chain(row.lead).max_by(|&a, &b| old.compare(a, b));
            let top = old.exponents(top.unwrap_or(Monomial::ONE));
            let mut carried =
                |term| self.monomials.of_exponents(&image(&old.exponents(term), &top));
            let (lead, terms) =
                (row.lead.map(&mut carried), terms.iter().copied().map(carried).collect());
            let panel = from.basis.supports[row.support as usize].panel;
            let generator = SymbolicRow { lead, ..self.basis.add_row(panel, row.row, terms) };
            self.add_generator(generator);
        }
    }

    /// Moves to another ring, keeping the elements whose leading monomial has an image. These must
    /// be a Gröbner basis there. The lesser monomials of their panels must have images too,
    /// distinct and in the same order.
    pub fn restrict(&mut self, monomials: Monomials, image: impl Fn(&[u16]) -> Option<Exponents>) {
        let Generators { monomials: old, basis, .. } = self.restart(monomials);
        let mut carried = |term| Some(self.monomials.of_exponents(&image(&old.exponents(term))?));
        let (mut kept, mut places) = (Vec::new(), HashMap::new());
        for element in basis.minimal() {
            cancel::poll();
            let Some(lead) = carried(element.lead) else { continue };
            let support = *places.entry(element.support).or_insert_with(|| {
                let Support { panel, monomials, lengths } =
                    &basis.supports[element.support as usize];
                let monomials = monomials.iter().copied().map_while(&mut carried).collect();
                self.basis.supports.push(Support {
                    panel: *panel,
                    monomials,
                    lengths: lengths.clone(),
                });
                self.basis.supports.len() as u32 - 1
            });
            kept.push(Element { lead, support, row: element.row });
        }
        kept.sort_by(|a, b| self.monomials.compare(a.lead, b.lead));
        let (mut leads, mut scratch) = (MonomialIndex::new(self.monomials.variables()), Vec::new());
        kept.retain(|element| {
            cancel::poll();
            let lead = self.monomials.words(element.lead);
            leads.find_divisor(lead, 0, &mut scratch, |_| true).is_none() && {
                leads.push(lead);
                true
            }
        });
        self.pairs.grading = Grading::default();
        self.basis.append(&self.monomials, kept);
        self.basis.minimize(&self.monomials, 0);
    }

    /// Whether each element has the same leading monomial in `ranking`. If so, the basis is a
    /// Gröbner basis for that order too.
    pub fn keeps_leads(&self, ranking: &Ranking) -> bool {
        self.basis.minimal().iter().all(|element| {
            cancel::poll();
            let mut terms = self.basis.terms(element.support, element.row).iter();
            terms.all(|&term| self.monomials.compare_in(ranking, term, element.lead).is_lt())
        })
    }
}
