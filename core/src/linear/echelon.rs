//! Gauss–Jordan elimination, in blocks so that it is mostly matrix products.

use super::Matrix;
use crate::cancel;
use crate::kernel::{Entry, Factor, Field, Indices};

/// How many pivots a block has. Finding a block costs its size for each pivot and row. Applying it
/// costs a modular reduction, worth about four products, for each entry.
const BLOCK: usize = 24;
/// How many columns a block is applied to at a time.
const SLAB: usize = 48;
/// Applying a block to a single column costs as much as reducing this many entries.
const ALONE: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pivot {
    pub row: usize,
    pub column: usize,
}

/// Brings `matrix` to reduced row echelon form, without moving rows, taking pivots only from its
/// first `searched` columns. Returns the pivots by ascending column. Each is in the first row that
/// can hold it, so they give both the row and the column rank profile.
///
/// In a batch of primes, those at which a chosen pivot is zero drop out of `field`.
pub fn echelon<E: Entry>(field: &Field, matrix: &mut Matrix<E>, searched: usize) -> Vec<Pivot> {
    let mut pivots = Vec::new();
    let mut free_rows: Vec<usize> = (0..matrix.rows()).collect();
    let mut pending = PendingOperations::new(matrix.rows());
    let (mut column, mut barren) = (0, 0);
    while column < searched && !free_rows.is_empty() {
        cancel::poll();
        pending.apply(field, matrix, column..column + 1);
        let entries = matrix.column(column);
        if let Some(place) = free_rows.iter().position(|&row| !entries[row].is_zero(field)) {
            let pivot = Pivot { row: free_rows.remove(place), column };
            pending.eliminate(field, matrix, pivot);
            pivots.push(pivot);
        } else if !pending.rows.is_empty() {
            barren += 1;
        }
        column += 1;
        // Applying the block to one column at a time costs far more than to all of them at once.
        let is_slow = barren * ALONE > (matrix.columns() - column) * matrix.pitch();
        if pending.rows.len() == BLOCK || is_slow {
            barren = 0;
            pending.apply(field, matrix, column..matrix.columns());
            pending.rows.clear();
        }
    }
    pending.apply(field, matrix, column..matrix.columns());
    pivots
}

/// A block of row operations that are not yet applied. They send a column c to c +
/// `changes`·c\[`rows`\].
struct PendingOperations<E> {
    rows: Vec<usize>,
    changes: Matrix<E>,
    picked: Vec<E>,
    touched: Vec<u32>,
}

impl<E: Entry> PendingOperations<E> {
    fn new(rows: usize) -> Self {
        let changes = Matrix::zero(rows, BLOCK.min(rows));
        Self { rows: Vec::new(), changes, picked: Vec::new(), touched: Vec::new() }
    }

    fn apply(&mut self, field: &Field, matrix: &mut Matrix<E>, columns: std::ops::Range<usize>) {
        let depth = self.rows.len();
        if depth == 0 {
            return;
        }
        for first in columns.clone().step_by(SLAB) {
            self.picked.clear();
            self.touched.clear();
            for column in first..columns.end.min(first + SLAB) {
                let entries = matrix.column(column);
                if self.rows.iter().any(|&row| entries[row] != E::default()) {
                    self.picked.extend(self.rows.iter().map(|&row| entries[row]));
                    self.touched.push(column as u32);
                }
            }
            let rows = Indices::range(0..depth);
            let columns = Indices::range(0..self.touched.len()).times(depth);
            let picked = Factor { values: &self.picked, rows, columns };
            matrix.add_product(field, Indices::list(&self.touched), &self.changes, rows, picked);
        }
    }

    /// Adds the operations that turn the pivot's column, which is up to date, into a unit vector.
    fn eliminate(&mut self, field: &Field, matrix: &mut Matrix<E>, Pivot { row, column }: Pivot) {
        let (count, inverse) = (self.rows.len(), field.inv(matrix[(row, column)]));
        let change = self.changes.vectors_mut(count);
        change.copy_from_slice(matrix.vectors(column));
        field.scale(change, inverse.negated(field));
        self.changes[(row, count)] = field.sub(inverse, field.one());
        self.picked.clear();
        self.picked.extend((0..count).map(|k| self.changes[(row, k)]));
        let earlier = Indices::range(0..count);
        let picked = Factor { values: &self.picked, rows: Indices::range(0..1), columns: earlier };
        self.changes.add_own_product(field, earlier, Indices::range(count..count + 1), picked);
        self.rows.push(row);
        matrix.clear_column(column);
        matrix[(row, column)] = field.one();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::{Modulus, random};
    use crate::kernel::{Kernel, Quad};
    use rand::Rng;

    fn naive(m: Modulus, rows: &mut [Vec<u64>]) -> Vec<Pivot> {
        let mut pivots: Vec<Pivot> = Vec::new();
        for column in 0..rows[0].len() {
            let usable =
                |&row: &usize| rows[row][column] != 0 && pivots.iter().all(|p| p.row != row);
            let Some(row) = (0..rows.len()).find(usable) else { continue };
            let monic: Vec<u64> =
                rows[row].iter().map(|&x| m.mul(x, m.inv(rows[row][column]))).collect();
            for other in rows.iter_mut() {
                let factor = other[column];
                other.iter_mut().zip(&monic).for_each(|(x, &y)| *x = m.sub(*x, m.mul(factor, y)));
            }
            rows[row] = monic;
            pivots.push(Pivot { row, column });
        }
        pivots
    }

    fn matches_naive<E: Entry>() {
        let mut random = random(3, 0);
        for (kernel, p) in
            Kernel::available().flat_map(|k| [2, 3, 65521, (1 << 61) - 1].map(|p| (k, p)))
        {
            let field = Field::single(kernel, p);
            let (height, width) = (random.random_range(1..70), random.random_range(1..130));
            let mut entry = || if random.random_bool(0.9) { 0 } else { random.random_range(0..p) };
            let mut rows: Vec<Vec<u64>> =
                (0..height).map(|_| (0..width).map(|_| entry()).collect()).collect();
            rows[height / 2] = rows[0].clone();
            let mut matrix = Matrix::<E>::from_fn(height, width, |i, j| {
                field.of_integers(&[rows[i][j].into()])[0]
            });
            assert_eq!(echelon(&field, &mut matrix, width), naive(field.modulus(0), &mut rows));
            for (i, row) in rows.iter().enumerate() {
                assert_eq!(&field.plain((0..width).map(|j| matrix[(i, j)]))[0], row);
            }
        }
    }

    #[test]
    fn matches_naive_elimination() {
        matches_naive::<u64>();
        matches_naive::<Quad>();
    }
}
