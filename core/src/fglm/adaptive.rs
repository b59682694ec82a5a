//! Adaptive Scalar-FGLM (Berthomieu, Boyer and Faugère, 2015): a staircase grows while its
//! multi-Hankel matrix stays invertible.

use crate::kernel::{Entry, Field, Indices};
use crate::linear::{Matrix, as_column, row_times};

/// An invertible symmetric matrix H that grows by a row and a column at a time.
pub struct BorderedMatrix {
    /// P, upper triangular with 1 on its diagonal, such that PᵀHP is diagonal.
    orthogonal: Matrix<u64>,
    /// Minus the inverses of that diagonal.
    factors: Vec<u64>,
}

impl BorderedMatrix {
    pub fn new(capacity: usize) -> Self {
        Self { orthogonal: Matrix::zero(capacity, capacity), factors: Vec::new() }
    }

    /// Borders H with `row`, which ends on the diagonal, if there is room and H stays invertible.
    /// Says whether it did.
    pub fn extend(&mut self, field: &Field, row: &[u64]) -> bool {
        let size = self.factors.len();
        let known = self.orthogonal.part(Indices::range(0..size), Indices::range(0..size));
        let mut projections = row_times(field, &row[..size], known);
        projections.iter_mut().zip(&self.factors).for_each(|(x, &by)| *x = field.mul(*x, by));
        let mut new = row_times(field, &projections, known.transposed());
        new.push(field.one());
        let pivot = row_times(field, &new, as_column(row))[0];
        if pivot == 0 || size == self.orthogonal.columns() {
            return false;
        }
        self.orthogonal.column_mut(size)[..=size].copy_from_slice(&new);
        self.factors.push(field.inv(pivot).negated(field));
        true
    }
}
