//! The pairs and generators that one matrix reduces, and their rows.

use super::SymbolicRow;
use super::basis::{Basis, Element};
use super::pairs::Pair;
use crate::cancel;
use crate::monomial::{MonomialList, Monomials, packed};

#[derive(Default)]
pub struct Selection {
    pub generators: Vec<SymbolicRow>,
    pub pairs: Vec<Pair>,
}

impl Selection {
    pub fn len(&self) -> usize {
        self.generators.len() + self.pairs.len()
    }

    /// Keeps the `count` pairs with the least lcms, and returns the others.
    pub fn cut(&mut self, monomials: &Monomials, basis: &Basis, count: usize) -> Vec<Pair> {
        let order = self.lcms(monomials, basis).ascending(monomials, 1);
        self.pairs = order.into_iter().map(|i| self.pairs[i as usize]).collect();
        self.pairs.split_off(count)
    }

    fn lcms(&self, monomials: &Monomials, basis: &Basis) -> MonomialList {
        let mut lcms = MonomialList::new(monomials);
        for pair in &self.pairs {
            let [a, b] = pair.map(|i| monomials.words(basis.elements[i as usize].lead));
            lcms.push(packed::lcm(a, b));
        }
        lcms
    }

    /// The rows, the cheapest to reduce first.
    ///
    /// The S-polynomial of a pair is the difference of those that each half forms with the reducer
    /// of the lcm. So a half is a row only if it forms that same lcm with the reducer, and is not
    /// coprime to it: a proper divisor of the lcm is treated in its own right.
    pub fn rows(&self, monomials: &Monomials, basis: &Basis) -> Vec<SymbolicRow> {
        let (lcms, mut rows) = (self.lcms(monomials, basis), self.generators.clone());
        let (mut halves, mut scratch) = (Vec::new(), Vec::new());
        let order = lcms.ascending(monomials, 1);
        for same in order.chunk_by(|&a, &b| lcms.get(a as usize) == lcms.get(b as usize)) {
            cancel::poll();
            halves.clear();
            let pairs = same.iter().map(|&i| self.pairs[i as usize]);
            halves.extend(pairs.flat_map(|[a, b]| [(a, b), (b, a)]));
            halves.sort_unstable_by(|a, b| b.cmp(a));
            halves.dedup_by_key(|half| half.0);
            let lcm = lcms.get(same[0] as usize);
            let reducer = basis.reducer_of(lcm, &mut scratch).expect("a minimal lead divides it");
            let of_reducer = monomials.words(reducer.lead);
            let is_needed = |half: &Element| {
                let own = monomials.words(half.lead);
                *half != reducer
                    && packed::lcm(own, of_reducer).eq(lcm.iter().copied())
                    && packed::colon(own, of_reducer).ne(own.iter().copied())
            };
            for &(half, other) in &halves {
                let (half, other) = (basis.elements[half as usize], basis.elements[other as usize]);
                rows.extend(is_needed(&half).then(|| SymbolicRow::rule(half).times(other.lead)));
            }
        }
        rows
    }
}
