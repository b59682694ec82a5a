//! A basis in floating point, written in its Gram–Schmidt frame.

use super::{IntegerMatrix, SMALL_ROWS, bits};
use crate::cancel;
use rug::Integer;

/// The storage of a row, which may be padded with zeros.
pub trait Row: AsRef<[f64]> + AsMut<[f64]> {
    fn zeros(length: usize) -> Self;
}

/// Rows of a fixed length compile to vector code without loops.
pub type SmallRow = [f64; SMALL_ROWS];

impl Row for SmallRow {
    fn zeros(length: usize) -> Self {
        assert!(length <= SMALL_ROWS);
        [0.0; SMALL_ROWS]
    }
}

impl Row for Vec<f64> {
    fn zeros(length: usize) -> Self {
        vec![0.0; length]
    }
}

/// The rows of [B | εI], with the row operations that were applied to them.
pub struct FloatBasis<R> {
    /// The rows are written in their Gram–Schmidt frame, so this matrix is lower triangular.
    pub triangle: Vec<R>,
    /// This matrix has integer entries and the determinant ±1.
    pub transformation: Vec<R>,
}

impl<R: Row> FloatBasis<R> {
    /// B is `basis` divided by the least power of two that exceeds all its entries.
    pub fn new(basis: &IntegerMatrix, epsilon: f64) -> Self {
        let longest = basis.iter().map(|row| bits(row)).max().unwrap_or(0);
        let leading = |x: &Integer| {
            let (mantissa, exponent) = x.to_f64_exp();
            // The factor is 2^(exponent - longest), but no less than 2^-200, which is negligible.
            mantissa * f64::from_bits(u64::from(1023 - (longest - exponent).min(200)) << 52)
        };
        let rows = basis.len();
        let square = || (0..rows).map(|_| R::zeros(rows)).collect::<Vec<_>>();
        let (mut triangle, mut transformation) = (square(), square());
        let mut frame: Vec<[R; 2]> = Vec::with_capacity(rows);
        for (i, exact) in basis.iter().enumerate() {
            cancel::poll();
            let mut row = [R::zeros(exact.len()), R::zeros(rows)];
            let [left, right] = row.each_mut().map(R::as_mut);
            left.iter_mut().zip(exact).for_each(|(x, entry)| *x = leading(entry));
            (right[i], transformation[i].as_mut()[i]) = (epsilon, 1.0);
            for (axis, coordinate) in frame.iter().zip(triangle[i].as_mut()) {
                *coordinate = dot(left, axis[0].as_ref()) + dot(right, axis[1].as_ref());
                subtract(left, *coordinate, axis[0].as_ref());
                subtract(right, *coordinate, axis[1].as_ref());
            }
            let length = (dot(left, left) + dot(right, right)).sqrt();
            triangle[i].as_mut()[i] = length;
            [left, right].into_iter().for_each(|half| half.iter_mut().for_each(|x| *x /= length));
            frame.push(row);
        }
        Self { triangle, transformation }
    }

    /// The multiple of row j that lies nearest to the later row k.
    #[inline(always)]
    pub fn nearest_multiple(&self, k: usize, j: usize) -> f64 {
        // Adding this number rounds to an integer, without a call to the mathematics library.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        (self.triangle[k].as_ref()[j] / self.triangle[j].as_ref()[j] + ROUNDER) - ROUNDER
    }

    /// Subtracts a multiple of row j from the later row k.
    #[inline(always)]
    pub fn subtract_row(&mut self, k: usize, multiple: f64, j: usize) {
        for matrix in [&mut self.triangle, &mut self.transformation] {
            let (above, below) = matrix.split_at_mut(k);
            subtract(below[0].as_mut(), multiple, above[j].as_ref());
        }
    }

    /// Says whether rows k - 1 and k break Lovász's condition with the constant `delta`.
    #[inline(always)]
    pub fn should_swap(&self, k: usize, delta: f64) -> bool {
        let (above, row) = (self.triangle[k - 1].as_ref(), self.triangle[k].as_ref());
        delta * above[k - 1].powi(2) > row[k - 1].powi(2) + row[k].powi(2)
    }

    /// Swaps rows k - 1 and k, and restores the triangle by a Givens rotation.
    pub fn swap(&mut self, k: usize) {
        let (x, y) = (self.triangle[k].as_ref()[k - 1], self.triangle[k].as_ref()[k]);
        self.triangle.swap(k - 1, k);
        self.transformation.swap(k - 1, k);
        let length = (x * x + y * y).sqrt();
        let (cos, sin) = (x / length, y / length);
        for row in self.triangle[k - 1..].iter_mut().map(R::as_mut) {
            (row[k - 1], row[k]) =
                (cos * row[k - 1] + sin * row[k], cos * row[k] - sin * row[k - 1]);
        }
        self.triangle[k - 1].as_mut()[k] = 0.0;
    }

    /// Says whether εI has had no say in the result, so that B itself is reduced.
    pub fn is_final(&self, epsilon: f64) -> bool {
        let square = |row: &R| dot(row.as_ref(), row.as_ref());
        let mut rows = self.triangle.iter().zip(&self.transformation);
        rows.all(|(row, factors)| square(row) > 16.0 * epsilon * epsilon * square(factors))
    }
}

/// The two slices must have the same length.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<2>(), b.as_chunks::<2>());
    let mut sums = [0.0; 2];
    for (a, b) in a.iter().zip(b) {
        sums = [sums[0] + a[0] * b[0], sums[1] + a[1] * b[1]];
    }
    a_rest.iter().zip(b_rest).fold(sums[0] + sums[1], |sum, (x, y)| sum + x * y)
}

#[inline(always)]
pub fn subtract(row: &mut [f64], multiple: f64, other: &[f64]) {
    row.iter_mut().zip(other).for_each(|(x, y)| *x -= multiple * y);
}
