//! A table that gives each monomial a small number.

use super::Ranking;
use super::packed::{self, GUARDS};
use rand::Rng;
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

#[derive(Clone, Copy)]
struct DegreeAndMask {
    degree: u32,
    /// A divisor's mask has no bit that its multiple's lacks.
    mask: u64,
}

const VACANT: u32 = u32::MAX;
/// [`Monomials::multiply_all`] uses its tables for multipliers of at most this degree, since each
/// variable of the multiplier costs a lookup.
const MOST_LOOKUPS: u32 = 12;
/// With more variables than this, a table for each would take too much memory.
const MOST_TABLES: usize = 32;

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
    summaries: Vec<DegreeAndMask>,
    /// In a mask, the bit for the first power of each variable.
    first_bits: u64,
    /// A hash table with open addressing, at most half full. A slot has part of the hash, and the
    /// monomial.
    slots: Vec<(u32, u32)>,
    hash_factors: Vec<u64>,
    /// The monomial being looked up.
    candidate: Vec<u64>,
    overflowed: bool,
    /// For each variable and each monomial, their product, or `VACANT` if it is not known yet.
    multiples: Vec<Vec<u32>>,
}

impl Monomials {
    /// A table that holds only 1, ordered by grevlex.
    pub fn new(variables: usize) -> Self {
        let width = variables.div_ceil(4);
        let mut random = crate::arithmetic::random(0, 0);
        let mut table = Self {
            variables,
            ranking: None,
            weights: None,
            width,
            words: Vec::new(),
            summaries: Vec::new(),
            first_bits: (0..variables).fold(0, |all, i| all | 1 << (i * mask_bits(variables) % 64)),
            slots: vec![(0, VACANT); 1 << 10],
            hash_factors: (0..width).map(|_| random.random::<u64>() | 1).collect(),
            candidate: vec![0; width],
            overflowed: false,
            multiples: vec![Vec::new(); variables],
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

    pub fn variables(&self) -> usize {
        self.variables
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

    #[inline]
    pub fn degree(&self, monomial: Monomial) -> u32 {
        self.summaries[monomial.index()].degree
    }

    /// The weighted degree, by which F4 selects its pairs.
    #[inline]
    pub fn weight(&self, monomial: Monomial) -> u64 {
        let Some(weights) = &self.weights else { return self.degree(monomial).into() };
        let terms = packed::unpack(self.words(monomial)).zip(weights);
        terms.map(|(e, &weight)| u64::from(e) * u64::from(weight)).sum()
    }

    /// The divisibility mask, which has a bit for each of the first few powers of a variable that
    /// divide the monomial.
    #[inline]
    pub fn mask(&self, monomial: Monomial) -> u64 {
        self.summaries[monomial.index()].mask
    }

    /// For each variable, the first bit that the monomial's mask lacks. No divisor's mask has any
    /// of these bits.
    #[inline]
    pub fn limits(&self, monomial: Monomial) -> u64 {
        let mask = self.mask(monomial);
        !mask & (mask << 1 | self.first_bits)
    }

    #[inline]
    pub fn divides(&self, divisor: Monomial, multiple: Monomial) -> bool {
        self.mask(divisor) & !self.mask(multiple) == 0
            && packed::divides(self.words(divisor), self.words(multiple))
    }

    #[inline]
    pub fn compare(&self, a: Monomial, b: Monomial) -> Ordering {
        if let Some(ranking) = &self.ranking {
            return self.compare_in(ranking, a, b);
        }
        let backwards = |monomial| self.words(monomial).iter().rev();
        self.degree(a).cmp(&self.degree(b)).then_with(|| backwards(b).cmp(backwards(a)))
    }

    pub fn compare_in(&self, ranking: &Ranking, a: Monomial, b: Monomial) -> Ordering {
        let (a, b) = (self.words(a), self.words(b));
        ranking
            .compare_by(|i| i64::from(packed::exponent(a, i)) - i64::from(packed::exponent(b, i)))
    }

    #[inline]
    pub fn product(&mut self, a: Monomial, b: Monomial) -> Monomial {
        self.combine(a, b, |a, b| a + b)
    }

    /// Multiplies each of `terms` in place. The same few monomials meet each variable again and
    /// again, and a table of those products is several times faster than hashing.
    pub fn multiply_all(&mut self, multiplier: Monomial, terms: &mut [Monomial]) {
        if self.degree(multiplier) > MOST_LOOKUPS || self.variables > MOST_TABLES {
            terms.iter_mut().for_each(|term| *term = self.product(multiplier, *term));
            return;
        }
        for i in (0..self.variables).rev() {
            for _ in 0..packed::exponent(self.words(multiplier), i) {
                let mut known = std::mem::take(&mut self.multiples[i]);
                known.resize(self.summaries.len(), VACANT);
                for term in terms.iter_mut() {
                    let product = &mut known[term.index()];
                    if *product == VACANT {
                        let variable = self.variable(i);
                        *product = self.product(variable, *term).0;
                    }
                    *term = Monomial(*product);
                }
                self.multiples[i] = known;
            }
        }
    }

    /// `divisor` must divide `multiple`.
    pub fn quotient(&mut self, multiple: Monomial, divisor: Monomial) -> Monomial {
        self.combine(multiple, divisor, |m, d| m - d)
    }

    pub fn lcm(&mut self, a: Monomial, b: Monomial) -> Monomial {
        self.combine(a, b, |a, b| packed::excess(a, b) + b)
    }

    pub fn lcm_degree(&self, a: Monomial, b: Monomial) -> u32 {
        let words = self.words(a).iter().zip(self.words(b));
        self.degree(b) + words.map(|(&a, &b)| packed::degree(packed::excess(a, b))).sum::<u32>()
    }

    #[inline]
    fn combine(
        &mut self,
        a: Monomial,
        b: Monomial,
        operation: impl Fn(u64, u64) -> u64,
    ) -> Monomial {
        let [a, b] = [a, b].map(|m| &self.words[m.index() * self.width..][..self.width]);
        for ((to, &a), &b) in self.candidate.iter_mut().zip(a).zip(b) {
            *to = operation(a, b);
        }
        self.intern()
    }

    /// The number of `candidate`, which joins the table if it is new.
    #[inline]
    fn intern(&mut self) -> Monomial {
        let mix = |hash: u64, (&word, &factor): (&u64, &u64)| {
            let product = u128::from(word) * u128::from(factor);
            hash.wrapping_add(product as u64 ^ (product >> 64) as u64)
        };
        let sum = self.candidate.iter().zip(&self.hash_factors).fold(0, mix);
        let hash = (sum.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32;
        let mut place = hash as usize;
        loop {
            place &= self.slots.len() - 1;
            let (known_hash, number) = self.slots[place];
            if number == VACANT {
                return self.insert(place, hash);
            }
            if known_hash == hash && self.words(Monomial(number)).iter().eq(&self.candidate) {
                return Monomial(number);
            }
            place += 1;
        }
    }

    #[inline(never)]
    fn insert(&mut self, place: usize, hash: u32) -> Monomial {
        if self.candidate.iter().any(|word| word & GUARDS != 0) {
            self.overflowed = true;
            return Monomial::ONE;
        }
        let number = self.summaries.len() as u32;
        let bits = mask_bits(self.variables);
        let exponents = packed::unpack(&self.candidate).take(self.variables).enumerate();
        let mask = exponents
            .fold(0, |mask, (i, e)| mask | ((1u64 << bits.min(e.into())) - 1) << (i * bits % 64));
        let degree = self.candidate.iter().map(|&word| packed::degree(word)).sum();
        self.summaries.push(DegreeAndMask { degree, mask });
        self.words.extend_from_slice(&self.candidate);
        self.slots[place] = (hash, number);
        if 2 * self.summaries.len() > self.slots.len() {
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

/// How many powers of a variable a mask tells apart.
fn mask_bits(variables: usize) -> usize {
    (64 / variables).clamp(1, 32)
}

#[cfg(test)]
mod tests {
    use super::*;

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
                let (product, lcm) = (table.product(a, b), table.lcm(a, b));
                assert_eq!(table.exponents(product), zip(|a, b| a + b));
                assert_eq!(table.exponents(lcm), zip(u16::max));
                let mut terms = [a, Monomial::ONE];
                table.multiply_all(b, &mut terms);
                assert_eq!(terms, [product, b]);
                assert_eq!(table.quotient(product, a), b);
                assert_eq!(table.lcm_degree(a, b), degree(&zip(u16::max)));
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
