//! The quotient ring as a module over K\[t\].

use super::{MAX_IDEAL_DEGREE, Method};
use crate::cancel;
use crate::kernel::{Entry, Field, Indices};
use crate::linear::Matrix;
use std::sync::atomic::AtomicBool;

/// What a row of a tableau stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// The columns of g, t·g, …, t^(e-1)·g; the row is t^e·g.
    Chain(Vec<u32>),
    /// An element that the caller wants to follow, by its number.
    Element(usize),
}

impl Role {
    pub fn columns(&self) -> &[u32] {
        match self {
            Self::Chain(columns) => columns,
            Self::Element(_) => &[],
        }
    }
}

/// A column for each vector of a basis that is made of chains, and rows in that basis.
/// Row 0 is the chain of 1, and element 0 is 1.
#[derive(Clone)]
pub struct Tableau<E> {
    pub(super) matrix: Matrix<E>,
    pub(super) roles: Vec<Role>,
}

impl<E: Entry> Tableau<E> {
    /// `matrix` has a row for each chain and then one for each element; its columns are the
    /// chains, one after the other.
    pub fn new(matrix: Matrix<E>, lengths: &[u32]) -> Self {
        let mut end = 0;
        let chains = lengths.iter().map(|&length| {
            end += length;
            Role::Chain((end - length..end).collect())
        });
        let roles = chains.chain((0..).map(Role::Element)).take(matrix.rows()).collect();
        Self { matrix, roles }
    }

    /// Whether chains of these lengths make up so many columns.
    pub fn suits(lengths: &[u32], columns: usize) -> bool {
        let total: usize = lengths.iter().map(|&length| length as usize).sum();
        !lengths.is_empty()
            && !lengths.contains(&0)
            && total == columns
            && total <= MAX_IDEAL_DEGREE
    }

    /// That of the module over K.
    pub fn dimension(&self) -> usize {
        self.matrix.columns()
    }

    /// The minimal polynomial of t: monic, ascending. The chain of 1 then has its degree.
    /// If `stop` is set, the result means nothing.
    pub fn minimal_polynomial(
        &mut self,
        field: &Field,
        method: Method,
        stop: &AtomicBool,
    ) -> Vec<E> {
        if method == Method::Krylov
            && let Some(compressed) = self.compress_by_krylov(field, stop)
        {
            *self = compressed;
        }
        self.annihilate_first_chain(field, stop)
    }

    /// The elements but 1, as polynomials in t: a row each. The chain of 1 must be the only one.
    pub fn elements_in_t(&self) -> Matrix<E> {
        let (rows, columns) = (self.element_rows(), self.roles[0].columns());
        let entry = |i: usize, j: usize| self.matrix[(rows[i + 1] as usize, columns[j] as usize)];
        Matrix::from_fn(rows.len() - 1, columns.len(), entry)
    }

    /// The value of a polynomial at t, in the current basis.
    pub fn evaluate(&self, field: &Field, polynomial: &[E]) -> Vec<E> {
        let size = self.matrix.columns();
        let one = self.roles[0].columns()[0] as usize;
        let mut values = Matrix::zero(1, 2 * size);
        let (mut from, mut to) = (0, size);
        for &coefficient in polynomial.iter().rev() {
            self.multiply(field, &mut values, from, to);
            values[(0, to + one)] = field.sub(values[(0, to + one)], coefficient.negated(field));
            (from, to) = (to, from);
        }
        (from..from + size).map(|column| values[(0, column)]).collect()
    }

    /// Writes t times the rows of `values[.., from..]` to `values[.., to..]`.
    pub(super) fn multiply(&self, field: &Field, values: &mut Matrix<E>, from: usize, to: usize) {
        cancel::poll();
        let (mut rows, mut ends) = (Vec::new(), Vec::new());
        for (role, row) in self.roles.iter().zip(0..) {
            let columns = role.columns();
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
            (Indices::range(0..self.roles.len()), Indices::range(0..forms.columns()));
        let part = self.matrix.part(rows, columns);
        let mut values = Matrix::zero(forms.rows(), self.roles.len());
        values.add_product(field, rows, forms, columns, part.transposed());
        for (row, columns) in self.roles.iter().map(Role::columns).enumerate() {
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
        let numbered = self.roles.iter().zip(0..).filter_map(|(role, row)| match role {
            Role::Element(number) => Some((*number, row)),
            Role::Chain(_) => None,
        });
        let mut numbered: Vec<(usize, u32)> = numbered.collect();
        numbered.sort_unstable();
        numbered.into_iter().map(|(_, row)| row).collect()
    }
}
