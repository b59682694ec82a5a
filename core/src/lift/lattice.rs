//! The common denominator of k values, from a modulus only 1 + 1/k times as long as they are.
//!
//! The relations c_0 + Σ c_i·r_i ≡ 0 modulo M form a lattice of determinant M. If r_i ≡ a_i/d, those
//! that hold over Q form a sublattice of rank k, whose determinant is the length of (d, a_1, …, a_k).
//! Once M is large enough, a reduced basis consists of k such relations and one far longer row, and
//! d is a minor of the k. This is the dual of the lattice of the (d, a_1, …, a_k): its entries are k
//! times shorter, and each prime adds one condition in place of k.
//!
//! The *defect* of a row is (c_0 + Σ c_i·r_i)/M. When M gains a factor Q, the combinations of rows
//! that remain are those whose defect is divisible by Q. They depend only on the defects modulo Q, so
//! they are found by divide and conquer on Q, as in a half-gcd.

use crate::arithmetic::Modulus;
use crate::cancel;
use crate::linear::lll::{self, IntegerMatrix};
use rayon::prelude::*;
use rug::Integer;

/// The last row must be this many bits longer than the others. With two values or more, chance
/// does that less than once in 2^32 times.
const GAP_BITS: u32 = 16;

/// Up to this many primes are taken one by one, which keeps the entries within about a word.
const LEAF_PRIMES: usize = 24;

/// The relations among k values modulo M.
pub(super) struct RelationLattice {
    /// The basis is reduced, and its rows ascend in length.
    basis: IntegerMatrix,
    modulus: Integer,
}

impl RelationLattice {
    /// Returns the lattice for `count` values and M = 1.
    pub fn new(count: usize) -> Self {
        Self { basis: identity(count + 1), modulus: Integer::from(1) }
    }

    /// Multiplies M by the `primes`, which may repeat. The `values` are given modulo the new M.
    pub fn restrict(&mut self, mut values: Vec<Integer>, primes: &[Modulus]) {
        values.insert(0, Integer::from(1));
        self.extend(&values, primes);
    }

    /// Returns the common denominator, times the primes whose residues were wrong, once it shows.
    pub fn denominator(&self) -> Option<Integer> {
        let (longest, others) = self.basis.split_last()?;
        if lll::bits(longest) < lll::bits(others.last()?) + GAP_BITS {
            return None;
        }
        absolute_determinant(others.iter().map(|row| row[1..].to_vec()).collect())
    }

    /// Keeps the rows c with c·`vector` ≡ 0 modulo M times the `primes`.
    fn extend(&mut self, vector: &[Integer], primes: &[Modulus]) {
        let factor = product(primes);
        let defects: Vec<Integer> =
            self.basis.par_iter().map(|row| self.defect(row, vector) % &factor).collect();
        let mut step = Self::new(vector.len() - 1);
        if primes.len() <= LEAF_PRIMES {
            primes.iter().for_each(|&prime| step.extend_by_prime(&defects, prime));
        } else {
            primes.chunks(primes.len().div_ceil(2)).for_each(|half| step.extend(&defects, half));
        }
        if self.modulus == 1 {
            *self = step;
        } else {
            self.basis = multiply(&step.basis, &self.basis);
            self.modulus *= factor;
            self.reduce();
        }
    }

    /// Does the same for one prime, by eliminating the defects with one pivot row.
    fn extend_by_prime(&mut self, vector: &[Integer], prime: Modulus) {
        let defects: Vec<u64> =
            self.basis.iter().map(|row| prime.of_integer(&self.defect(row, vector))).collect();
        self.modulus *= prime.get();
        // The shortest pivot leaves relations that hold over Q as they are.
        let Some(place) = defects.iter().position(|&defect| defect != 0) else { return };
        let (before, after) = self.basis.split_at_mut(place + 1);
        let (pivot, inverse) = (&mut before[place], prime.inv(defects[place]));
        for (row, &defect) in after.iter_mut().zip(&defects[place + 1..]) {
            let multiple = prime.mul(defect, inverse);
            row.iter_mut().zip(&*pivot).for_each(|(entry, other)| *entry -= other * multiple);
        }
        pivot.iter_mut().for_each(|entry| *entry *= prime.get());
        self.reduce();
    }

    fn defect(&self, row: &[Integer], vector: &[Integer]) -> Integer {
        dot(row, vector.iter()).div_exact(&self.modulus)
    }

    fn reduce(&mut self) {
        lll::reduce_small(&mut self.basis);
        self.basis.sort_by_cached_key(|row| lll::bits(row));
    }
}

fn identity(size: usize) -> IntegerMatrix {
    (0..size).map(|i| (0..size).map(|j| Integer::from(i == j)).collect()).collect()
}

fn product(primes: &[Modulus]) -> Integer {
    if primes.len() <= LEAF_PRIMES {
        return primes.iter().fold(Integer::from(1), |product, prime| product * prime.get());
    }
    let (left, right) = primes.split_at(primes.len() / 2);
    product(left) * product(right)
}

fn dot<'a>(row: &[Integer], column: impl Iterator<Item = &'a Integer>) -> Integer {
    cancel::poll();
    row.iter().zip(column).fold(Integer::new(), |sum, (a, b)| sum + a * b)
}

fn multiply(left: &IntegerMatrix, right: &IntegerMatrix) -> IntegerMatrix {
    let entry = |row: &[Integer], j: usize| dot(row, right.iter().map(|other| &other[j]));
    left.par_iter().map(|row| (0..right.len()).map(|j| entry(row, j)).collect()).collect()
}

/// Computes the size of the determinant by Bareiss's elimination. Returns `None` for zero.
fn absolute_determinant(mut rows: IntegerMatrix) -> Option<Integer> {
    let mut previous = Integer::from(1);
    for column in 0..rows.len() {
        let mut pivot = rows.remove(rows.iter().position(|row| !row[column].is_zero())?);
        rows.par_iter_mut().for_each(|row| {
            cancel::poll();
            let (head, tail) = row.split_at_mut(column + 1);
            for (entry, other) in tail.iter_mut().zip(&pivot[column + 1..]) {
                *entry *= &pivot[column];
                *entry -= &head[column] * other;
                entry.div_exact_mut(&previous);
            }
        });
        previous = pivot.swap_remove(column);
    }
    Some(previous.abs())
}
