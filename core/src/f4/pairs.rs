//! Critical pairs, with the criteria of Gebauer and Möller.

use super::basis::Basis;
use super::grading::Grading;
use super::selection::Selection;
use super::symbolic::SymbolicRow;
use crate::cancel;
use crate::monomial::{HilbertSurplus, Monomial, Monomials, NumeratorChange, Places, packed};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A part of a step has at least this many pairs and generators, since each has a fixed cost.
const LEAST_PART: usize = 16;

/// Following the Hilbert series costs the square of the number of variables for each element.
pub const MOST_HILBERT_VARIABLES: usize = 64;

/// Two places in [`Basis::elements`], the older first.
pub type Pair = [u32; 2];

/// The critical pairs and the generators that F4 has yet to reduce.
pub struct Pairs {
    by_weight: BTreeMap<u64, Selection>,
    pub grading: Grading,
    /// What the leading ideal lacks of the least Hilbert series that it can have, as long as it has
    /// met that series in each finished degree.
    pub surplus: Option<HilbertSurplus>,
}

impl Pairs {
    pub fn new(grading: Grading) -> Self {
        Self { by_weight: BTreeMap::new(), grading, surplus: None }
    }

    pub fn add_generator(&mut self, monomials: &Monomials, basis: &Basis, generator: SymbolicRow) {
        let terms = basis.terms(generator.support, generator.row).iter().chain(&generator.lead);
        self.surplus = None;
        self.grading.identify(terms.clone().map(|&term| monomials.words(term)));
        if let Some(weight) = terms.map(|&term| monomials.weight(term)).max() {
            let weight = weight + monomials.weight(generator.factor);
            self.by_weight.entry(weight).or_default().generators.push(generator);
        }
    }

    pub fn generators(&self) -> impl Iterator<Item = SymbolicRow> {
        self.by_weight.values().flat_map(|selection| selection.generators.iter().copied())
    }

    /// Lets the series of a regular sequence bound that of the generators, which must be all that
    /// there is, in an order by degree. F4 then works as it would on their homogenizations, until
    /// a degree falls.
    pub fn expect_regular_sequence(&mut self, variables: usize) {
        let of = |(&weight, due): (&u64, &Selection)| vec![weight as usize; due.generators.len()];
        let degrees: Vec<usize> = self.by_weight.iter().flat_map(of).collect();
        let is_bound = degrees.len() <= variables + 1 && variables <= MOST_HILBERT_VARIABLES;
        self.surplus = is_bound.then(|| HilbertSurplus::over_regular_sequence(degrees.into_iter()));
    }

    /// The most polynomials that the pairs of the least weight can give, if that is known.
    pub fn most_useful(&mut self) -> Option<usize> {
        let missing = self.surplus.as_ref()?.missing(self.least_weight()? as usize);
        self.surplus.take_if(|_| missing.is_none());
        missing
    }

    /// How many pairs and generators wait.
    pub fn count(&self) -> usize {
        self.by_weight.values().map(Selection::len).sum()
    }

    /// Drops the pairs and generators of the least weight.
    pub fn skip(&mut self) {
        self.by_weight.pop_first();
    }

    /// The least weight of a pair or a generator, or `None` if there is neither.
    pub fn least_weight(&self) -> Option<u64> {
        self.by_weight.keys().next().copied()
    }

    /// Removes the pairs and generators of the least weight, and returns those that are needed, in
    /// parts that share no grade.
    pub fn select(&mut self, monomials: &Monomials, basis: &Basis) -> Vec<Selection> {
        let Some((_, Selection { generators, pairs })) = self.by_weight.pop_first() else {
            return Vec::new();
        };
        let weights = self.grading.weights();
        let grade = |factors: &[&[u64]]| weights.as_ref().map_or(0, |w| w.grade(factors));
        let needed = |(lcm, scratch): &mut (Vec<u64>, Vec<u32>), pair: Pair| {
            cancel::poll();
            let [a, b] = pair.map(|i| monomials.words(basis.elements[i as usize].lead));
            lcm.clear();
            lcm.extend(packed::lcm(a, b));
            let is_link = |later: usize| {
                let link = monomials.words(basis.elements[later].lead);
                [a, b].iter().all(|half| !packed::lcm(half, link).eq(lcm.iter().copied()))
            };
            // Buchberger's chain criterion has waited until now, when it is one search for a pair.
            let link = basis.leads.find_divisor(lcm, pair[1] as usize + 1, scratch, is_link);
            link.is_none().then(|| (grade(&[lcm]), Ok(pair)))
        };
        let pairs = pairs.into_par_iter().with_min_len(256).map_init(Default::default, needed);
        let mut items: Vec<(u64, Result<Pair, usize>)> = pairs.flatten_iter().collect();
        items.extend(generators.iter().enumerate().map(|(i, generator)| {
            let term =
                generator.lead.or(basis.terms(generator.support, generator.row).first().copied());
            let factors = [term.unwrap_or(Monomial::ONE), generator.factor];
            (grade(&factors.map(|m| monomials.words(m))), Err(i))
        }));
        items.par_sort_unstable();
        let mut parts: Vec<Selection> = Vec::new();
        for same in items.chunk_by(|a, b| a.0 == b.0) {
            if parts.last().is_none_or(|part| part.len() >= LEAST_PART) {
                parts.push(Selection::default());
            }
            let part = parts.last_mut().expect("there is a part");
            same.iter().for_each(|&(_, item)| match item {
                Ok(pair) => part.pairs.push(pair),
                Err(generator) => part.generators.push(generators[generator]),
            });
        }
        parts
    }

