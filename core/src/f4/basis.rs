//! The monomials of the basis, and the choice of a reducer.

use super::divisors::Divisors;
use super::{SymbolicRow, UNIT};
use crate::monomial::{Monomial, Monomials};

/// A polynomial of the basis: a row of a panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    pub lead: Monomial,
    pub support: u32,
    pub row: u32,
}

/// The monomials of a panel's columns. They ascend for elements of the basis, while a generator may
/// pair any panel with any monomials.
#[derive(Clone)]
pub struct Support {
    pub panel: u32,
    pub monomials: Vec<Monomial>,
    /// For each row of the panel, how many of the first monomials it may have.
    pub lengths: Vec<u32>,
}

/// The symbolic half of a Gröbner basis. Its coefficients are in the panels.
#[derive(Clone)]
pub struct Basis {
    pub(super) supports: Vec<Support>,
    /// The elements whose leading monomial no other one divides, the preferred reducers first.
    minimal: Vec<Element>,
    /// An index of the leading monomials of `minimal`, or `None` if that changed since it was
    /// sorted.
    divisors: Option<Divisors>,
    /// Short reducers save symbolic work. A replay does no such work, so a trace never prefers
    /// them.
    may_prefer_short: bool,
}

impl Basis {
    pub(super) fn new(may_prefer_short: bool) -> Self {
        let unit = Support { panel: UNIT, monomials: vec![Monomial::ONE], lengths: vec![1] };
        Self { supports: vec![unit], minimal: Vec::new(), divisors: None, may_prefer_short }
    }

    /// The polynomial that has the coefficients of a panel's row on these monomials.
    pub(super) fn add_row(
        &mut self,
        panel: u32,
        row: u32,
        monomials: Vec<Monomial>,
    ) -> SymbolicRow {
        let lengths = vec![monomials.len() as u32; row as usize + 1];
        self.supports.push(Support { panel, monomials, lengths });
        let support = self.supports.len() as u32 - 1;
        SymbolicRow { multiplier: Monomial::ONE, support, row, lead: None }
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

    /// The monomials that a row may have, without the leading one if it is a rule.
    pub(super) fn terms(&self, support: u32, row: u32) -> &[Monomial] {
        let support = &self.supports[support as usize];
        &support.monomials[..support.lengths[row as usize] as usize]
    }

    /// Adds `new`, and drops the elements that it makes redundant. No leading monomial of the basis
    /// may divide that of `new`.
    pub(super) fn insert(&mut self, monomials: &Monomials, new: Element) {
        self.minimal.retain(|old| !monomials.divides(new.lead, old.lead));
        self.minimal.push(new);
        self.divisors = None;
    }

    /// The element that reduces `monomial`, if any does.
    pub fn reducer(&mut self, monomials: &Monomials, monomial: Monomial) -> Option<Element> {
        let divisors = self.divisors.get_or_insert_with(|| {
            // Prefer the divisor in the earliest variables, which leaves a multiplier in the last
            // ones. For a stable ideal this is the decomposition of Eliahou and Kervaire, in which
            // no two multiples wait on each other.
            let backwards = |element: &Element| monomials.words(element.lead).iter().rev();
            self.minimal.sort_by(|a, b| backwards(a).cmp(backwards(b)));
            // Where most panels have one row, no choice gives deep products, so the shortest wins.
            if self.may_prefer_short && 2 * self.minimal.len() < 3 * self.supports.len() {
                self.minimal
                    .sort_by_key(|e| self.supports[e.support as usize].lengths[e.row as usize]);
            }
            Divisors::new(monomials, self.minimal.iter().map(|element| element.lead).collect())
        });
        divisors.first(monomials, monomial).map(|place| self.minimal[place])
    }
}
