//! LLL reduction of a basis with long entries, steered by their leading bits.
//!
//! Independent rows of integers go in, and a reduced basis of the same lattice comes out. Each pass
//! reduces [B | εI] in floating point and applies the transformation to the exact B. The block εI
//! keeps the matrix well conditioned, and the transformation within 53 bits, whatever B is. Rows
//! shorter than ε times the longest are left as they are.
//!
//! Read `float.rs` first. `schedule.rs` has the two orders in which a pass treats the rows, and
//! `lengths.rs` proves bounds on the result.

mod float;
mod lengths;
mod schedule;
#[cfg(test)]
mod tests;

pub use lengths::gram_schmidt_floors;

use crate::cancel;
use float::{FloatBasis, Row};
use rug::{Assign, Integer};

/// A small basis has at most this many rows and columns.
pub const SMALL_ROWS: usize = 14;

const EPSILON: f64 = 1.0 / (1u64 << 42) as f64;

/// A sum of this many products of a word and a factor below 2^53 fits 128 bits.
const WORD_TERMS: usize = 1 << 10;

/// A matrix is a list of rows.
pub type IntegerMatrix = Vec<Vec<Integer>>;

/// Returns the number of bits in a row's largest entry.
pub fn bits(row: &[Integer]) -> u32 {
    let bits = |x: &Integer| {
        let limbs = x.as_limbs();
        limbs.last().map_or(0, |top| 64 * limbs.len() as u32 - top.leading_zeros())
    };
    row.iter().map(bits).max().unwrap_or(0)
}

/// Reduces a basis of any size. Rounding can spoil the reduction, but never changes the lattice.
pub fn reduce(basis: &mut IntegerMatrix) {
    reduce_in_passes(basis, FloatBasis::reduce_in_order);
}

/// Reduces a small basis faster, and less thoroughly. The caller must check what it concludes.
pub fn reduce_small(basis: &mut IntegerMatrix) {
    reduce_in_passes(basis, FloatBasis::reduce_in_turns);
}

fn reduce_in_passes<R: Row>(basis: &mut IntegerMatrix, pass: impl Fn(&mut FloatBasis<R>)) {
    let size = |basis: &IntegerMatrix| basis.iter().map(|row| bits(row) as usize).sum::<usize>();
    loop {
        cancel::poll();
        let before = size(basis);
        let mut approximation = FloatBasis::new(basis, EPSILON);
        pass(&mut approximation);
        transform(basis, &approximation.transformation);
        if approximation.is_final(EPSILON) || size(basis) + basis.len() >= before {
            return;
        }
    }
}

/// Multiplies `basis` from the left by a matrix of integers below 2^53.
fn transform(basis: &mut IntegerMatrix, transformation: &[impl Row]) {
    let (rows, columns) = (basis.len(), basis.first().map_or(0, Vec::len));
    let mut factors = Vec::with_capacity(rows * rows);
    for row in transformation {
        factors.extend(row.as_ref()[..rows].iter().map(|&factor| factor as i64));
    }
    if rows <= WORD_TERMS && basis.iter().all(|row| bits(row) < 64) {
        let mut words = vec![0; rows];
        for column in 0..columns {
            words.iter_mut().zip(&*basis).for_each(|(x, row)| *x = row[column].to_i64_wrapping());
            for (row, factors) in basis.iter_mut().zip(factors.chunks_exact(rows)) {
                let terms = words.iter().zip(factors).map(|(&x, &y)| i128::from(x) * i128::from(y));
                row[column].assign(terms.sum::<i128>());
            }
        }
        return;
    }
    let mut sums = vec![Integer::new(); rows];
    for column in 0..columns {
        cancel::poll();
        for (sum, factors) in sums.iter_mut().zip(factors.chunks_exact(rows)) {
            sum.assign(0);
            for (row, &factor) in basis.iter().zip(factors).filter(|pair| *pair.1 != 0) {
                *sum += &row[column] * factor;
            }
        }
        basis
            .iter_mut()
            .zip(&mut sums)
            .for_each(|(row, sum)| std::mem::swap(&mut row[column], sum));
    }
}
