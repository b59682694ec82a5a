//! Van Hoeij's knapsack method, fed gradually as by Hart, van Hoeij and Novocin.
//!
//! A true factor is a vector of zeros and ones, with an entry for each of the r local factors. A
//! lattice starts as Z^r, and gains columns that are short on these vectors and look random on
//! others. Reduction then shows rows that no short vector can use, and they are dropped. So the
//! lattice always holds the vectors of all true factors, and in the end it holds little else.

use super::lifted::{LiftedFactors, Split};
use super::logarithmic::{self, Coefficients};
use crate::cancel;
use crate::linear::lll::{self, IntegerMatrix};
use rug::Integer;
use std::collections::BTreeMap;

/// A new column is this many bits longer than the scale, which one pass in doubles can reduce.
const FED_BITS: u32 = 30;

/// Takes out all irreducible factors but one of the greatest degree, which is left as the rest.
pub fn remove_all_but_one(lifted: &mut LiftedFactors) {
    let mut knapsack = Knapsack::new(lifted.local.len());
    loop {
        if let Some(split) = knapsack.solve(lifted) {
            return lifted.take(split);
        }
        lifted.double_precision();
    }
}

struct Knapsack {
    /// A row starts with r multiples of the scale, and has one more entry for each column fed.
    basis: IntegerMatrix,
    /// The number r of local factors.
    count: usize,
    /// The scale exceeds 4r, so that the columns add little to the length of a true factor.
    scale_bits: u32,
}

impl Knapsack {
    fn new(count: usize) -> Self {
        let scale_bits = count.ilog2() + 3;
        let row = |i| (0..count).map(|j| Integer::from(i == j) << scale_bits).collect();
        Self { basis: (0..count).map(row).collect(), count, scale_bits }
    }

    /// Feeds what the present precision gives, until the classes are the true factors.
    fn solve(&mut self, lifted: &LiftedFactors) -> Option<Split> {
        let width = self.scale_bits + FED_BITS;
        let mut columns = logarithmic::coefficients(lifted)
            .flat_map(|coefficients| slices(coefficients, &lifted.modulus, width));
        // Classes only merge, so their number tells whether they are new.
        let mut tried = usize::MAX;
        loop {
            let mut classes = self.classes();
            if classes.len() <= self.basis.len() && classes.len() < tried {
                tried = classes.len();
                classes.sort_by_key(|class| lifted.degree(class));
                classes.pop();
                if let Some(split) = lifted.divide(&classes) {
                    return Some(split);
                }
            }
            columns.find(|weights| self.add_column(weights))?;
            lll::reduce(&mut self.basis);
            self.drop_long_rows();
        }
    }

    /// Adds the column of the weighted sums modulo 2^width, and a row for that modulus. It declines
    /// if the sums are short on all rows already, since the column would tell nothing.
    fn add_column(&mut self, weights: &[i64]) -> bool {
        cancel::poll();
        let width = self.scale_bits + FED_BITS;
        let entry = |row: &Vec<Integer>| {
            let multiples = row.iter().map(|x| (x.to_i128_wrapping() >> self.scale_bits) as i64);
            let terms = multiples.zip(weights).map(|(x, &y)| x.wrapping_mul(y));
            terms.fold(0, i64::wrapping_add) << (64 - width) >> (64 - width)
        };
        let column: Vec<Integer> = self.basis.iter().map(|row| entry(row).into()).collect();
        let is_short = |(row, x): (&Vec<_>, &Integer)| x.significant_bits() <= lll::bits(row) + 2;
        if self.basis.iter().zip(&column).all(is_short) {
            return false;
        }
        let mut modulus = vec![Integer::new(); self.basis[0].len()];
        modulus.push(Integer::from(1) << width);
        self.basis.iter_mut().zip(column).for_each(|(row, x)| row.push(x));
        self.basis.insert(0, modulus);
        true
    }

    /// A vector that uses the last row is at least as long as that row's Gram–Schmidt vector.
    fn drop_long_rows(&mut self) {
        let (r, columns) = (self.count as f64, (self.basis[0].len() - self.count) as f64);
        let scale = (1u64 << self.scale_bits) as f64;
        let true_length = (r * scale * scale + columns * (r + 1.0) * (r + 1.0)).sqrt();
        if let Some(floors) = lll::gram_schmidt_floors(&self.basis) {
            let long = floors.iter().rev().take_while(|&&floor| floor > true_length).count();
            assert!(long < floors.len(), "the lattice holds the polynomial itself");
            self.basis.truncate(floors.len() - long);
        }
    }

    /// Groups the local factors on which all rows agree. Those of a class belong to the same
    /// irreducible factor, so a class whose product is a true factor is irreducible.
    fn classes(&self) -> Vec<Vec<usize>> {
        let mut classes = BTreeMap::<Vec<&Integer>, Vec<usize>>::new();
        for i in 0..self.count {
            classes.entry(self.basis.iter().map(|row| &row[i]).collect()).or_default().push(i);
        }
        classes.into_values().collect()
    }
}

/// Cuts the binary expansions of residue/modulus into slices of `width` bits, which overlap.
///
/// Over a true factor these fractions sum to an integer, up to less than one unit of the last bit
/// that is used. Cutting loses less than a unit in each, so the sum of a slice is within r + 1 of a
/// multiple of 2^width.
fn slices(
    Coefficients { residues, bound_bits }: Coefficients,
    modulus: &Integer,
    width: u32,
) -> impl Iterator<Item = Vec<i64>> {
    let usable = modulus.significant_bits().saturating_sub(bound_bits + 1);
    let fractions: Vec<Integer> = residues.into_iter().map(|x| (x << usable) / modulus).collect();
    (width..=usable).step_by(FED_BITS as usize).map(move |end| {
        let slice = |x: &Integer| Integer::from(x >> (usable - end)).keep_bits(width);
        fractions.iter().map(|x| slice(x).to_i64_wrapping()).collect()
    })
}
