//! Lists of monomials that are needed for one step only, and so stay out of the table.

use super::{Monomials, packed};
use rayon::prelude::*;

/// The packed exponents of some monomials, one after the other.
#[derive(Clone)]
pub struct MonomialList {
    width: usize,
    words: Vec<u64>,
}

impl MonomialList {
    pub fn new(monomials: &Monomials) -> Self {
        Self { width: monomials.width(), words: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.width
    }

    #[inline]
    pub fn get(&self, place: usize) -> &[u64] {
        &self.words[place * self.width..][..self.width]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u64]> {
        self.words.chunks_exact(self.width)
    }

    #[inline]
    pub fn push(&mut self, words: impl IntoIterator<Item = u64>) {
        self.words.extend(words);
    }

    pub fn truncate(&mut self, length: usize) {
        self.words.truncate(length * self.width);
    }

    pub fn append(&mut self, other: &mut Self) {
        self.words.append(&mut other.words);
    }

    /// The places of the monomials, from the least monomial to the greatest.
    pub fn ascending(&self, monomials: &Monomials, threads: usize) -> Vec<u32> {
        let any = self.words.iter().fold(0, |any, word| any | word);
        let bits = u16::BITS - packed::unpack(&[any]).fold(1, |any, e| any | e).leading_zeros();
        let key = |words| match monomials.is_grevlex() {
            true => grevlex_key(words, monomials.variables(), bits),
            false => [0; 2],
        };
        let mut keys: Vec<([u64; 2], u32)> = self.iter().map(key).zip(0..).collect();
        let compare = |a: &([u64; 2], u32), b: &([u64; 2], u32)| {
            let whole = |[high, low]: [u64; 2]| u128::from(high) << 64 | u128::from(low);
            whole(a.0).cmp(&whole(b.0)).then_with(|| {
                monomials.compare_words(self.get(a.1 as usize), self.get(b.1 as usize))
            })
        };
        match threads {
            1 => keys.sort_unstable_by(compare),
            _ => keys.par_sort_unstable_by(compare),
        }
        keys.into_iter().map(|key| key.1).collect()
    }
}

/// A number that does not descend as grevlex ascends: the degree, and then as many exponents as
/// fit, from the last variable back. Each exponent must fit in `bits`.
#[inline]
fn grevlex_key(words: &[u64], variables: usize, bits: u32) -> [u64; 2] {
    let degree: u32 = words.iter().map(|&word| packed::degree(word)).sum();
    let degree_bits = bits + variables.ilog2() + 1;
    let (mut key, mut next) = ([u64::from(degree), 0], variables);
    for (half, room) in key.iter_mut().zip([64 - degree_bits, 64]) {
        for _ in 0..next.min((room / bits) as usize) {
            next -= 1;
            *half =
                (*half << bits) | (((1 << bits) - 1) - u64::from(packed::exponent(words, next)));
        }
    }
    key
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::monomial::Order;
    use rand::Rng;

    #[test]
    fn sorts_as_the_order_compares() {
        let mut random = crate::arithmetic::random(6, 0);
        for (n, most) in [(1, 32_767), (3, 4), (9, 32_767), (40, 2), (150, 2), (30, 17)] {
            for order in [Order::Grevlex, Order::Lex] {
                let (ranking, share) = (order.ranking(n), (3.0 / n as f64).min(1.0));
                let monomials = Monomials::ranked(ranking.clone());
                let mut exponent =
                    |_| random.random_range(0..most) * u16::from(random.random_bool(share));
                let all: Vec<Vec<u16>> =
                    (0..200).map(|_| (0..n).map(&mut exponent).collect()).collect();
                let mut list = MonomialList::new(&monomials);
                all.iter().for_each(|exponents| list.push(packed::pack(exponents)));
                let mut expected: Vec<_> = all.iter().collect();
                expected.sort_by(|a, b| ranking.compare(a, b));
                let sorted = list.ascending(&monomials, 1);
                assert!(sorted.iter().map(|&i| &all[i as usize]).eq(expected));
            }
        }
    }
}