    /// Lets selected pairs of this weight wait for another step.
    pub fn put_back(&mut self, weight: u64, pairs: Vec<Pair>) {
        if !pairs.is_empty() {
            self.by_weight.entry(weight).or_default().pairs.extend(pairs);
        }
    }

    /// Adds the pairs that the elements from `first` on need.
    pub fn update(&mut self, monomials: &Monomials, basis: &Basis, first: usize) {
        let of = |new: usize| {
            cancel::poll();
            let lead = |i: usize| monomials.words(basis.elements[i].lead);
            let mut lcm = Vec::new();
            let pair = |old: usize| {
                lcm.clear();
                lcm.extend(packed::lcm(lead(old), lead(new)));
                (monomials.weight_of(&lcm), [old as u32, new as u32])
            };
            let partners = partners(monomials, basis, new, self.surplus.is_some());
            let change = self.surplus.is_some().then(|| {
                let (n, degree) =
                    (monomials.variables(), monomials.degree(basis.elements[new].lead));
                let quotient = |&(old, _): &(usize, bool)| {
                    let words: Vec<u64> = packed::colon(lead(old), lead(new)).collect();
                    packed::unpack(&words).take(n).collect()
                };
                NumeratorChange::new(degree as usize, partners.iter().map(quotient).collect(), n)
            });
            let needed = partners.into_iter().filter_map(|(old, overlaps)| overlaps.then_some(old));
            (needed.map(pair).collect::<Vec<_>>(), change)
        };
        let all: Vec<_> = (first..basis.elements.len()).into_par_iter().map(of).collect();
        for (pairs, change) in all {
            for (weight, pair) in pairs {
                self.by_weight.entry(weight).or_default().pairs.push(pair);
            }
            if let Some((surplus, change)) = self.surplus.as_mut().zip(change) {
                surplus.apply(change);
            }
        }
    }
}

/// An older element for each minimal lcm with the one at `new`, and whether their leading monomials
/// overlap. If they do not, the lcm needs no pair, by Buchberger's product criterion, and is listed
/// only `with_coprime`.
fn partners(
    monomials: &Monomials,
    basis: &Basis,
    new: usize,
    with_coprime: bool,
) -> Vec<(usize, bool)> {
    let (lead, mut candidates) =
        (monomials.words(basis.elements[new].lead), basis.is_minimal.below(new));
    let powers = |old: usize| basis.powers[old].iter().map(|&(i, e)| (usize::from(i), e));
    // The quotient of a coprime element is its leading monomial, which divides no other one.
    if !with_coprime {
        basis.leads.keep_overlapping(&mut candidates, lead);
    }
    // A quotient lcm / lead in few variables is likely to be minimal, and removes many candidates
    // before their quotients are computed. Its divisors have no more variables, so they come first.
    let classes: [Places; 3] = basis.leads.exceeding_in_few(lead, &candidates);
    let (mut partners, mut scratch) = (Vec::new(), Vec::new());
    for class in classes.iter().map(Some).chain([None]) {
        let rank = |old: usize| {
            let (mut degree, mut overlaps) = (0, false);
            for (own, other) in powers(old).map(|(i, e)| (e, packed::exponent(lead, i))) {
                degree += u64::from(own.saturating_sub(other));
                overlaps |= other > 0;
            }
            // Of equal quotients, a coprime element goes first, and then the newest.
            degree << 33 | u64::from(overlaps) << 32 | u64::from(!(old as u32))
        };
        let mut ranks: Vec<_> = candidates.common(class.unwrap_or(&candidates)).map(rank).collect();
        ranks.sort_unstable();
        for (old, overlaps) in ranks.into_iter().map(|r| (!(r as u32) as usize, r >> 32 & 1 == 1)) {
            if candidates.contains(old) {
                let exceeding = powers(old).filter(|&(i, e)| e > packed::exponent(lead, i));
                basis.leads.remove_multiples(&mut candidates, exceeding, &mut scratch);
                partners.push((old, overlaps));
            }
        }
    }
    partners
}
