//! The quotient ring as a module over K\[t\].
//!
//! A *chain* is a run g, t·g, …, t^(e-1)·g of basis vectors, and its *successor* is t^e·g. In a
//! basis made of chains, multiplying by t moves each coordinate one place along its chain, except
//! the last, which contributes that multiple of the successor. So the k successors, written in the
//! basis, determine the whole D×D matrix of t.
//!
//! The first basis is the staircase, in which the successors are normal forms. `hermite.rs` changes
//! the basis, and works an example.

use super::{MAX_IDEAL_DEGREE, Method};
use crate::cancel;
use crate::kernel::{Entry, Field, Indices};
use crate::linear::Matrix;
use serde::{Deserialize, Serialize};
use std::sync::atomic::AtomicBool;

/// What a row of a tableau stands for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum RowKind {
    /// The row is the successor t^e·g of the chain whose vectors g, t·g, …, t^(e-1)·g have these
    /// columns.
    Chain(Vec<u32>),
    /// The row is the *element* with this number: a member of the ring, such as a variable, that
    /// the caller wants rewritten with each change of basis.
    Element(usize),
}

impl RowKind {
    /// The columns of a chain. An element has none.
    pub fn columns(&self) -> &[u32] {
        match self {
            Self::Chain(columns) => columns,
            Self::Element(_) => &[],
        }
    }
}

/// The successors of the chains and some elements, a row each, in a basis that is made of those
/// chains. Each basis vector has a column, and after exchanges a chain's columns may lie anywhere.
///
/// Row 0 belongs to the chain that starts at 1, and element 0 is 1.
#[derive(Clone)]
pub struct Tableau<E> {
    pub(super) matrix: Matrix<E>,
    /// What each row of `matrix` stands for.
    pub(super) kinds: Vec<RowKind>,
}

impl<E: Entry> Tableau<E> {
    /// `matrix` has a row for each chain and then one for each element. Its columns are the chains,
    /// one after the other, with these `lengths`.
    pub fn new(matrix: Matrix<E>, lengths: &[u32]) -> Self {
        let mut end = 0;
        let chains = lengths.iter().map(|&length| {
            end += length;
            RowKind::Chain((end - length..end).collect())
        });
        let kinds = chains.chain((0..).map(RowKind::Element)).take(matrix.rows()).collect();
        Self { matrix, kinds }
    }

    /// Whether chains of these lengths, none empty, fill exactly `columns` columns within the limit
    /// on the degree.
    pub fn suits(lengths: &[u32], columns: usize) -> bool {
        let total: usize = lengths.iter().map(|&length| length as usize).sum();
        !lengths.is_empty()
            && !lengths.contains(&0)
            && total == columns
            && total <= MAX_IDEAL_DEGREE
    }

    /// The dimension of the quotient ring as a vector space over K.
    pub fn dimension(&self) -> usize {
        self.matrix.columns()
    }

    /// The monic minimal polynomial w of t, from the constant coefficient up. Afterwards the chain
    /// of 1 is 1, t, …, t^(deg w - 1). If `stop` is set, the result means nothing.
    pub fn minimal_polynomial(
        &mut self,
        field: &Field,
        method: Method,
        stop: &AtomicBool,
    ) -> Vec<E> {
        if method == Method::Krylov {
            self.resumably(field, "Krylov", |tableau, _, _| {
                if let Some(compressed) = tableau.compress_by_krylov(field, stop) {
                    *tableau = compressed;
                }
            });
        }
        self.resumably(field, "minimal polynomial", |tableau, _, snapshots| {
            tableau.grow_first_chain(field, stop, &mut |tableau| snapshots(tableau, &[]));
        });
        self.annihilator(field)
    }

    /// The elements after 1 as polynomials in t, a row each. The chain of 1 must be the only chain,
    /// as it is once a minimal polynomial of degree D has been found.
    pub fn elements_in_t(&self) -> Matrix<E> {
        let (rows, columns) = (self.element_rows(), self.kinds[0].columns());
        let entry = |i: usize, j: usize| self.matrix[(rows[i + 1] as usize, columns[j] as usize)];
        Matrix::from_fn(rows.len() - 1, columns.len(), entry)
    }

    /// The value of a polynomial at t, in the current basis.
    pub fn evaluate(&self, field: &Field, polynomial: &[E]) -> Vec<E> {
        let size = self.matrix.columns();
        let one = self.kinds[0].columns()[0] as usize;
        let mut values = Matrix::zero(1, 2 * size);
        let (mut from, mut to) = (0, size);
        for &coefficient in polynomial.iter().rev() {
            self.multiply(field, &mut values, from, to);
            values[(0, to + one)] = field.sub(values[(0, to + one)], coefficient.negated(field));
            (from, to) = (to, from);
        }
        (from..from + size).map(|column| values[(0, column)]).collect()
    }

    /// Multiplies vectors by t. Each row of `values` has a vector in the D columns that start at
    /// `from`, and gets the product in those that start at `to`.
    pub(super) fn multiply(&self, field: &Field, values: &mut Matrix<E>, from: usize, to: usize) {
        cancel::poll();
        let (mut rows, mut ends) = (Vec::new(), Vec::new());
        for (kind, row) in self.kinds.iter().zip(0..) {
            let columns = kind.columns();
            if let (Some(&first), Some(&last)) = (columns.first(), columns.last()) {
                values.clear_column(to + first as usize);
                columns.windows(2).for_each(|step| {
                    values.copy_column(from + step[0] as usize, to + step[1] as usize)
                });
                if !values.is_zero_column(from + last as usize) {
                    rows.push(row);
                    ends.push(from as u32 + last);
                }
            }
        }
        let size = self.matrix.columns();
        let rules = self.matrix.part(Indices::list(&rows), Indices::range(0..size));
        values.add_own_product(field, Indices::range(to..to + size), Indices::list(&ends), rules);
    }

    /// Returns the values of linear forms (a row each) on the tableau's rows (a column each), and
    /// turns each form ℓ into f ↦ ℓ(t·f).
    pub(super) fn advance_forms(&self, field: &Field, forms: &mut Matrix<E>) -> Matrix<E> {
        let (rows, columns) =
            (Indices::range(0..self.kinds.len()), Indices::range(0..forms.columns()));
        let part = self.matrix.part(rows, columns);
        let mut values = Matrix::zero(forms.rows(), self.kinds.len());
        values.add_product(field, rows, forms, columns, part.transposed());
        for (row, columns) in self.kinds.iter().map(RowKind::columns).enumerate() {
            columns
                .windows(2)
                .for_each(|step| forms.copy_column(step[1] as usize, step[0] as usize));
            if let Some(&last) = columns.last() {
                forms.vectors_mut(last as usize).copy_from_slice(values.vectors(row));
            }
        }
        values
    }

    /// The row of each element.
    pub(super) fn element_rows(&self) -> Vec<u32> {
        let numbered = self.kinds.iter().zip(0..).filter_map(|(kind, row)| match kind {
            RowKind::Element(number) => Some((*number, row)),
            RowKind::Chain(_) => None,
        });
        let mut numbered: Vec<(usize, u32)> = numbered.collect();
        numbered.sort_unstable();
        numbered.into_iter().map(|(_, row)| row).collect()
    }
}
