//! Chinese remaindering of residues times a denominator.
//!
//! The primes are packed into words m_j. With M = Π m_j and y_j = r·d·(M/m_j)^-1 mod m_j, the number
//! d·r mod M is Σ y_j·M/m_j mod M. So a denominator costs no long product, and Σ y_j/m_j mod 1 tells
//! the size of the result.

use super::table::PrimePower;
use crate::arithmetic::Modulus;
use rug::{Assign, Integer};
use std::ops::Range;

/// Up to this many words, a sum of precomputed cofactors is faster than a further split.
const LEAF_WORDS: usize = 48;

/// The rounding errors of the quick size test stay below 2^-QUICK_MARGIN for up to 2^20 primes.
const QUICK_MARGIN: u32 = 40;

/// For each prime, what its residue is multiplied by in the y_j of its word.
pub(super) struct Weights(Vec<u64>);

pub(super) struct Crt<'a> {
    pub rows: &'a [PrimePower],
    words: Vec<Word>,
    tree: ProductTree,
    /// For the denominator 1.
    unit: Weights,
}

impl<'a> Crt<'a> {
    pub fn new(rows: &'a [PrimePower]) -> Self {
        let words = words(rows);
        let weights = words.iter().flat_map(|word| {
            let weight =
                |row: &PrimePower| row.modulus.inv(row.cofactor) * (word.product() / row.prime());
            rows[word.rows.clone()].iter().map(weight)
        });
        Self { rows, tree: ProductTree::new(&words), unit: Weights(weights.collect()), words }
    }

    pub fn modulus(&self) -> &Integer {
        &self.tree.product
    }

    pub fn weights(&self, denominator: &Integer) -> Weights {
        let mut weights = Weights(self.unit.0.clone());
        self.scale(&mut weights, denominator);
        weights
    }

    /// Multiplies the denominator by a positive `factor`.
    pub fn scale(&self, weights: &mut Weights, factor: &Integer) {
        self.tree.scale(&mut weights.0, factor);
    }

    /// The primes that divide the denominator.
    pub fn divisors(&self, weights: &Weights) -> Vec<u64> {
        let rows = self.rows.iter().zip(&weights.0);
        rows.filter(|(_, weight)| **weight == 0).map(|(row, _)| row.prime()).collect()
    }

    /// The integer nearest to zero that is congruent to value `index` times the denominator.
    pub fn numerator(&self, weights: &Weights, index: usize) -> Integer {
        let mut sum = self.tree.combine(&|word| self.digit(word, weights, index));
        sum %= self.modulus();
        if sum.significant_bits() + 1 >= self.modulus().significant_bits() {
            let negative = Integer::from(&sum - self.modulus());
            if negative.cmp_abs(&sum).is_lt() {
                sum = negative;
            }
        }
        sum.shrink_to_fit();
        sum
    }

    /// Whether `numerator` is `margin` bits shorter than the modulus.
    pub fn is_short(&self, numerator: &Integer, margin: u32) -> bool {
        numerator.significant_bits().saturating_add(margin) <= self.modulus().significant_bits()
    }

    /// Whether the numerator of value `index` is short, mostly without computing it. Implies
    /// [`Self::is_short`], and may ask for two bits more.
    pub fn fits(&self, weights: &Weights, index: usize, margin: u32) -> bool {
        let mut share = 0u128;
        for word in &self.words {
            let digit = self.digit(word, weights, index);
            share = share.wrapping_add(word.reciprocal.wrapping_mul(digit.into()));
        }
        share.min(share.wrapping_neg()).leading_zeros() > margin.min(QUICK_MARGIN)
            && (margin <= QUICK_MARGIN || self.is_short(&self.numerator(weights, index), margin))
    }

    #[inline(always)]
    fn digit(&self, word: &Word, weights: &Weights, index: usize) -> u64 {
        let term = |j: usize| u128::from(self.rows[j].residue(index)) * u128::from(weights.0[j]);
        let second = if word.rows.len() == 2 { term(word.rows.start + 1) } else { 0 };
        word.modulus.reduce(term(word.rows.start) + second)
    }
}

/// One or two neighbouring primes, whose product is below 2^63.
#[derive(Clone)]
struct Word {
    rows: Range<usize>,
    modulus: Modulus,
    /// 2^128 / product.
    reciprocal: u128,
}

impl Word {
    fn new(rows: Range<usize>, product: u64) -> Self {
        Self { rows, modulus: Modulus::new(product), reciprocal: u128::MAX / u128::from(product) }
    }

    fn product(&self) -> u64 {
        self.modulus.get()
    }
}

fn words(rows: &[PrimePower]) -> Vec<Word> {
    let mut words: Vec<Word> = Vec::new();
    for (j, prime) in rows.iter().map(PrimePower::prime).enumerate() {
        match words.last_mut() {
            Some(last)
                if last.rows.len() == 1 && last.product().saturating_mul(prime) < 1 << 63 =>
            {
                *last = Word::new(j - 1..j + 1, last.product() * prime);
            }
            _ => words.push(Word::new(j..j + 1, prime)),
        }
    }
    words
}

struct ProductTree {
    product: Integer,
    node: Node,
}

enum Node {
    /// Each word with the product of the others.
    Leaf(Vec<(Word, Integer)>),
    Split(Box<[ProductTree; 2]>),
}

impl ProductTree {
    fn new(words: &[Word]) -> Self {
        if words.len() <= LEAF_WORDS {
            let product: Integer = words.iter().map(Word::product).product();
            let entry = |word: &Word| (word.clone(), Integer::from(&product / word.product()));
            return Self { node: Node::Leaf(words.iter().map(entry).collect()), product };
        }
        let (left, right) = words.split_at(words.len() / 2);
        let halves = [left, right].map(Self::new);
        let product = Integer::from(&halves[0].product * &halves[1].product);
        Self { product, node: Node::Split(Box::new(halves)) }
    }

    /// Σ digit(word) · product / word.
    fn combine(&self, digit: &impl Fn(&Word) -> u64) -> Integer {
        let mut sum = Integer::with_capacity(64 * (self.product.as_limbs().len() + 2));
        match &self.node {
            Node::Leaf(words) => {
                words.iter().for_each(|(word, cofactor)| sum += cofactor * digit(word));
            }
            Node::Split(halves) => {
                sum += &halves[0].combine(digit) * &halves[1].product;
                sum += &halves[1].combine(digit) * &halves[0].product;
            }
        }
        sum
    }

    fn scale(&self, weights: &mut [u64], factor: &Integer) {
        let factor = Integer::from(factor % &self.product);
        match &self.node {
            Node::Leaf(words) => {
                let mut rest = Integer::new();
                for (word, _) in words {
                    let residue = factor.to_u64().unwrap_or_else(|| {
                        rest.assign(&factor % word.product());
                        rest.to_u64_wrapping()
                    });
                    for weight in &mut weights[word.rows.clone()] {
                        *weight = word.modulus.mul(*weight, residue);
                    }
                }
            }
            Node::Split(halves) => halves.iter().for_each(|half| half.scale(weights, &factor)),
        }
    }
}
