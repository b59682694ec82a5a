//! Sparse-FGLM on Krylov sequences (Faugère and Mou; in blocks, Hyun, Neiger, Rahkooy and Schost).

use super::generator::{BerlekampMassey, GeneratorColumn, backwards};
use super::tableau::Tableau;
use crate::arithmetic::random;
use crate::kernel::{Entry, Factor, Field, Indices};
use crate::linear::{Matrix, as_column, echelon};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// How many rows of the tableau are read for each random form, which is m/n for a sequence of m×n
/// matrices. They cost nothing to compute, and shorten the sequence from 2D/n terms to D/n + D/m.
const ROWS_PER_FORM: usize = 4;

impl<E: Entry> Tableau<E> {
    /// For one random linear form ℓ and each element f, the terms ℓ(f·t^k) with k < `count`.
    pub fn sequences(&self, field: &Field, count: usize) -> Vec<Vec<E>> {
        let (drawn, rows) = (self.random_forms(field, 1), self.element_rows());
        let mut form: Vec<E> = (0..drawn.columns()).map(|column| drawn[(0, column)]).collect();
        let mut sequences = vec![Vec::with_capacity(count); rows.len()];
        // As the right factor a single form wastes no lanes, which it would in `advance_forms`.
        let (all, mut values) = (Indices::range(0..form.len()), Matrix::zero(self.kinds.len(), 1));
        for _ in 0..count {
            values.clear_column(0);
            values.add_product(field, Indices::range(0..1), &self.matrix, all, as_column(&form));
            for (kind, &value) in self.kinds.iter().zip(values.column(0)) {
                let mut next = value;
                for &column in kind.columns().iter().rev() {
                    next = std::mem::replace(&mut form[column as usize], next);
                }
            }
            for (terms, &row) in sequences.iter_mut().zip(&rows) {
                terms.push(values[(row as usize, 0)]);
            }
        }
        sequences
    }

    /// The same module on only n chains, from the generator of a sequence of m×n matrices. Returns
    /// `None` if n random forms do not see the whole module, or do not soon prove that they do.
    pub(super) fn compress_by_krylov(&self, field: &Field, stop: &AtomicBool) -> Option<Self> {
        let (size, n) = (self.matrix.columns(), E::PER_VECTOR.max(4));
        let elements = self.element_rows();
        let chains = (0..self.kinds.len()).filter(|&row| !self.kinds[row].columns().is_empty());
        let read: Vec<usize> =
            [elements[0] as usize].into_iter().chain(chains).take(ROWS_PER_FORM * n).collect();
        let most_terms = 2 * (size / n + size / read.len()) + 16;
        let mut forms = self.random_forms(field, n);
        let mut generator = BerlekampMassey::new(field, read.len(), n, most_terms);
        let mut series = Matrix::zero(elements.len(), most_terms * n);
        for k in (0..most_terms).take_while(|_| !stop.load(Relaxed)) {
            let values = self.advance_forms(field, &mut forms);
            for j in 0..n {
                let terms = series.column_mut(k * n + j).iter_mut();
                terms.zip(&elements).for_each(|(term, &row)| *term = values[(j, row as usize)]);
            }
            generator.push(field, |i, j| values[(j, read[i])]);
            if let Some(columns) = generator.proven(size) {
                return Self::of_generator(field, &generator.coefficients, columns, &series);
            }
        }
        None
    }

    /// The tableau of K\[t\]^n modulo the rows of the generator F. The series of an element times F
    /// is a row of n polynomials, and this maps the module one to one onto that quotient.
    fn of_generator(
        field: &Field,
        coefficients: &[E],
        columns: &[GeneratorColumn],
        series: &Matrix<E>,
    ) -> Option<Self> {
        let n = columns.len();
        // Each vector of the new basis is named by a column of F and a coefficient of its reversal.
        let basis: Vec<(usize, usize)> = columns
            .iter()
            .flat_map(|c| (1..=c.degree).rev().map(|i| (c.start as usize, i)))
            .collect();
        let mut relations = Matrix::from_fn(n, n + basis.len(), |row, j| {
            let (start, i) =
                j.checked_sub(n).map_or_else(|| (columns[j].start as usize, 0), |j| basis[j]);
            coefficients[start + i * n + row]
        });
        let pivots = echelon(field, &mut relations, n);
        if pivots.len() < n {
            return None;
        }
        let mut elements = Matrix::zero(series.rows(), basis.len());
        for (j, &(start, i)) in basis.iter().enumerate() {
            let terms: Vec<u32> = backwards(i - 1, n).collect();
            let column = Factor {
                values: coefficients,
                rows: Indices::range(0..i * n),
                columns: Indices::range(start..start + 1),
            };
            elements.add_product(
                field,
                Indices::range(j..j + 1),
                series,
                Indices::list(&terms),
                column,
            );
        }
        // The chain of 1 starts empty.
        let used: Vec<usize> = (0..n).filter(|&j| columns[j].degree > 0).collect();
        let matrix =
            Matrix::from_fn(1 + used.len() + series.rows(), basis.len(), |row, j| match row {
                0 => elements[(0, j)],
                _ if row <= used.len() => {
                    relations[(pivots[used[row - 1]].row, n + j)].negated(field)
                }
                _ => elements[(row - 1 - used.len(), j)],
            });
        let lengths: Vec<u32> =
            [0].into_iter().chain(used.iter().map(|&j| columns[j].degree as u32)).collect();
        Some(Self::new(matrix, &lengths))
    }

    /// Random linear forms, a row each. The field's first prime seeds them, and the job's seed does
    /// not.
    fn random_forms(&self, field: &Field, count: usize) -> Matrix<E> {
        let mut random = random(field.modulus(0).get(), count as u64);
        let mut forms = Matrix::zero(count, self.matrix.columns());
        (0..forms.columns())
            .for_each(|column| field.fill_randomly(forms.vectors_mut(column), &mut random));
        forms
    }
}
