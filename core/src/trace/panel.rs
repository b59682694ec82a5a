//! Panels: dense blocks of polynomials that share their monomials.

use crate::cancel;
use crate::kernel::{Entry, Factor, Field, Indices};
use crate::linear::{Matrix, Pivot};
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

    pub fn row(&self, row: usize) -> impl Iterator<Item = E> {
        self.values(row).iter().copied()
    }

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

impl PanelShape {
    /// Copies the panel out of an echelon form. Negating a row's tail turns it into a rule.
    pub fn extract<E: Entry>(
        &self,
        field: &Field,
        matrix: &Matrix<E>,
        pivots: &[Pivot],
    ) -> Panel<E> {
        let rows: Vec<usize> = self.pivots.iter().map(|&i| pivots[i as usize].row).collect();
        let mut values = Vec::with_capacity(rows.len() * self.columns.len());
        for row in rows {
            cancel::poll();
            let entries = self.columns.iter().map(|&column| matrix[(row, column as usize)]);
            values.extend(entries.map(|entry| entry.negated(field)));
        }
        Panel { width: self.columns.len(), values }
    }

    /// The entries of the echelon form that are in the panel's rows but have no place in it. They
    /// are zero, unless the learning prime lost a term by chance or this prime is unlucky.
    pub fn outside<'a, E: Entry>(
        &self,
        matrix: &'a Matrix<E>,
        pivots: &[Pivot],
    ) -> impl Iterator<Item = &'a E> {
        let mut place = vec![u32::MAX; matrix.columns()];
        self.columns.iter().zip(0..).for_each(|(&column, i)| place[column as usize] = i);
        let shortest = self.lengths.iter().copied().min().unwrap_or(0);
        let rows = self.pivots.iter().map(|&number| pivots[number as usize]).zip(&self.lengths);
        let columns = place.into_iter().enumerate().filter(move |&(_, place)| place >= shortest);
        columns.flat_map(move |(column, place)| {
            let before = rows.clone().take_while(move |(pivot, _)| pivot.column < column);
            before
                .filter(move |(_, length)| place >= **length)
                .map(move |(pivot, _)| &matrix[(pivot.row, column)])
        })
    }
}
