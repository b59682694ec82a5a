//! The order of the size reductions and swaps in one pass.

use super::SMALL_ROWS;
use super::float::{FloatBasis, SmallRow, dot};
use crate::cancel;

/// Lovász's constant for a small basis.
const SMALL_DELTA: f64 = 0.75;

/// Lovász's constant for a large basis, whose defect grows exponentially with the dimension.
const DELTA: f64 = 0.95;

/// All rows are size-reduced once their entries may have grown by this factor. Together with
/// 1/ε, it must stay well below 2^53.
const MOST_GROWTH: f64 = 128.0;

/// Integers below twice this bound are exact in floating point. The factor covers the rounding of
/// the lengths that are compared with it.
const EXACT: f64 = (1u64 << 52) as f64;

impl FloatBasis<Vec<f64>> {
    /// Treats the rows in the order of Lenstra, Lenstra and Lovász, which size-reduces one row for
    /// each swap. It stops early rather than round an entry of the transformation.
    pub fn reduce_in_order(&mut self) {
        // These are the lengths of the transformation's rows.
        let mut lengths = vec![1.0; self.triangle.len()];
        let mut k = 1;
        while k < lengths.len() {
            cancel::poll();
            let mut bound = lengths[k];
            for j in (0..k).rev() {
                if self.triangle[k][j].abs() > 0.51 * self.triangle[j][j].abs() {
                    let multiple = self.nearest_multiple(k, j);
                    bound += multiple.abs() * lengths[j];
                    if bound >= EXACT || bound.is_nan() {
                        return;
                    }
                    self.subtract_row(k, multiple, j);
                }
            }
            if bound > lengths[k] {
                lengths[k] = dot(&self.transformation[k], &self.transformation[k]).sqrt();
            }
            if self.should_swap(k, DELTA) {
                self.swap(k);
                lengths.swap(k - 1, k);
                k = (k - 1).max(1);
            } else {
                k += 1;
            }
        }
    }
}

impl FloatBasis<SmallRow> {
    /// Treats the odd and the even pairs of neighbouring rows in turn (Villard). The pairs of a turn
    /// are independent, so the processor overlaps them, and full size reduction is seldom needed.
    pub fn reduce_in_turns(&mut self) {
        let (mut first, mut growth, mut quiet_turns) = (1, 1.0, 0);
        while quiet_turns < 2 {
            let mut largest = 0.0;
            let (mut due, mut count) = ([0; SMALL_ROWS], 0);
            for k in (first..self.triangle.len()).step_by(2) {
                let multiple = self.reduce_by(k, k - 1).abs();
                largest = if multiple > largest { multiple } else { largest };
                due[count] = k;
                count += usize::from(self.should_swap(k, SMALL_DELTA));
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
        let rows = self.triangle.len();
        for j in (0..rows).rev() {
            for k in j + 1..rows {
                self.reduce_by(k, j);
            }
        }
    }

    /// Subtracts the nearest multiple of row j from the later row k, and returns that multiple.
    #[inline(always)]
    fn reduce_by(&mut self, k: usize, j: usize) -> f64 {
        let multiple = self.nearest_multiple(k, j);
        self.subtract_row(k, multiple, j);
        multiple
    }
}
