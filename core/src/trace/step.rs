//! One matrix of F4, and the reduction of its rows.

use super::Panel;
use super::batch::{Batch, Layout};
use crate::kernel::{Entry, Field, LANES};
use crate::linear::Matrix;
use rayon::prelude::*;
use std::sync::Mutex;

/// The matrix that symbolic preprocessing built, with column numbers in place of monomials.
///
/// A column is *free* if no reducer leads it. The free columns come first, and the remainders of
/// the rows have terms only there.
#[derive(Clone, Debug, Default)]
pub struct Step {
    pub free_columns: u32,
    /// The maps of all multiples, one after the other. A multiple is a panel times a monomial, and
    /// its map has the step's column for each column of the panel.
    pub maps: Vec<u32>,
    /// The reducers, in the order of use. Reducer k leads the column `free_columns` + k. Neighbours
    /// from one multiple form a *group*. No group has a term in a column that it or an earlier
    /// group leads, so one pass clears all those columns.
    pub reducers: Vec<Terms>,
    /// The rows to reduce.
    pub rows: Vec<Row>,
}

/// The terms of one row of a multiple.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Terms {
    /// Where the multiple's map starts in [`Step::maps`].
    pub map: usize,
    /// How many of the panel's columns the row uses. Its other entries are zero.
    pub width: u32,
    pub panel: u32,
    pub row: u32,
}

/// A row to reduce.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    pub terms: Terms,
    /// If the panel's row is a rule, the column of its leading monomial. That column gets -1, which
    /// makes the row a member of the ideal.
    pub lead: Option<u32>,
}

impl Terms {
    /// Whether both have terms, from the same multiple. An empty map may start where another does.
    #[inline]
    pub fn share_multiple(&self, other: &Self) -> bool {
        self.map == other.map && self.width > 0 && other.width > 0
    }
}

/// How many columns of their multiple the longest of these rows uses.
pub fn width(group: &[Terms]) -> usize {
    group.iter().map(|terms| terms.width as usize).max().unwrap_or(0)
}

impl Step {
    pub fn columns(&self) -> usize {
        self.free_columns as usize + self.reducers.len()
    }

    /// The columns in which a row has terms, without its leading one.
    #[inline]
    pub fn map(&self, terms: &Terms) -> &[u32] {
        &self.maps[terms.map..][..terms.width as usize]
    }

    pub fn groups(&self) -> impl DoubleEndedIterator<Item = &[Terms]> {
        self.reducers.chunk_by(Terms::share_multiple)
    }

    pub fn reducer_terms(&self) -> usize {
        self.reducers.iter().map(|terms| terms.width as usize).sum()
    }

    /// How many reducers a group has, in a mean over the columns of all groups.
    pub fn depth(&self) -> f64 {
        let sizes = self.groups().map(|group| (width(group), group.len()));
        let (mapped, terms) = sizes.fold((0, 0), |sum, (w, rows)| (sum.0 + w, sum.1 + w * rows));
        terms as f64 / mapped.max(1) as f64
    }

    /// The remainders of the rows, over the free columns. A single prime uses the current rayon
    /// pool, as learning wants, and a batch of primes uses only this thread.
    pub fn reduce<E: Entry>(&self, field: &Field, panels: &[Panel<E>]) -> Matrix<E> {
        match E::PER_VECTOR {
            LANES => self.reduce_in_turn(field, panels),
            _ => self.reduce_on(1, field, panels),
        }
    }

    /// The remainders, computed on this many `threads` of the current rayon pool. One thread means
    /// the calling thread.
    pub fn reduce_on<E: Entry>(
        &self,
        threads: usize,
        field: &Field,
        panels: &[Panel<E>],
    ) -> Matrix<E> {
        self.reduce_rows(&self.rows, threads, field, panels)
    }

    /// The same for some of the step's `rows`.
    pub(super) fn reduce_rows<E: Entry>(
        &self,
        rows: &[Row],
        threads: usize,
        field: &Field,
        panels: &[Panel<E>],
    ) -> Matrix<E> {
        let reduced = Mutex::new(Matrix::zero(rows.len(), self.free_columns as usize));
        let layout = Layout::of::<E>(field, self, threads, false);
        let at_once = layout.rows::<E>();
        let share = |thread: usize| {
            let mut batch = Batch::new(field, panels, self, layout);
            for (i, rows) in rows.chunks(at_once).enumerate().skip(thread).step_by(threads) {
                batch.load(rows);
                batch.eliminate();
                let mut reduced = reduced.lock().expect("no holder panics");
                batch.drain(|column, vectors| {
                    reduced.column_mut(column)[i * at_once..][..rows.len()]
                        .copy_from_slice(&E::view(vectors)[..rows.len()]);
                });
            }
        };
        match threads.min(rows.len().div_ceil(at_once)) {
            0 | 1 => share(0),
            shares => (0..shares).into_par_iter().for_each(share),
        }
        reduced.into_inner().expect("no holder panics")
    }

    /// Gives each row a -1 in a new free column of its own, after the others. An echelon form then
    /// shows in those columns how it combined the rows. No row may be a rule, since this takes over
    /// [`Row::lead`].
    pub fn append_identity(&mut self) {
        let (first, count) = (self.free_columns, self.rows.len() as u32);
        self.maps.iter_mut().filter(|column| **column >= first).for_each(|column| *column += count);
        self.rows.iter_mut().zip(first..).for_each(|(row, column)| row.lead = Some(column));
        self.free_columns += count;
    }

    /// The terms of all rows and reducers.
    pub(super) fn all_terms_mut(&mut self) -> impl Iterator<Item = &mut Terms> {
        self.reducers.iter_mut().chain(self.rows.iter_mut().map(|row| &mut row.terms))
    }

    pub(super) fn all_terms(&self) -> impl Iterator<Item = &Terms> {
        self.reducers.iter().chain(self.rows.iter().map(|row| &row.terms))
    }
}
