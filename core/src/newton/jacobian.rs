//! The linear system of Newton's step, factored once modulo p and w.
//!
//! Its unknowns are the next digits of the numerators and of w. The digit of h = -w′ enters too,
//! but it need not be an unknown: by Euler's identity its column is a combination of those of the
//! numerators. So the last pivot gives w, which gives h, and back substitution gives the rest.

use super::ring::{Element, Ring};
use crate::arithmetic::random;
use crate::kernel::packed::Words;
use rand::Rng;

/// The entries of one row that are tried as its pivot. Each trial costs a gcd.
const MOST_PIVOT_TRIALS: usize = 2;
/// A combination of all rows fails with odds of about D/p, unless the matrix is singular. It is
/// tried this many more times.
const SPARE_COMBINATIONS: usize = 3;

/// The values of each entry that is not zero. The columns are the numerators, then w, then h.
pub type Row = Vec<Option<Words>>;

/// What became of a row that was offered to the factorization.
#[derive(PartialEq)]
enum Extension {
    Pivot,
    NoUnit,
    /// It is a combination of the pivot rows.
    Dependent,
}

/// One row of the LU factorization.
struct Pivot {
    column: usize,
    /// The equations that make up the row, each with its scaled factor.
    equations: Vec<(i32, usize)>,
    /// Minus the inverse of the pivot entry. It multiplies the equations' residuals.
    minus_inverse: Words,
    /// For each earlier pivot, the factor of its result in forward substitution.
    lower: Vec<(usize, Words)>,
    /// The reduced row divided by minus its pivot entry, with `None` in the pivot's column.
    upper: Row,
}

pub struct Factorization {
    pivots: Vec<Pivot>,
    /// The result of forward substitution for each pivot.
    forward: Vec<Element>,
}

impl Factorization {
    /// Prefers the first rows. Gives `None` if the matrix lacks full rank at some root of w.
    pub fn new(ring: &mut Ring, rows: &[Row], numerators: usize) -> Option<Self> {
        let count = |column: usize| rows.iter().filter(|row| row[column].is_some()).count();
        // Columns with few entries go first, which keeps a sparse matrix sparse.
        let mut open: Vec<usize> = (0..numerators).collect();
        open.sort_by_cached_key(|&column| count(column));
        let mut factors = Self { pivots: Vec::new(), forward: Vec::new() };
        let mut unused = Vec::new();
        for number in 0..rows.len() {
            let equations = vec![(ring.field.one(), number)];
            if factors.pivots.len() <= numerators
                && factors.extend(ring, rows, equations, &mut open) == Extension::NoUnit
            {
                unused.push(number);
            }
        }
        // An entry may vanish at some roots of w and not at others. That of a combination of enough
        // rows does not. Each row that it has costs time at every digit, so it starts with few.
        let (mut random, mut count) = (random(ring.field.modulus.get(), 1), 2);
        while factors.pivots.len() <= numerators {
            let factor = |&number| (ring.field.scaled(random.random()), number);
            let equations = unused.iter().take(count).map(factor).collect();
            if factors.extend(ring, rows, equations, &mut open) != Extension::Pivot {
                if count >= unused.len() + SPARE_COMBINATIONS {
                    return None;
                }
                count += if count < unused.len() {
                    (1 + count / 4).min(unused.len() - count)
                } else {
                    1
                };
            }
        }
        factors.forward = factors.pivots.iter().map(|_| ring.zero()).collect();
        factors.pivots[numerators].upper.iter().all(Option::is_none).then_some(factors)
    }

