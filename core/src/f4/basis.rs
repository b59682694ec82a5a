//! The monomials of the basis, and the choice of a reducer.

use super::divisors::Divisors;
use super::{Source, UNIT};
use crate::monomial::{Monomial, Monomials};

/// A polynomial of the basis: a row of a panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    pub lead: Monomial,
    pub support: u32,
    pub row: u32,
}

/// The monomials of a panel's columns, and how many of them each row uses. For an element they
/// ascend; a generator may read any panel with any monomials.
pub struct Support {
    pub panel: u32,
    pub monomials: Vec<Monomial>,
    pub lengths: Vec<u32>,
}

pub struct Basis {
    pub(super) supports: Vec<Support>,
    /// The elements whose leading monomial no other one divides, the preferred reducers first.
    minimal: Vec<Element>,
    /// Their leading monomials; `None` if `minimal` changed since it was sorted.
    divisors: Option<Divisors>,
    /// Short reducers save symbolic work, which a replay does not have.
    may_prefer_short: bool,
}

impl Basis {
    pub(super) fn new(may_prefer_short: bool) -> Self {
        let unit = Support { panel: UNIT, monomials: vec![Monomial::ONE], lengths: vec![1] };
        Self { supports: vec![unit], minimal: Vec::new(), divisors: None, may_prefer_short }
    }

    /// Reads a row of a panel with these monomials.
    pub(super) fn add_row(&mut self, panel: u32, row: u32, monomials: Vec<Monomial>) -> Source {
        let lengths = vec![monomials.len() as u32; row as usize + 1];
        self.supports.push(Support { panel, monomials, lengths });
        let support = self.supports.len() as u32 - 1;
        Source { multiplier: Monomial::ONE, support, row, lead: None }
    }

    pub fn leads(&self) -> impl Iterator<Item = Monomial> {
        self.minimal.iter().map(|element| element.lead)
    }

    pub fn is_unit(&self) -> bool {
        self.leads().any(|lead| lead == Monomial::ONE)
    }

    pub(super) fn minimal(&self) -> &[Element] {
        &self.minimal
    }

    /// The monomials that a row may have, but for its leading one.
    pub(super) fn terms(&self, support: u32, row: u32) -> &[Monomial] {
        let support = &self.supports[support as usize];
        &support.monomials[..support.lengths[row as usize] as usize]
    }

    /// No leading monomial may divide that of `new`.
    pub(super) fn insert(&mut self, monomials: &Monomials, new: Element) {
        self.minimal.retain(|old| !monomials.divides(new.lead, old.lead));
        self.minimal.push(new);
        self.divisors = None;
    }

    /// The element that reduces `monomial`, if any does.
    pub fn reducer(&mut self, monomials: &Monomials, monomial: Monomial) -> Option<Element> {
        let divisors = self.divisors.get_or_insert_with(|| {
            // The divisor in the earliest variables leaves a multiplier in the last ones. For a
            // stable ideal that is Eliahou and Kervaire's, and no two multiples wait on each other.
            let backwards = |element: &Element| monomials.words(element.lead).iter().rev();
            self.minimal.sort_by(|a, b| backwards(a).cmp(backwards(b)));
            // Where most panels have one row, no order gives deep products.
            if self.may_prefer_short && 2 * self.minimal.len() < 3 * self.supports.len() {
                self.minimal
                    .sort_by_key(|e| self.supports[e.support as usize].lengths[e.row as usize]);
            }
            Divisors::new(monomials, self.minimal.iter().map(|element| element.lead).collect())
        });
        divisors.first(monomials, monomial).map(|place| self.minimal[place])
    }
}
