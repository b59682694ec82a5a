//! Panels: dense blocks of polynomials that share their monomials.

use crate::kernel::{Entry, Factor, Field, Indices};
use rug::Integer;
use serde::{Deserialize, Serialize};

/// The coefficients of some polynomials, with a row for each polynomial and a column for each
/// monomial. A panel is stored by row, since a reduction reads a few rows from end to end.
///
/// A row of the basis is a *rule*: it holds what its leading monomial equals modulo the ideal,
/// which is minus the tail of the monic polynomial, by ascending monomial. The row of an input
/// holds the whole polynomial, in the input's order.
#[derive(Clone, Debug, Default)]
pub struct Panel<E> {
    width: usize,
    values: Vec<E>,
}

impl<E: Entry> Panel<E> {
    pub fn of_input(field: &Field, coefficients: &[Integer]) -> Self {
        Self { width: coefficients.len(), values: field.of_integers(coefficients) }
    }

    pub(super) fn of_rows(width: usize, values: Vec<E>) -> Self {
        Self { width, values }
    }

    /// The panel with these rows, one after the other, or `None` if they do not fill the `shape`.
    pub fn of_shape(shape: &PanelShape, values: Vec<E>) -> Option<Self> {
        let width = shape.columns.len();
        (values.len() == shape.pivots.len() * width).then_some(Self { width, values })
    }

    /// Whether the panel has this row, with at least `width` entries.
    pub(super) fn has(&self, row: u32, width: u32) -> bool {
        width as usize <= self.width && self.offset(row as usize) + self.width <= self.values.len()
    }

    pub fn without_first_columns(&self, count: usize) -> Self {
        let rows = self.values.chunks(self.width.max(1));
        Self::of_rows(self.width - count, rows.flat_map(|row| &row[count..]).copied().collect())
    }

    /// The entries of all rows.
    #[inline]
    pub fn all(&self) -> &[E] {
        &self.values
    }

    /// Where a row starts in [`Self::all`].
    #[inline]
    pub fn offset(&self, row: usize) -> usize {
        row * self.width
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = E> {
        self.values(row).iter().copied()
    }

    #[inline]
    pub fn values(&self, row: usize) -> &[E] {
        &self.values[row * self.width..][..self.width]
    }

    /// The first `width` columns of some rows, as the right factor of a product.
    pub fn part<'a>(&'a self, rows: &'a [u32], width: usize) -> Factor<'a, E> {
        let rows = Indices::list(rows).times(self.width);
        Factor { values: &self.values, rows, columns: Indices::range(0..width) }
    }
}

/// The rows and columns of a round's echelon form that make up one panel.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PanelShape {
    /// For each row of the panel, the place of its pivot in [`super::Round::pivots`]. These ascend.
    pub pivots: Vec<u32>,
    /// For each row of the panel, how many of the first `columns` it may have terms in.
    pub lengths: Vec<u32>,
    /// The columns of the echelon form that the panel keeps. They descend, so their monomials
    /// ascend.
    pub columns: Vec<u32>,
}
