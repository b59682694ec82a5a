//! Linear algebra on one vector at a time, for the algorithms that cannot work in blocks.

use super::Matrix;
use crate::kernel::{Entry, Factor, Field, Indices};

/// How many vectors a block of [`IndependentVectors`] has, which is the depth of its products.
const BLOCK: usize = 32;

/// The row `vector` times `matrix`.
pub fn row_times<E: Entry>(field: &Field, vector: &[E], matrix: Factor<E>) -> Vec<E> {
    let (row, count) = (Matrix::from_fn(1, vector.len(), |_, j| vector[j]), matrix.columns.count());
    let mut product = Matrix::zero(1, count);
    product.add_product(
        field,
        Indices::range(0..count),
        &row,
        Indices::range(0..vector.len()),
        matrix,
    );
    (0..count).map(|j| product[(0, j)]).collect()
}

/// `values` as a factor with one column.
pub fn as_column<E>(values: &[E]) -> Factor<'_, E> {
    Factor { values, rows: Indices::range(0..values.len()), columns: Indices::range(0..1) }
}

/// A growing set of independent vectors modulo one prime, in echelon form.
pub struct IndependentVectors {
    /// A column for each vector. It is -1 at its own pivot, and zero at the other pivots of its
    /// block and of the blocks before.
    vectors: Matrix<u64>,
    pivots: Vec<usize>,
}

impl IndependentVectors {
    pub fn new(dimension: usize) -> Self {
        Self { vectors: Matrix::zero(dimension, dimension + 1), pivots: Vec::new() }
    }

    /// Adds `vector` if it is outside the span, and says whether it was.
    pub fn insert(&mut self, field: &Field, vector: &[u64]) -> bool {
        let (new, vectors) = (self.pivots.len(), &mut self.vectors);
        let own = Indices::range(new..new + 1);
        vectors.column_mut(new).copy_from_slice(vector);
        for (first, pivots) in (0..).step_by(BLOCK).zip(self.pivots.chunks(BLOCK)) {
            let factors: Vec<u64> = pivots.iter().map(|&pivot| vectors[(pivot, new)]).collect();
            let block = Indices::range(first..first + pivots.len());
            vectors.add_own_product(field, own, block, as_column(&factors));
        }
        let Some(pivot) = vectors.column(new).iter().position(|&x| x != 0) else { return false };
        let inverse = field.inv(vectors[(pivot, new)]).negated(field);
        field.scale(vectors.vectors_mut(new), inverse);
        let block = new - new % BLOCK..new;
        let factors: Vec<u64> = block.clone().map(|j| vectors[(pivot, j)]).collect();
        vectors.add_own_product(
            field,
            Indices::range(block),
            own,
            as_column(&factors).transposed(),
        );
        self.pivots.push(pivot);
        true
    }
}
