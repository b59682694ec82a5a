//! The monomials of the basis, and the choice of a reducer.

use super::{SymbolicRow, UNIT};
use crate::monomial::{Monomial, MonomialIndex, Monomials, Places, packed};

/// Panels are shallow up to this mean number of rows. It suits eco-13 and f966, which are between
/// sparse and dense.
const SHALLOW_PANEL: f64 = 4.0;

/// A polynomial of the basis: a row of a panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    pub lead: Monomial,
    pub support: u32,
    pub row: u32,
}

/// The monomials of a panel's columns. They ascend for elements of the basis, while a generator may
/// pair any panel with any monomials.
#[derive(Clone, Default)]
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
    /// Every element so far, the oldest first. No leading monomial divides a later one.
    pub(super) elements: Vec<Element>,
    /// For each of `elements`, the variables of its leading monomial with their exponents.
    pub(super) powers: Vec<Box<[(u16, u16)]>>,
    /// The leading monomials of `elements`.
    pub(super) leads: MonomialIndex,
    /// The places in `elements` of those whose leading monomial no other one divides.
    pub(super) is_minimal: Places,
    /// Those elements, the preferred reducers first.
    minimal: Vec<Element>,
    /// The leading monomials of `minimal`.
    reducers: MonomialIndex,
}

impl Basis {
    pub(super) fn new(variables: usize) -> Self {
        let unit = Support { panel: UNIT, monomials: vec![Monomial::ONE], lengths: vec![1] };
        Self {
            supports: vec![unit],
            elements: Vec::new(),
            powers: Vec::new(),
            leads: MonomialIndex::new(variables),
            is_minimal: Places::default(),
            minimal: Vec::new(),
            reducers: MonomialIndex::new(variables),
        }
    }

    /// The same reducers on other supports, for symbolic preprocessing alone.
    pub(super) fn with_supports(&self, supports: Vec<Support>) -> Self {
        let (minimal, reducers) = (self.minimal.clone(), self.reducers.clone());
        Self { supports, minimal, reducers, ..Self::new(0) }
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
        SymbolicRow { factor: Monomial::ONE, support, row, lead: None }
    }

    pub fn leads(&self) -> impl Iterator<Item = Monomial> {
        self.minimal.iter().map(|element| element.lead)
    }

    pub fn is_unit(&self) -> bool {
        self.elements.last().is_some_and(|element| element.lead == Monomial::ONE)
    }

    pub(super) fn minimal(&self) -> &[Element] {
        &self.minimal
    }

    /// The monomials that a row may have, without the leading one if it is a rule.
    pub(super) fn terms(&self, support: u32, row: u32) -> &[Monomial] {
        let support = &self.supports[support as usize];
        &support.monomials[..support.lengths[row as usize] as usize]
    }

    /// Appends `new`, whose leading monomials must be distinct, and irreducible by the basis. They
    /// count as minimal, and reduce nothing, until [`Self::minimize`] is called.
    pub(super) fn append(&mut self, monomials: &Monomials, mut new: Vec<Element>) {
        // In this order no leading monomial divides a later one.
        new.sort_by(|a, b| monomials.compare(b.lead, a.lead));
        for element in new {
            self.is_minimal.insert(self.elements.len());
            self.leads.push(monomials.words(element.lead));
            let powers = packed::support(monomials.words(element.lead));
            self.powers.push(powers.map(|(variable, e)| (variable as u16, e)).collect());
            self.elements.push(element);
        }
    }

    /// Drops the elements that those from `first` on make redundant, and ranks the reducers anew.
    pub(super) fn minimize(&mut self, monomials: &Monomials, first: usize) {
        for (place, element) in self.elements.iter().enumerate().skip(first) {
            let lead = packed::support(monomials.words(element.lead));
            self.leads.remove_multiples(&mut self.is_minimal, lead, &mut Vec::new());
            self.is_minimal.insert(place);
        }
        let mut minimal: Vec<Element> = self.is_minimal.iter().map(|i| self.elements[i]).collect();
        // Prefer the divisor in the earliest variables, which leaves a multiplier in the last ones.
        // For a stable ideal this is the decomposition of Eliahou and Kervaire, in which no two
        // multiples wait on each other.
        let backwards = |element: &Element| monomials.words(element.lead).iter().rev();
        minimal.sort_by(|a, b| backwards(a).cmp(backwards(b)));
        // Where most panels have few rows, no choice gives deep products, so the shortest wins.
        let rows = |e: &Element| self.supports[e.support as usize].lengths.len();
        let panels: f64 = minimal.iter().map(|element| 1.0 / rows(element) as f64).sum();
        if minimal.len() as f64 <= SHALLOW_PANEL * panels {
            minimal.sort_by_cached_key(|element| self.terms(element.support, element.row).len());
        }
        self.reducers = MonomialIndex::new(monomials.variables());
        minimal.iter().for_each(|element| self.reducers.push(monomials.words(element.lead)));
        self.minimal = minimal;
    }

    /// The element that reduces `monomial`, if any does.
    pub fn reducer(&self, monomials: &Monomials, monomial: Monomial) -> Option<Element> {
        self.reducer_of(monomials.words(monomial), &mut Vec::new())
    }

    /// The same for packed exponents.
    #[inline]
    pub(super) fn reducer_of(&self, words: &[u64], scratch: &mut Vec<u32>) -> Option<Element> {
        self.reducers.find_divisor(words, 0, scratch, |_| true).map(|place| self.minimal[place])
    }
}
