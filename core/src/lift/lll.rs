//! LLL reduction of a small square basis with long entries, steered by their leading bits.
//!
//! Each pass reduces [B | εI] in floating point and applies the transformation to the exact B.
//! The block εI keeps the matrix well conditioned, and the transformation within 53 bits, whatever
//! B is. Rows shorter than ε times the longest are left as they are.

use crate::cancel;
use rug::{Assign, Integer};

/// A basis has at most this many rows. Rows of a fixed length compile to vector code.
pub(super) const MOST_ROWS: usize = 14;

const EPSILON: f64 = 1.0 / (1u64 << 42) as f64;

/// Lovász's constant.
const DELTA: f64 = 0.75;

/// All rows are size-reduced once their entries may have grown by this factor. Together with
/// 1/ε, it must stay well below 2^53.
const MOST_GROWTH: f64 = 128.0;

/// A matrix is a list of rows.
pub(super) type IntegerMatrix = Vec<Vec<Integer>>;

type FloatRow = [f64; MOST_ROWS];

/// Returns the number of bits in a row's largest entry.
pub(super) fn bits(row: &[Integer]) -> u32 {
    let bits = |x: &Integer| {
        let limbs = x.as_limbs();
        limbs.last().map_or(0, |top| 64 * limbs.len() as u32 - top.leading_zeros())
    };
    row.iter().map(bits).max().unwrap_or(0)
}

pub(super) fn reduce(basis: &mut IntegerMatrix) {
    let size = |basis: &IntegerMatrix| basis.iter().map(|row| bits(row) as usize).sum::<usize>();
    loop {
        cancel::poll();
        let before = size(basis);
        let mut approximation = FloatBasis::new(basis);
        approximation.reduce();
        transform(basis, &approximation.transformation);
        if approximation.is_final() || size(basis) + basis.len() >= before {
            return;
        }
    }
}

