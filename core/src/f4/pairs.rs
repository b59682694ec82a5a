//! Critical pairs, with the criteria of Gebauer and Möller.

use super::basis::{Basis, Element};
use super::symbolic::SymbolicRow;
use crate::cancel;
use crate::monomial::{Monomial, Monomials, packed};

struct Pair {
    lcm: Monomial,
    elements: [Element; 2],
}

/// The critical pairs and the generators that F4 has yet to reduce.
#[derive(Default)]
pub struct Pairs {
    pairs: Vec<Pair>,
    /// The generators, each with the weight of the step that will take it.
    generators: Vec<(u64, SymbolicRow)>,
}

impl Pairs {
    pub fn add_generator(&mut self, weight: u64, generator: SymbolicRow) {
        self.generators.push((weight, generator));
    }

    pub fn generators(&self) -> impl Iterator<Item = SymbolicRow> {
        self.generators.iter().map(|&(_, generator)| generator)
    }

    /// The least weight of a pair or a generator, or `None` if there is neither.
    pub fn least_weight(&self, monomials: &Monomials) -> Option<u64> {
        let of_pairs = self.pairs.iter().map(|pair| monomials.weight(pair.lcm));
        of_pairs.chain(self.generators.iter().map(|&(weight, _)| weight)).min()
    }

    /// Removes the pairs and generators of the least weight, and returns their rows, the cheapest
    /// to reduce first.
    ///
    /// Each half of a pair is a row, unless it is the reducer of the lcm. Once both halves are
    /// reduced by that reducer, they span their S-polynomial.
    pub fn select(&mut self, monomials: &mut Monomials, basis: &mut Basis) -> Vec<SymbolicRow> {
        let least = self.least_weight(monomials);
        let generators = self.generators.extract_if(.., |&mut (weight, _)| Some(weight) == least);
        let mut rows: Vec<SymbolicRow> = generators.map(|(_, generator)| generator).collect();
        let pairs = self.pairs.extract_if(.., |pair| Some(monomials.weight(pair.lcm)) == least);
        let mut halves: Vec<_> =
            pairs.flat_map(|pair| pair.elements.map(|half| (pair.lcm, half))).collect();
        halves.sort_by(|(a, f), (b, g)| {
            monomials.compare(*a, *b).then((g.support, g.row).cmp(&(f.support, f.row)))
        });
        halves.dedup();
        for group in halves.chunk_by(|a, b| a.0 == b.0) {
            cancel::poll();
            let reducer = basis.reducer(monomials, group[0].0);
            let others = group.iter().filter(|(_, half)| Some(*half) != reducer);
            rows.extend(others.map(|&(lcm, half)| SymbolicRow::leading(monomials, half, lcm)));
        }
        rows
    }

    /// Adds `new` to the basis, drops the pairs that the chain criterion then makes redundant, and
    /// adds the pairs that `new` needs.
    pub fn update(&mut self, monomials: &mut Monomials, basis: &mut Basis, new: Element) {
        self.pairs.retain(|pair| {
            let is_proper = |half: &Element| {
                monomials.lcm_degree(half.lead, new.lead) < monomials.degree(pair.lcm)
            };
            !(monomials.divides(new.lead, pair.lcm) && pair.elements.iter().all(is_proper))
        });
        for old in partners(monomials, basis.minimal(), new.lead) {
            self.pairs.push(Pair { lcm: monomials.lcm(old.lead, new.lead), elements: [old, new] });
        }
        basis.insert(monomials, new);
    }
}

/// The elements to pair with a new one that `lead` leads: one for each minimal lcm. An lcm needs
/// none if an element that gives it is coprime to `lead`, by Buchberger's product criterion.
fn partners(monomials: &Monomials, elements: &[Element], lead: Monomial) -> Vec<Element> {
    let words = monomials.words(lead);
    let mut quotients = Vec::with_capacity(elements.len() * words.len());
    for old in elements {
        quotients.extend(
            monomials.words(old.lead).iter().zip(words).map(|(&a, &b)| packed::excess(a, b)),
        );
    }
    let rank = |(old, quotient): (&Element, &[u64])| {
        let degree: u32 = quotient.iter().map(|&word| packed::degree(word)).sum();
        (degree, degree != monomials.degree(old.lead))
    };
    let mut candidates: Vec<_> =
        elements.iter().zip(quotients.chunks(words.len())).map(|c| (rank(c), c)).collect();
    let mut partners = Vec::new();
    // Few quotients are minimal, and each removes most of the others: this beats sorting.
    while let Some(&((_, overlaps), (&old, least))) =
        candidates.iter().min_by_key(|(rank, _)| *rank)
    {
        candidates.retain(|(_, (_, quotient))| !packed::divides(least, quotient));
        partners.extend(overlaps.then_some(old));
    }
    partners
}
