//! Chinese remaindering of residues times a denominator.
//!
//! With M = Π p_j and y_j = r_j·d·(M/p_j)^-1 mod p_j, the number d·r mod M is Σ y_j·M/p_j mod M.
//! So a denominator costs no long product, and Σ y_j/p_j mod 1 tells the size of the result.

use super::rows::Row;
use rug::{Assign, Integer};
use std::ops::Range;

/// Up to this many words, a sum of precomputed cofactors is faster than a further split.
const LEAF_WORDS: usize = 48;

/// The rounding errors of the quick size test stay below 2^-QUICK_MARGIN for up to 2^20 primes.
const QUICK_MARGIN: u32 = 40;

/// For each prime, d·(M/p_j)^-1 mod p_j.
pub(super) struct Weights(Vec<u64>);

pub(super) struct Crt<'a> {
    pub rows: &'a [Row],
    tree: Tree,
    inverse_cofactors: Vec<u64>,
    /// 2^128 / p_j.
    reciprocals: Vec<u128>,
}

impl<'a> Crt<'a> {
    pub fn new(rows: &'a [Row]) -> Self {
        Self {
            rows,
            tree: Tree::new(&words(rows)),
            inverse_cofactors: rows.iter().map(|row| row.modulus.inv(row.cofactor)).collect(),
            reciprocals: rows.iter().map(|row| u128::MAX / u128::from(row.prime())).collect(),
        }
    }

    pub fn modulus(&self) -> &Integer {
        &self.tree.product
    }

    pub fn weights(&self, denominator: &Integer) -> Weights {
        let mut weights = Weights(self.inverse_cofactors.clone());
        self.scale(&mut weights, denominator);
        weights
    }

    /// Multiplies the denominator by a positive `factor`.
    pub fn scale(&self, weights: &mut Weights, factor: &Integer) {
        self.tree.scale(self.rows, &mut weights.0, factor);
    }

    /// The primes that divide the denominator.
    pub fn divisors(&self, weights: &Weights) -> Vec<u64> {
        let rows = self.rows.iter().zip(&weights.0);
        rows.filter(|(_, weight)| **weight == 0).map(|(row, _)| row.prime()).collect()
    }

    /// The integer nearest to zero that is congruent to value `index` times the denominator.
    pub fn numerator(&self, weights: &Weights, index: usize) -> Integer {
        let digit = |j: usize| self.rows[j].modulus.mul(self.rows[j].residue(index), weights.0[j]);
        let word = |rows: Range<usize>| match (rows.start, rows.end - 1) {
            (i, j) if i == j => digit(i),
            (i, j) => digit(i) * self.rows[j].prime() + digit(j) * self.rows[i].prime(),
        };
        let mut sum = self.tree.combine(&word);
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
        for ((row, &weight), &reciprocal) in self.rows.iter().zip(&weights.0).zip(&self.reciprocals)
        {
            let digit = row.modulus.mul(row.residue(index), weight);
            share = share.wrapping_add(reciprocal.wrapping_mul(digit.into()));
        }
        share.min(share.wrapping_neg()).leading_zeros() > margin.min(QUICK_MARGIN)
            && (margin <= QUICK_MARGIN || self.is_short(&self.numerator(weights, index), margin))
    }
}

/// One or two neighbouring primes, whose product is below 2^63.
#[derive(Clone)]
struct Word {
    rows: Range<usize>,
    product: u64,
}

fn words(rows: &[Row]) -> Vec<Word> {
    let mut words: Vec<Word> = Vec::new();
    for (j, prime) in rows.iter().map(Row::prime).enumerate() {
        match words.last_mut() {
            Some(last) if last.rows.len() == 1 && last.product.saturating_mul(prime) < 1 << 63 => {
                *last = Word { rows: j - 1..j + 1, product: last.product * prime };
            }
            _ => words.push(Word { rows: j..j + 1, product: prime }),
        }
    }
    words
}

struct Tree {
    product: Integer,
    node: Node,
}

enum Node {
    /// Each word with the product of the others.
    Leaf(Vec<(Word, Integer)>),
    Split(Box<[Tree; 2]>),
}

impl Tree {
    fn new(words: &[Word]) -> Self {
        if words.len() <= LEAF_WORDS {
            let product: Integer = words.iter().map(|word| word.product).product();
            let entry = |word: &Word| (word.clone(), Integer::from(&product / word.product));
            return Self { node: Node::Leaf(words.iter().map(entry).collect()), product };
        }
        let (left, right) = words.split_at(words.len() / 2);
        let halves = [left, right].map(Self::new);
        let product = Integer::from(&halves[0].product * &halves[1].product);
        Self { product, node: Node::Split(Box::new(halves)) }
    }

    /// Σ digit(word) · product / word.
    fn combine(&self, digit: &impl Fn(Range<usize>) -> u64) -> Integer {
        let mut sum = Integer::with_capacity(self.product.significant_bits() as usize + 128);
        match &self.node {
            Node::Leaf(words) => {
                words
                    .iter()
                    .for_each(|(word, cofactor)| sum += cofactor * digit(word.rows.clone()));
            }
            Node::Split(halves) => {
                sum += &halves[0].combine(digit) * &halves[1].product;
                sum += &halves[1].combine(digit) * &halves[0].product;
            }
        }
        sum
    }

    fn scale(&self, rows: &[Row], weights: &mut [u64], factor: &Integer) {
        let factor = Integer::from(factor % &self.product);
        match &self.node {
            Node::Leaf(words) => {
                let mut rest = Integer::new();
                for (word, _) in words {
                    let residue = factor.to_u64().unwrap_or_else(|| {
                        rest.assign(&factor % word.product);
                        rest.to_u64_wrapping()
                    });
                    for j in word.rows.clone() {
                        weights[j] = rows[j].modulus.mul(weights[j], residue);
                    }
                }
            }
            Node::Split(halves) => {
                halves.iter().for_each(|half| half.scale(rows, weights, &factor))
            }
        }
    }
}
