//! Residues modulo one prime, in a form that every kernel reads alike.

use crate::kernel::{Entry, Field, LANES, Lanes};
use crate::linear::Matrix;
use serde::{Deserialize, Serialize};

/// Plain residues. Their field must have a single prime.
#[derive(Serialize, Deserialize)]
pub struct Residues(Vec<u64>);

impl Residues {
    pub fn of<E: Entry>(field: &Field, values: impl IntoIterator<Item = E>) -> Self {
        Self(field.plain(values).remove(0))
    }

    /// The entries, a column after the other.
    pub fn of_matrix<E: Entry>(field: &Field, matrix: &Matrix<E>) -> Self {
        Self::of(field, (0..matrix.columns()).flat_map(|j| matrix.column(j)).copied())
    }

    /// The residues in the kernel's form, or `None` if one is not below the prime.
    pub fn restore<E: Entry>(self, field: &Field) -> Option<Vec<E>> {
        let (prime, count) = (field.modulus(0).get(), self.0.len());
        self.0.iter().all(|&residue| residue < prime).then_some(())?;
        let mut vectors = vec![Lanes::default(); count.div_ceil(LANES)];
        u64::view_mut(&mut vectors)[..count].copy_from_slice(&self.0);
        drop(self);
        field.import(&mut vectors);
        Some(E::view(&vectors)[..count].to_vec())
    }

    /// The matrix of [`Self::of_matrix`], or `None` if it is not of this size.
    pub fn into_matrix<E: Entry>(
        self,
        field: &Field,
        rows: usize,
        columns: usize,
    ) -> Option<Matrix<E>> {
        (rows.checked_mul(columns)? == self.0.len()).then_some(())?;
        let entries = self.restore(field)?;
        Some(Matrix::from_fn(rows, columns, |i, j| entries[j * rows + i]))
    }
}
