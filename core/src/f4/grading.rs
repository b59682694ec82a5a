//! The finest grading for which the generators are homogeneous. Rows of different grades share no
//! column, so a step falls apart into small ones.

use crate::arithmetic::Modulus;
use crate::cancel;
use crate::monomial::packed;

/// The weights are residues modulo this prime.
const PRIME: u64 = (1 << 61) - 1;
/// Finding the weights costs the cube of the number of variables. Above this, all weights are zero.
const MOST_VARIABLES: usize = 512;

/// A basis of the weights that give all terms of each generator one grade.
#[derive(Clone, Default)]
pub struct Grading(Vec<Vec<u64>>);

/// One generic choice of those weights.
pub struct Weights(Vec<u64>);

impl Grading {
    /// The grading before any generator, in which each monomial has a grade of its own.
    pub fn finest(variables: usize) -> Self {
        let unit = |i: usize| (0..variables).map(|j| u64::from(i == j)).collect();
        Self((0..variables).filter(|_| variables <= MOST_VARIABLES).map(unit).collect())
    }

    /// Keeps only the weights that give these monomials one grade.
    pub fn identify<'a>(&mut self, mut monomials: impl Iterator<Item = &'a [u64]>) {
        let (modulus, Some(first)) = (Modulus::new(PRIME), monomials.next()) else { return };
        while let Some(other) = monomials.next().filter(|_| !self.0.is_empty()) {
            cancel::poll();
            let gap =
                |weights: &Vec<u64>| modulus.sub(grade(weights, first), grade(weights, other));
            let mut gaps: Vec<u64> = self.0.iter().map(gap).collect();
            let Some(place) = gaps.iter().position(|&gap| gap != 0) else { continue };
            let (pivot, inverse) =
                (self.0.swap_remove(place), modulus.inv(gaps.swap_remove(place)));
            for (weights, gap) in self.0.iter_mut().zip(gaps).filter(|(_, gap)| *gap != 0) {
                let factor = modulus.mul(gap, inverse);
                let less = |(w, &p): (&mut u64, &u64)| *w = modulus.sub(*w, modulus.mul(factor, p));
                weights.iter_mut().zip(&pivot).for_each(less);
            }
        }
    }

    /// Weights that tell the grades apart, or `None` if there is only one grade. Two grades that
    /// they confuse by chance are only reduced together.
    pub fn weights(&self) -> Option<Weights> {
        const BASE: u64 = 0x1e37_79b9_7f4a_7c15;
        let (modulus, (first, others)) = (Modulus::new(PRIME), self.0.split_first()?);
        let mut sum = first.clone();
        for weights in others {
            let horner = |(s, &w): (&mut u64, &u64)| *s = modulus.add(modulus.mul(*s, BASE), w);
            sum.iter_mut().zip(weights).for_each(horner);
        }
        Some(Weights(sum))
    }
}

impl Weights {
    /// The grade of the product of these monomials.
    pub fn grade(&self, factors: &[&[u64]]) -> u64 {
        factors.iter().fold(0, |sum, words| (sum + grade(&self.0, words)) % PRIME)
    }
}

fn grade(weights: &[u64], words: &[u64]) -> u64 {
    let terms = packed::support(words).map(|(i, e)| u128::from(weights[i]) * u128::from(e));
    let sum: u128 = terms.sum();
    ((sum as u64 & PRIME) + (sum >> 61) as u64) % PRIME
}
