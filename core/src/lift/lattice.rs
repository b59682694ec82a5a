//! The common denominator of k values, from a modulus only 1 + 1/k times as long as they are.
//!
//! The relations c_0 + Σ c_i·r_i ≡ 0 modulo M form a lattice of determinant M. If r_i ≡ a_i/d, those
//! that hold over Q form a sublattice of rank k, whose determinant is the length of (d, a_1, …, a_k).
//! Once M is large enough, a reduced basis consists of k such relations and one far longer row, and
//! d is a minor of the k. This is the dual of the lattice of the (d, a_1, …, a_k): its entries are k
//! times shorter, and each prime adds one condition in place of k.

use super::lll::{self, IntegerMatrix};
use crate::arithmetic::Modulus;
use rug::Integer;

/// The last row must be this many bits longer than the others. With two values or more, chance
/// does that less than once in 2^32 times.
const GAP_BITS: u32 = 16;

/// A reduced basis of the relations, with rows that ascend in length.
pub(super) struct RelationLattice(IntegerMatrix);

impl RelationLattice {
    /// For `count` values, at least two, and no prime yet.
    pub fn new(count: usize) -> Self {
        Self((0..=count).map(|i| (0..=count).map(|j| Integer::from(i == j)).collect()).collect())
    }

    /// Keeps the relations that also hold for these residues of the values.
    pub fn restrict(&mut self, modulus: Modulus, residues: &[u64]) {
        let defect = |row: &Vec<Integer>| {
            let terms =
                row[1..].iter().zip(residues).map(|(c, &r)| modulus.mul(modulus.of_integer(c), r));
            terms.fold(modulus.of_integer(&row[0]), |sum, term| modulus.add(sum, term))
        };
        let defects: Vec<u64> = self.0.iter().map(defect).collect();
        // The shortest pivot leaves relations that hold over Q as they are.
        let Some(place) = defects.iter().position(|&defect| defect != 0) else { return };
        let (before, after) = self.0.split_at_mut(place + 1);
        let (pivot, inverse) = (&mut before[place], modulus.inv(defects[place]));
        for (row, &defect) in after.iter_mut().zip(&defects[place + 1..]) {
            let multiple = modulus.mul(defect, inverse);
            row.iter_mut().zip(&*pivot).for_each(|(entry, other)| *entry -= other * multiple);
        }
        pivot.iter_mut().for_each(|entry| *entry *= modulus.get());
        lll::reduce(&mut self.0);
        self.0.sort_by_cached_key(|row| lll::bits(row));
    }

    /// The common denominator, times the primes whose residues were wrong, once it shows.
    pub fn denominator(&self) -> Option<Integer> {
        let (longest, others) = self.0.split_last()?;
        if lll::bits(longest) < lll::bits(others.last()?) + GAP_BITS {
            return None;
        }
        absolute_determinant(others.iter().map(|row| row[1..].to_vec()).collect())
    }
}

/// By Bareiss's elimination; `None` for zero.
fn absolute_determinant(mut rows: IntegerMatrix) -> Option<Integer> {
    let mut previous = Integer::from(1);
    for column in 0..rows.len() {
        let mut pivot = rows.remove(rows.iter().position(|row| !row[column].is_zero())?);
        for row in &mut rows {
            let (head, tail) = row.split_at_mut(column + 1);
            for (entry, other) in tail.iter_mut().zip(&pivot[column + 1..]) {
                *entry *= &pivot[column];
                *entry -= &head[column] * other;
                entry.div_exact_mut(&previous);
            }
        }
        previous = pivot.swap_remove(column);
    }
    Some(previous.abs())
}
