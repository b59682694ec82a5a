//! Local factors modulo a prime power, and the test of whether a product of them is a true factor.

use super::{hensel, padic, primitive_part};
use crate::arithmetic::Modulus;
use crate::solve::substitution::image;
use crate::univariate::Poly;
use crate::univariate::integral::{exact_quotient, norm_bits};
use rug::Integer;

/// The modulus is this many bits longer than a true factor, so that a false one is seldom as short.
/// The test of traces in `zassenhaus.rs` needs more than 64.
const SLACK_BITS: u64 = 66;

/// A polynomial from which true factors are taken one by one.
pub struct LiftedFactors {
    /// What is left of the polynomial. It is primitive, with a positive leading coefficient.
    pub rest: Vec<Integer>,
    /// The monic local factors of `rest`.
    pub local: Vec<Vec<Integer>>,
    pub modulus: Integer,
    prime: Modulus,
    /// A factor of `rest`, scaled to the leading coefficient of `rest`, has a 1-norm of at most
    /// this many bits (Mignotte).
    bound_bits: u64,
    taken: Vec<Vec<Integer>>,
}

/// True factors, the indices of their local factors, and what is left without them.
pub struct Split {
    factors: Vec<Vec<Integer>>,
    used: Vec<usize>,
    rest: Vec<Integer>,
}

impl LiftedFactors {
    pub fn new(f: Vec<Integer>, prime: Modulus, factors: &[Poly]) -> Self {
        let bound_bits = norm_bits(&f) + f.len() as u64;
        let (local, modulus) = hensel::lift(&f, factors, prime, bound_bits + SLACK_BITS);
        Self { rest: f, local, modulus, prime, bound_bits, taken: Vec::new() }
    }

    pub fn double_precision(&mut self) {
        let factors: Vec<Poly> = self.local.iter().map(|g| image(g, self.prime)).collect();
        let bits = 2 * u64::from(self.modulus.significant_bits());
        (self.local, self.modulus) = hensel::lift(&self.rest, &factors, self.prime, bits);
    }

    pub fn leading(&self) -> &Integer {
        &self.rest[self.rest.len() - 1]
    }

    /// The degree of the product of the local factors with these indices.
    pub fn degree(&self, subset: &[usize]) -> usize {
        subset.iter().map(|&i| self.local[i].len() - 1).sum()
    }

    /// The integer nearest to zero with this residue, if it is within the bound on true factors.
    pub fn short(&self, residue: Integer) -> Option<Integer> {
        let value = residue.div_rem_round(self.modulus.clone()).1;
        (u64::from(value.significant_bits()) <= self.bound_bits).then_some(value)
    }

    /// Divides `rest` by the products of these disjoint subsets, if all are true factors.
    pub fn divide(&self, subsets: &[Vec<usize>]) -> Option<Split> {
        let candidates = subsets.iter().map(|subset| self.candidate(subset));
        let factors: Vec<_> = candidates.collect::<Option<_>>()?;
        let rest = factors.iter().try_fold(self.rest.clone(), |f, g| exact_quotient(f, g))?;
        Some(Split { factors, used: subsets.concat(), rest })
    }

    /// Takes the factors out. The other local factors keep their order.
    pub fn take(&mut self, Split { factors, used, rest }: Split) {
        self.rest = rest;
        self.taken.extend(factors);
        used.into_iter().for_each(|i| self.local[i].clear());
        self.local.retain(|factor| !factor.is_empty());
    }

    /// The factors that were taken, and the rest.
    pub fn into_factors(mut self) -> Vec<Vec<Integer>> {
        self.taken.push(self.rest);
        self.taken
    }

    /// The only polynomial that can be a true factor with these local factors.
    fn candidate(&self, subset: &[usize]) -> Option<Vec<Integer>> {
        let factors: Vec<&[Integer]> = subset.iter().map(|&i| &self.local[i][..]).collect();
        let monic = padic::product(&factors, &self.modulus);
        let scaled = monic.into_iter().map(|c| self.short(c * self.leading()));
        scaled.collect::<Option<_>>().map(primitive_part)
    }
}
