//! Critical pairs, with the criteria of Gebauer and Möller.

use super::basis::{Basis, Element};
use super::symbolic::Source;
use crate::cancel;
use crate::monomial::{Monomial, Monomials, packed};

struct Pair {
    lcm: Monomial,
    elements: [Element; 2],
}

/// What is left to reduce.
#[derive(Default)]
pub struct Pairs {
    pairs: Vec<Pair>,
    /// The generators that wait for their weight.
    generators: Vec<(u64, Source)>,
}

impl Pairs {
    pub fn add_generator(&mut self, weight: u64, generator: Source) {
        self.generators.push((weight, generator));
    }

    pub fn generators(&self) -> impl Iterator<Item = Source> {
        self.generators.iter().map(|&(_, generator)| generator)
    }

    /// `None` if nothing is left.
    pub fn least_weight(&self, monomials: &Monomials) -> Option<u64> {
        let of_pairs = self.pairs.iter().map(|pair| monomials.weight(pair.lcm));
        of_pairs.chain(self.generators.iter().map(|&(weight, _)| weight)).min()
    }

    /// Takes all of the least weight, and returns their rows, the cheapest to reduce first.
    ///
    /// Each half of a pair is a row, unless it is the reducer of the lcm: reducing both by that
    /// reducer spans their S-polynomial.
    pub fn select(&mut self, monomials: &mut Monomials, basis: &mut Basis) -> Vec<Source> {
        let least = self.least_weight(monomials);
        let generators = self.generators.extract_if(.., |&mut (weight, _)| Some(weight) == least);
        let mut rows: Vec<Source> = generators.map(|(_, generator)| generator).collect();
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
            rows.extend(others.map(|&(lcm, half)| Source::leading(monomials, half, lcm)));
        }
        rows
    }

    /// Adds `new` to the basis.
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

/// One element for each minimal lcm with `lead`, except where one of them is coprime to `lead`.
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
