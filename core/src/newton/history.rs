//! The sums Σ a_i·b_(k-i) over the digits so far, pointwise and modulo one prime.
//!
//! This is a relaxed product in blocks of B digits. A pair of digits of which one lies in the
//! current block is multiplied directly, which takes B products for a digit on average. All other
//! pairs are multiplied ahead, a block at a time, by a transform across the digits: that takes
//! 2k/B products for digit k.
//!
//! A transformed digit takes twelve times its own size. So a history keeps only the first E digits
//! and the last E, and `distant.rs` multiplies the pairs of which neither is among the first E.

use super::arrays::{Arrays, store_column};
use super::cost::Blocking;
use crate::cancel;
use crate::kernel::packed::{PackedField, ProductSum, RowTransform};

pub struct History {
    pub field: PackedField,
    pub sums: Vec<ProductSum>,
    pub columns: usize,
    pub points: usize,
    /// B, the digits of a block.
    block: usize,
    /// E/B, the blocks of an epoch.
    window: usize,
    transform: RowTransform,
    /// How many digits are stored.
    digits: usize,
    /// A table of values for each digit of the first block, and for each of the current one.
    first: Arrays,
    current: Arrays,
    /// The 2B transformed tables of each complete block X_0, X_1, …, while they are needed.
    blocks: Vec<Arrays>,
    /// For each digit of the current block m, the sums over pairs of digits of earlier blocks.
    ahead: Arrays,
    /// The transform of Σ X_i·X_(m-i) for 0 < i < m, whose upper half belongs to the next block.
    overflow: Arrays,
    /// Room for the transform of `ahead`.
    total: Arrays,
}

impl History {
    /// A digit is a table of `columns` polynomials with `points` values each.
    pub fn new(
        field: PackedField,
        sums: Vec<ProductSum>,
        columns: usize,
        points: usize,
        Blocking { block, epoch }: Blocking,
    ) -> Self {
        let (current, ahead, overflow, total, blocks) = Default::default();
        let first = Arrays::new(block, columns * points, 2 * columns + 1, 0);
        let transform = RowTransform::new(field, 2 * block);
        Self {
            field,
            sums,
            columns,
            points,
            block,
            transform,
            digits: 0,
            first,
            current,
            blocks,
            ahead,
            overflow,
            total,
            window: epoch / block,
        }
    }

    /// Stores the values of one column of the next digit. [`Self::finish_digit`] follows them all.
    pub fn store(&mut self, column: usize, values: &[i32]) {
        self.multiply_ahead(self.digits);
        let tables = if self.digits < self.block { &mut self.first } else { &mut self.current };
        store_column(tables.get_mut(self.digits % self.block), self.columns, column, values);
    }

    pub fn finish_digit(&mut self) {
        self.digits += 1;
    }

    /// Adds to `out` the sums of the last stored digit k, over 0 ≤ i ≤ k.
    pub fn add_last(&mut self, out: &mut [i32]) {
        self.add_sums(self.digits - 1, 0, out);
    }

    /// Adds to `out` the sums of the next digit k, over 0 < i < k.
    pub fn add_next(&mut self, out: &mut [i32]) {
        self.add_sums(self.digits, 1, out);
    }

    fn add_sums(&mut self, digit: usize, least: usize, out: &mut [i32]) {
        self.multiply_ahead(digit);
        let (offset, mut pairs) = (digit % self.block, Vec::new());
        if digit < self.block {
            let lows = least..digit + 1 - least;
            pairs.extend(lows.map(|i| (self.first.get(i), self.first.get(digit - i))));
        } else {
            for i in least..=offset {
                let (low, high) = (self.first.get(i), self.current.get(offset - i));
                pairs.extend([(low, high), (high, low)]);
            }
            self.field.add(out, self.ahead.get(offset));
        }
        self.field.add_convolutions(out, &self.sums, &pairs, self.columns);
    }

    /// Fills `ahead` for the block of `digit`, unless that has been done.
    fn multiply_ahead(&mut self, digit: usize) {
        let (m, block, shift) = (digit / self.block, self.block, 2 * self.columns + 1);
        if self.blocks.len() == m {
            return;
        }
        let (table, results) = (self.columns * self.points, self.sums.len() * self.points);
        let mut newest = match m.checked_sub(self.window).filter(|&unused| unused >= self.window) {
            Some(unused) => std::mem::take(&mut self.blocks[unused]),
            None => Arrays::new(2 * block, table, shift, m),
        };
        let complete = if m == 1 { &self.first } else { &self.current };
        self.transform.forward(&complete.all(), &mut newest.all_mut());
        self.blocks.push(newest);
        if m == 1 {
            self.current = Arrays::new(block, table, shift, block);
            self.ahead = Arrays::new(block, results, 1, 0);
            self.overflow = Arrays::new(2 * block, results, 1, 0);
            self.total = Arrays::new(2 * block, results, 1, 0);
        }
        for frequency in 0..2 * block {
            cancel::poll();
            let x = |i: usize| self.blocks[i].get(frequency);
            let (total, overflow) =
                (self.total.get_mut(frequency), self.overflow.get_mut(frequency));
            // The products with X_0 were left out of the last sum. Their lower half is done.
            let ends = [(x(0), x(m - 1)), (x(m - 1), x(0))];
            self.field.add_convolutions(overflow, &self.sums, &ends[..m.min(2)], self.columns);
            // A shift by B digits brings the upper half down.
            let sign = if frequency < block { 1 } else { -1 };
            total.iter_mut().zip(&mut *overflow).for_each(|(to, x)| *to = sign * std::mem::take(x));
            let pairs: Vec<_> =
                (1..m).filter(|&i| i.min(m - i) < self.window).map(|i| (x(i), x(m - i))).collect();
            self.field.add_convolutions(overflow, &self.sums, &pairs, self.columns);
            self.field.add(total, overflow);
        }
        self.transform.backward(&self.total.all(), &mut self.ahead.all_mut());
    }
}
