//! LLL reduction of a small square basis with long entries, steered by their leading bits.
//!
//! Each round reduces [B | εI] in floating point and applies the transformation to the exact B.
//! The block εI keeps the matrix well conditioned, and the transformation within 53 bits, whatever
//! B is. Rows shorter than ε times the longest are left as they are.

use crate::cancel;
use rug::{Assign, Integer};

const EPSILON: f64 = 1.0 / (1u64 << 42) as f64;

/// Lovász's constant.
const DELTA: f64 = 0.75;

pub(super) type IntegerMatrix = Vec<Vec<Integer>>;

/// The length of a row's largest entry.
pub(super) fn bits(row: &[Integer]) -> u32 {
    row.iter().map(Integer::significant_bits).max().unwrap_or(0)
}

pub(super) fn reduce(basis: &mut IntegerMatrix) {
    let size = |basis: &IntegerMatrix| basis.iter().map(|row| bits(row) as usize).sum::<usize>();
    let mut sum = vec![Integer::new(); basis.len()];
    loop {
        cancel::poll();
        let before = size(basis);
        let mut round = FloatBasis::new(basis);
        round.reduce();
        for column in 0..basis.len() {
            for (entry, factors) in sum.iter_mut().zip(&round.transformation) {
                entry.assign(0);
                for (row, &factor) in basis.iter().zip(factors).filter(|pair| *pair.1 != 0.0) {
                    *entry += &row[column] * factor as i64;
                }
            }
            basis
                .iter_mut()
                .zip(&mut sum)
                .for_each(|(row, entry)| std::mem::swap(&mut row[column], entry));
        }
        if round.is_final() || size(basis) + basis.len() >= before {
            return;
        }
    }
}

struct FloatBasis {
    /// The rows in their Gram–Schmidt frame, so lower triangular.
    triangle: Vec<Vec<f64>>,
    /// Integers, of determinant ±1.
    transformation: Vec<Vec<f64>>,
}

impl FloatBasis {
    fn new(basis: &IntegerMatrix) -> Self {
        let n = basis.len();
        let longest = basis.iter().map(|row| bits(row)).max().unwrap_or(0);
        let leading = |x: &Integer| {
            let (mantissa, exponent) = x.to_f64_exp();
            if longest - exponent > 200 {
                0.0
            } else {
                mantissa * 0.5f64.powi((longest - exponent) as i32)
            }
        };
        let unit = |i: usize, scale: f64| (0..n).map(move |j| if i == j { scale } else { 0.0 });
        let mut frame: Vec<Vec<f64>> = Vec::with_capacity(n);
        let mut triangle = vec![vec![0.0; n]; n];
        for (i, coordinates) in triangle.iter_mut().enumerate() {
            let mut row: Vec<f64> = basis[i].iter().map(leading).chain(unit(i, EPSILON)).collect();
            for (axis, coordinate) in frame.iter().zip(coordinates.iter_mut()) {
                *coordinate = dot(&row, axis);
                subtract(&mut row, *coordinate, axis);
            }
            coordinates[i] = dot(&row, &row).sqrt();
            row.iter_mut().for_each(|x| *x /= coordinates[i]);
            frame.push(row);
        }
        Self { triangle, transformation: (0..n).map(|i| unit(i, 1.0).collect()).collect() }
    }

    fn reduce(&mut self) {
        let mut k = 1;
        while k < self.triangle.len() {
            self.size_reduce(k);
            let (above, row) = (&self.triangle[k - 1], &self.triangle[k]);
            if DELTA * above[k - 1].powi(2) > row[k - 1].powi(2) + row[k].powi(2) {
                self.swap(k);
                k = (k - 1).max(1);
            } else {
                k += 1;
            }
        }
    }

    fn size_reduce(&mut self, k: usize) {
        let (above, row) = self.triangle.split_at_mut(k);
        let (earlier, factors) = self.transformation.split_at_mut(k);
        for j in (0..k).rev() {
            if row[0][j].abs() > 0.51 * above[j][j].abs() {
                let ratio = row[0][j] / above[j][j];
                let multiple = (ratio + 0.5f64.copysign(ratio)) as i64 as f64;
                subtract(&mut row[0], multiple, &above[j]);
                subtract(&mut factors[0], multiple, &earlier[j]);
            }
        }
    }

    /// Swaps rows k - 1 and k, and restores the triangle by a Givens rotation.
    fn swap(&mut self, k: usize) {
        self.triangle.swap(k - 1, k);
        self.transformation.swap(k - 1, k);
        let (x, y) = (self.triangle[k - 1][k - 1], self.triangle[k - 1][k]);
        let length = (x * x + y * y).sqrt();
        let (cos, sin) = (x / length, y / length);
        for row in &mut self.triangle[k - 1..] {
            (row[k - 1], row[k]) =
                (cos * row[k - 1] + sin * row[k], cos * row[k] - sin * row[k - 1]);
        }
        self.triangle[k - 1][k] = 0.0;
    }

    /// Whether εI has had no say in the result, so that B itself is reduced.
    fn is_final(&self) -> bool {
        let mut rows = self.triangle.iter().zip(&self.transformation);
        rows.all(|(row, factors)| dot(row, row) > 16.0 * EPSILON * EPSILON * dot(factors, factors))
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

fn subtract(row: &mut [f64], multiple: f64, other: &[f64]) {
    row.iter_mut().zip(other).for_each(|(x, y)| *x -= multiple * y);
}
