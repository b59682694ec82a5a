//! A table that gives each monomial a small number.

use super::packed::{self, GUARDS};
use super::{Fingerprint, Ranking};
use std::cmp::Ordering;

/// A monomial of some [`Monomials`]. Equal numbers are equal monomials.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Monomial(u32);

impl Monomial {
    pub const ONE: Self = Self(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

const VACANT: u32 = u32::MAX;

/// The monomials of one ring that have been met so far, and their order.
#[derive(Clone)]
pub struct Monomials {
    variables: usize,
    /// The order, or `None` for grevlex, which compares whole words.
    ranking: Option<Ranking>,
    /// The weight of each variable in [`Self::weight`], or `None` if all are 1.
    weights: Option<Vec<u32>>,
    /// How many of `words` each monomial takes.
    width: usize,
    words: Vec<u64>,
    fingerprints: Vec<Fingerprint>,
    /// The fingerprint of each variable, and of those that fill the last word.
    of_variables: Vec<Fingerprint>,
    /// A hash table with open addressing, at most half full. A slot has part of the hash, and the
    /// monomial.
    slots: Vec<(u32, u32)>,
    /// The monomial being looked up.
    candidate: Vec<u64>,
    overflowed: bool,
}

impl Monomials {
    /// A table that holds only 1, ordered by grevlex.
    pub fn new(variables: usize) -> Self {
        let width = variables.div_ceil(4);
        let mut table = Self {
            variables,
            ranking: None,
            weights: None,
            width,
            words: Vec::new(),
            fingerprints: Vec::new(),
            of_variables: Fingerprint::of_variables(4 * width),
            slots: vec![(0, VACANT); 1 << 10],
            candidate: vec![0; width],
            overflowed: false,
        };
        table.intern();
        table
    }

    pub fn ranked(ranking: Ranking) -> Self {
        let table = Self::new(ranking.variables());
        if ranking.is_grevlex() {
            return table;
        }
        Self { weights: ranking.weights().map(Vec::from), ranking: Some(ranking), ..table }
    }

    pub fn with_weights(self, weights: Vec<u32>) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Gives the second variable the fingerprint of the first, in a new table.
    #[cfg(test)]
    pub fn with_collision(mut self) -> Self {
        self.of_variables[1] = self.of_variables[0];
        self
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    /// How many words the packed exponents of a monomial take.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Whether [`Self::weight`] is not the degree.
    pub fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    pub fn is_grevlex(&self) -> bool {
        self.ranking.is_none()
    }

    /// Whether some product had an exponent of 2^15 or more. Every result since then is void.
    pub fn overflowed(&self) -> bool {
        self.overflowed
    }

    /// The monomial with these exponents. Those missing at the end are zero.
    pub fn of_exponents(&mut self, exponents: &[u16]) -> Monomial {
        self.candidate.fill(0);
        self.candidate.iter_mut().zip(packed::pack(exponents)).for_each(|(to, word)| *to = word);
        self.intern()
    }

    pub fn of_words(&mut self, words: &[u64]) -> Monomial {
        self.candidate.copy_from_slice(words);
        self.intern()
    }

    pub fn variable(&mut self, variable: usize) -> Monomial {
        self.candidate.fill(0);
        self.candidate[variable / 4] = 1 << (16 * (variable % 4));
        self.intern()
    }

    #[inline]
    pub fn words(&self, monomial: Monomial) -> &[u64] {
        &self.words[monomial.index() * self.width..][..self.width]
    }

    pub fn exponents(&self, monomial: Monomial) -> Vec<u16> {
        packed::unpack(self.words(monomial)).take(self.variables).collect()
    }

    /// The fingerprint of each monomial, by its index.
    #[inline]
    pub fn fingerprints(&self) -> &[Fingerprint] {
        &self.fingerprints
    }

    #[inline]
    pub fn fingerprint_of(&self, words: &[u64]) -> Fingerprint {
        Fingerprint::of_words(words, &self.of_variables)
    }

    #[inline]
    pub fn degree(&self, monomial: Monomial) -> u32 {
        packed::total_degree(self.words(monomial).iter().copied())
    }

    /// The weighted degree, by which F4 selects its pairs.
    pub fn weight(&self, monomial: Monomial) -> u64 {
        self.weight_of(self.words(monomial))
    }

    pub fn weight_of(&self, words: &[u64]) -> u64 {
        let Some(weights) = &self.weights else {
            return packed::total_degree(words.iter().copied()).into();
        };
        packed::support(words).map(|(i, e)| u64::from(e) * u64::from(weights[i])).sum()
    }

    #[inline]
    pub fn divides(&self, divisor: Monomial, multiple: Monomial) -> bool {
        packed::divides(self.words(divisor), self.words(multiple))
    }

    #[inline]
    pub fn compare(&self, a: Monomial, b: Monomial) -> Ordering {
        self.compare_words(self.words(a), self.words(b))
    }

    pub fn compare_words(&self, a: &[u64], b: &[u64]) -> Ordering {
        if let Some(ranking) = &self.ranking {
            return compare_words_in(ranking, a, b);
        }
        let degree = |words: &[u64]| packed::total_degree(words.iter().copied());
        degree(a).cmp(&degree(b)).then_with(|| b.iter().rev().cmp(a.iter().rev()))
    }

    pub fn compare_in(&self, ranking: &Ranking, a: Monomial, b: Monomial) -> Ordering {
        compare_words_in(ranking, self.words(a), self.words(b))
    }

    pub fn product(&mut self, a: Monomial, b: Monomial) -> Monomial {
        let [a, b] = [a, b].map(|m| &self.words[m.index() * self.width..][..self.width]);
        for ((to, &a), &b) in self.candidate.iter_mut().zip(a).zip(b) {
            *to = a + b;
        }
        self.intern()
    }

    /// The number of `candidate`, which joins the table if it is new.
    #[inline]
    fn intern(&mut self) -> Monomial {
        let fingerprint = self.fingerprint_of(&self.candidate);
        let hash = (fingerprint.0 >> 32) as u32;
        let mut place = hash as usize;
        loop {
            place &= self.slots.len() - 1;
            let (known_hash, number) = self.slots[place];
            if number == VACANT {
                return self.insert(place, hash, fingerprint);
            }
            if known_hash == hash && self.words(Monomial(number)).iter().eq(&self.candidate) {
                return Monomial(number);
            }
            place += 1;
        }
    }

    #[inline(never)]
    fn insert(&mut self, place: usize, hash: u32, fingerprint: Fingerprint) -> Monomial {
        if self.candidate.iter().any(|word| word & GUARDS != 0) {
            self.overflowed = true;
            return Monomial::ONE;
        }
        let number = self.fingerprints.len() as u32;
        self.fingerprints.push(fingerprint);
        self.words.extend_from_slice(&self.candidate);
        self.slots[place] = (hash, number);
        if 2 * self.fingerprints.len() > self.slots.len() {
            self.grow();
        }
        Monomial(number)
    }

    fn grow(&mut self) {
        let mut slots = vec![(0, VACANT); 2 * self.slots.len()];
        let last = slots.len() - 1;
        for &slot in self.slots.iter().filter(|slot| slot.1 != VACANT) {
            let mut place = slot.0 as usize & last;
            while slots[place].1 != VACANT {
                place = (place + 1) & last;
            }
            slots[place] = slot;
        }
        self.slots = slots;
    }
}

fn compare_words_in(ranking: &Ranking, a: &[u64], b: &[u64]) -> Ordering {
    ranking.compare_by(|i| i64::from(packed::exponent(a, i)) - i64::from(packed::exponent(b, i)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::Rng;

    #[test]
    fn agrees_with_plain_exponent_vectors() {
        let mut random = crate::arithmetic::random(4, 0);
        for n in [1, 3, 4, 9, 70] {
            let mut table = Monomials::new(n);
            for _ in 0..600 {
                let most = if random.random_bool(0.8) { 2 } else { 16_384 };
                let [x, y] = [(); 2]
                    .map(|()| (0..n).map(|_| random.random_range(0..most)).collect::<Vec<u16>>());
                let zip = |f: fn(u16, u16) -> u16| {
                    x.iter().zip(&y).map(|(&a, &b)| f(a, b)).collect::<Vec<_>>()
                };
                let degree = |x: &[u16]| x.iter().map(|&e| u32::from(e)).sum::<u32>();
                let (a, b) = (table.of_exponents(&x), table.of_exponents(&y));
                let words: Vec<u64> = packed::lcm(table.words(a), table.words(b)).collect();
                let (product, lcm) = (table.product(a, b), table.of_words(&words));
                assert_eq!(table.exponents(product), zip(|a, b| a + b));
                assert_eq!(table.exponents(lcm), zip(u16::max));
                let [of_a, of_b, of_product] =
                    [a, b, product].map(|m| table.fingerprints[m.index()]);
                assert_eq!((of_a + of_b, of_a == of_b), (of_product, x == y));
                assert_eq!(table.degree(lcm), degree(&zip(u16::max)));
                assert_eq!(table.divides(a, b), zip(u16::max) == y);
                assert!(table.divides(a, lcm));
                let order = degree(&x).cmp(&degree(&y)).then(y.iter().rev().cmp(x.iter().rev()));
                assert_eq!(table.compare(a, b), order);
            }
            assert!(!table.overflowed());
            let high = table.of_exponents(&[16_384]);
            table.product(high, high);
            assert!(table.overflowed());
        }
    }
}