/// Multiplies `basis` from the left by a matrix of integers below 2^53.
fn transform(basis: &mut IntegerMatrix, transformation: &[FloatRow; MOST_ROWS]) {
    let factors = transformation.map(|row| row.map(|factor| factor as i64));
    let fits_words = basis.iter().all(|row| bits(row) < 64);
    let mut sums = vec![Integer::new(); if fits_words { 0 } else { basis.len() }];
    for column in 0..basis.len() {
        if fits_words {
            let mut words = [0; MOST_ROWS];
            words.iter_mut().zip(&*basis).for_each(|(x, row)| *x = row[column].to_i64_wrapping());
            for (row, factors) in basis.iter_mut().zip(&factors) {
                let terms = words.iter().zip(factors).map(|(&x, &y)| i128::from(x) * i128::from(y));
                row[column].assign(terms.sum::<i128>());
            }
        } else {
            for (sum, factors) in sums.iter_mut().zip(&factors) {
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
}

/// The rows of [B | εI] in floating point, with the row operations that were applied to them.
struct FloatBasis {
    rows: usize,
    /// The rows are written in their Gram–Schmidt frame, so this matrix is lower triangular.
    triangle: [FloatRow; MOST_ROWS],
    /// This matrix has integer entries and the determinant ±1.
    transformation: [FloatRow; MOST_ROWS],
}

impl FloatBasis {
    fn new(basis: &IntegerMatrix) -> Self {
        let longest = basis.iter().map(|row| bits(row)).max().unwrap_or(0);
        let leading = |x: &Integer| {
            let (mantissa, exponent) = x.to_f64_exp();
            // The factor is 2^(exponent - longest), but no less than 2^-200, which is negligible.
            mantissa * f64::from_bits(u64::from(1023 - (longest - exponent).min(200)) << 52)
        };
        let mut frame = [[0.0; 2 * MOST_ROWS]; MOST_ROWS];
        let [mut triangle, mut transformation] = [[[0.0; MOST_ROWS]; MOST_ROWS]; 2];
        for (i, exact) in basis.iter().enumerate() {
            let mut row = [0.0; 2 * MOST_ROWS];
            row.iter_mut().zip(exact).for_each(|(x, entry)| *x = leading(entry));
            (row[MOST_ROWS + i], transformation[i][i]) = (EPSILON, 1.0);
            for (axis, coordinate) in frame[..i].iter().zip(&mut triangle[i]) {
                *coordinate = dot(&row, axis);
                subtract(&mut row, *coordinate, axis);
            }
            triangle[i][i] = dot(&row, &row).sqrt();
            frame[i] = row.map(|x| x / triangle[i][i]);
        }
        Self { rows: basis.len(), triangle, transformation }
    }

    /// Treats the odd and the even pairs of neighbouring rows in turn (Villard). The pairs of a turn
    /// are independent, so the processor overlaps them, and full size reduction is seldom needed.
    fn reduce(&mut self) {
        let (mut first, mut growth, mut quiet_turns) = (1, 1.0, 0);
        while quiet_turns < 2 {
            let mut largest = 0.0;
            let (mut due, mut count) = ([0; MOST_ROWS], 0);
            for k in (first..self.rows).step_by(2) {
                let multiple = self.reduce_by(k, k - 1).abs();
                largest = if multiple > largest { multiple } else { largest };
                let (above, row) = (&self.triangle[k - 1], &self.triangle[k]);
                due[count] = k;
                count +=
                    usize::from(DELTA * above[k - 1].powi(2) > row[k - 1].powi(2) + row[k].powi(2));
            }
            due[..count].iter().for_each(|&k| self.swap(k));
            growth *= 1.0 + largest;
            if growth > MOST_GROWTH {
                self.size_reduce();
                growth = 1.0;
            }
            (first, quiet_turns) = (3 - first, if count == 0 { quiet_turns + 1 } else { 0 });
        }
        self.size_reduce();
    }

    fn size_reduce(&mut self) {
        for j in (0..self.rows).rev() {
            for k in j + 1..self.rows {
                self.reduce_by(k, j);
            }
        }
    }

    /// Subtracts the nearest multiple of row j from the later row k, and returns that multiple.
    #[inline(always)]
    fn reduce_by(&mut self, k: usize, j: usize) -> f64 {
        // Adding this number rounds to an integer, without a call to the mathematics library.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        let multiple = (self.triangle[k][j] / self.triangle[j][j] + ROUNDER) - ROUNDER;
        for matrix in [&mut self.triangle, &mut self.transformation] {
            let (above, below) = matrix.split_at_mut(k);
            subtract(&mut below[0], multiple, &above[j]);
        }
        multiple
    }

    /// Swaps rows k - 1 and k, and restores the triangle by a Givens rotation.
    fn swap(&mut self, k: usize) {
        let (x, y) = (self.triangle[k][k - 1], self.triangle[k][k]);
        self.triangle.swap(k - 1, k);
        self.transformation.swap(k - 1, k);
        let length = (x * x + y * y).sqrt();
        let (cos, sin) = (x / length, y / length);
        for row in &mut self.triangle[k - 1..self.rows] {
            (row[k - 1], row[k]) =
                (cos * row[k - 1] + sin * row[k], cos * row[k] - sin * row[k - 1]);
        }
        self.triangle[k - 1][k] = 0.0;
    }

    /// Says whether εI has had no say in the result, so that B itself is reduced.
    fn is_final(&self) -> bool {
        let mut rows = self.triangle.iter().zip(&self.transformation).take(self.rows);
        rows.all(|(row, factors)| dot(row, row) > 16.0 * EPSILON * EPSILON * dot(factors, factors))
    }
}

fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    let mut sums = [0.0; 2];
    for (a, b) in a.chunks_exact(2).zip(b.chunks_exact(2)) {
        sums = [sums[0] + a[0] * b[0], sums[1] + a[1] * b[1]];
    }
    sums[0] + sums[1]
}

#[inline(always)]
fn subtract<const N: usize>(row: &mut [f64; N], multiple: f64, other: &[f64; N]) {
    row.iter_mut().zip(other).for_each(|(x, y)| *x -= multiple * y);
}