    /// Makes a combination of `rows` the next pivot row, if it has a unit in an `open` column, or
    /// in that of w once none is open.
    fn extend(
        &mut self,
        ring: &mut Ring,
        rows: &[Row],
        equations: Vec<(i32, usize)>,
        open: &mut Vec<usize>,
    ) -> Extension {
        let Some(width) = rows.first().map(Vec::len) else { return Extension::Dependent };
        let mut lower = Vec::new();
        for (number, pivot) in self.pivots.iter().enumerate() {
            let entry = self.entry(ring, rows, &equations, &lower, pivot.column);
            lower.extend(entry.map(|entry| (number, entry)));
        }
        let mut upper: Row = vec![None; width];
        for column in open.iter().copied().chain(width - 2..width) {
            upper[column] = self.entry(ring, rows, &equations, &lower, column);
        }
        let candidates = if open.is_empty() { &[width - 2][..] } else { &open[..] };
        let entries = candidates.iter().filter_map(|&j| Some((j, upper[j].as_ref()?)));
        let found = entries.take(MOST_PIVOT_TRIALS).find_map(|(j, a)| Some((j, ring.inverse(a)?)));
        let Some((column, Element { values: mut inverse, .. })) = found else {
            return if upper.iter().all(Option::is_none) {
                Extension::Dependent
            } else {
                Extension::NoUnit
            };
        };
        open.retain(|&other| other != column);
        upper[column] = None;
        inverse.iter_mut().for_each(|word| *word = -*word);
        for entry in lower.iter_mut().map(|(_, entry)| entry).chain(upper.iter_mut().flatten()) {
            *entry = ring.product(entry, &inverse).values;
        }
        self.pivots.push(Pivot { column, equations, minus_inverse: inverse, lower, upper });
        Extension::Pivot
    }

    /// One entry of a combination of rows, less the multiples `lower` of the pivot rows.
    fn entry(
        &self,
        ring: &mut Ring,
        rows: &[Row],
        equations: &[(i32, usize)],
        lower: &[(usize, Words)],
        column: usize,
    ) -> Option<Words> {
        let terms =
            equations.iter().filter_map(|&(c, i)| Some((c, &rows[i][column].as_ref()?[..])));
        let mut terms: Vec<_> = terms.collect();
        let pairs = lower.iter().filter_map(|(number, factor)| {
            Some((&factor[..], &self.pivots[*number].upper[column].as_ref()?[..]))
        });
        let pairs: Vec<_> = pairs.collect();
        if terms.is_empty() && pairs.is_empty() {
            return None;
        }
        let (mut products, mut entry) = (ring.zero(), ring.zero().values);
        if !pairs.is_empty() {
            ring.sum_of_products(&pairs, &mut products);
            terms.push((ring.field.one(), &products.values));
        }
        ring.field.combine(&mut entry, &terms);
        entry.iter().any(|&word| word != 0).then_some(entry)
    }

    /// Numbers the equations that the pivots read from 0 on, and returns their old numbers.
    pub fn keep_used_equations(&mut self) -> Vec<usize> {
        let all = self.pivots.iter().flat_map(|pivot| &pivot.equations);
        let mut used: Vec<usize> = all.map(|&(_, number)| number).collect();
        used.sort_unstable();
        used.dedup();
        for (_, number) in self.pivots.iter_mut().flat_map(|pivot| &mut pivot.equations) {
            *number = used.partition_point(|other| other < number);
        }
        used
    }

    /// Forward substitution. It gives the digit of w that goes with cancelling `residuals`.
    pub fn solve_for_w(&mut self, ring: &mut Ring, residuals: &[&Element]) -> &Element {
        let mut combined = ring.zero().values;
        for (number, pivot) in self.pivots.iter().enumerate() {
            let (earlier, rest) = self.forward.split_at_mut(number);
            let terms = pivot.equations.iter().map(|&(c, i)| (c, &residuals[i].values[..]));
            ring.field.combine(&mut combined, &terms.collect::<Vec<_>>());
            let pairs =
                pivot.lower.iter().map(|(l, factor)| (&factor[..], &earlier[*l].values[..]));
            let pairs: Vec<_> = pairs.chain([(&pivot.minus_inverse[..], &combined[..])]).collect();
            ring.sum_of_products(&pairs, &mut rest[0]);
        }
        &self.forward[self.pivots.len() - 1]
    }

    /// Back substitution, after [`Self::solve_for_w`]. `h` is minus the derivative of its result.
    pub fn solve_for_numerators(&self, ring: &mut Ring, h: &Element, numerators: &mut [Element]) {
        let (count, one) = (numerators.len(), ring.one.values.clone());
        let mut digit = ring.zero();
        for (pivot, forward) in self.pivots.iter().zip(&self.forward).take(count).rev() {
            let known = numerators.iter().chain([&self.forward[count], h]).zip(&pivot.upper);
            let pairs = known.filter_map(|(x, entry)| Some((&x.values[..], &entry.as_ref()?[..])));
            let pairs: Vec<_> = pairs.chain([(&forward.values[..], &one[..])]).collect();
            ring.sum_of_products(&pairs, &mut digit);
            std::mem::swap(&mut numerators[pivot.column], &mut digit);
        }
    }
}
