//! One matrix of F4, and the reduction of its rows.

use super::Panel;
use crate::cancel;
use crate::kernel::{Entry, Field, Indices, LANES, prefetch, prefetch_start};
use crate::linear::Matrix;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::sync::Mutex;

/// How many vectors of rows are reduced together. More of them reuse a panel better, but each then
/// goes through reducers that only the others need.
pub(super) const VECTORS_AT_ONCE: usize = 8;

/// The matrix that symbolic preprocessing built, with column numbers in place of monomials.
///
/// A column is *free* if no reducer leads it. The free columns come first, and the remainders of
/// the rows have terms only there.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    pub columns: u32,
    pub free_columns: u32,
    /// The multiples that the rows and the reducers are taken from.
    pub multiples: Vec<Multiple>,
    /// The groups of reducers, in the order of use. No group has a term in a column that it or an
    /// earlier group leads, so one pass clears all those columns.
    pub reducers: Vec<Reducers>,
    /// The rows to reduce.
    pub rows: Vec<Row>,
}

/// A panel times a monomial. All its rows share one map to the columns of the step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Multiple {
    pub panel: u32,
    /// The step's column for each column of the panel, as far as the step uses them.
    pub columns: Vec<u32>,
}

/// Rules of one multiple that reduce together, in one matrix product.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reducers {
    pub multiple: u32,
    /// How many columns of the multiple the longest of these rules has.
    pub width: u32,
    /// The rules, as rows of the panel.
    pub rows: Vec<u32>,
    /// For each rule, the column of its leading monomial, which it clears.
    pub leads: Vec<u32>,
}

/// A row to reduce, taken from a multiple.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Row {
    pub multiple: u32,
    pub row: u32,
    /// If the panel's row is a rule, the column of its leading monomial. That column gets -1, which
    /// makes the row a member of the ideal.
    pub lead: Option<u32>,
}

impl Step {
    /// The remainders of the rows, over the free columns. A single prime uses the current rayon
    /// pool, as learning wants, and a batch of primes uses only this thread.
    pub fn reduce<E: Entry>(&self, field: &Field, panels: &[Panel<E>]) -> Matrix<E> {
        let threads = if E::PER_VECTOR == LANES { rayon::current_num_threads() } else { 1 };
        self.reduce_on(threads, field, panels)
    }

    /// The remainders, computed on this many `threads` of the current rayon pool. One thread means
    /// the calling thread.
    pub fn reduce_on<E: Entry>(
        &self,
        threads: usize,
        field: &Field,
        panels: &[Panel<E>],
    ) -> Matrix<E> {
        let reduced = Mutex::new(Matrix::zero(self.rows.len(), self.free_columns as usize));
        let vectors = self.rows.len().div_ceil(E::PER_VECTOR);
        let at_once = VECTORS_AT_ONCE.min(vectors.div_ceil(threads)).max(1) * E::PER_VECTOR;
        let share = |thread: usize| {
            let mut work = Matrix::zero(at_once, self.columns as usize);
            for (i, rows) in self.rows.chunks(at_once).enumerate().skip(thread).step_by(threads) {
                cancel::poll();
                work.set_rows(rows.len());
                self.load(field, panels, rows, &mut work);
                self.eliminate(field, panels, &mut work);
                let mut reduced = reduced.lock().expect("no holder panics");
                for column in 0..self.free_columns as usize {
                    reduced.column_mut(column)[i * at_once..][..rows.len()]
                        .copy_from_slice(work.column(column));
                    work.clear_column(column);
                }
            }
        };
        match threads.min(self.rows.len().div_ceil(at_once)) {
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
        let columns = self.multiples.iter_mut().flat_map(|multiple| &mut multiple.columns);
        let leads = self.reducers.iter_mut().flat_map(|reducers| &mut reducers.leads);
        columns.chain(leads).filter(|column| **column >= first).for_each(|column| *column += count);
        self.rows.iter_mut().zip(first..).for_each(|(row, column)| row.lead = Some(column));
        self.free_columns += count;
        self.columns += count;
    }

    /// Writes `rows` into `work`, which must be zero and have all columns of the step.
    pub fn load<E: Entry>(
        &self,
        field: &Field,
        panels: &[Panel<E>],
        rows: &[Row],
        work: &mut Matrix<E>,
    ) {
        let minus_one = field.one::<E>().negated(field);
        for (i, row) in rows.iter().enumerate() {
            let multiple = &self.multiples[row.multiple as usize];
            let values = panels[multiple.panel as usize].row(row.row as usize);
            for (&column, value) in multiple.columns.iter().zip(values) {
                work[(i, column as usize)] = value;
            }
            if let Some(lead) = row.lead {
                work[(i, lead as usize)] = minus_one;
            }
        }
    }

    /// Reduces the rows of `work`: each group of reducers replaces the entries in its leading
    /// columns by those entries times its rules. Only the free columns are then left.
    pub fn eliminate<E: Entry>(&self, field: &Field, panels: &[Panel<E>], work: &mut Matrix<E>) {
        let (mut rows, mut leads) = (Vec::new(), Vec::new());
        for (number, reducers) in self.reducers.iter().enumerate() {
            self.prefetch(|distance| number + distance, panels, work);
            rows.clear();
            leads.clear();
            for (&row, &lead) in reducers.rows.iter().zip(&reducers.leads) {
                if !work.is_zero_column(lead as usize) {
                    rows.push(row);
                    leads.push(lead);
                }
            }
            if rows.is_empty() {
                continue;
            }
            let multiple = &self.multiples[reducers.multiple as usize];
            let columns = &multiple.columns[..reducers.width as usize];
            let rules = panels[multiple.panel as usize].part(&rows, columns.len());
            work.add_own_product(field, Indices::list(columns), Indices::list(&leads), rules);
            leads.iter().for_each(|&lead| work.clear_column(lead as usize));
        }
    }

    /// Prefetches what later groups of reducers will read. In a sparse step each group is a chain
    /// of cache misses, and this overlaps them. `later` maps a distance to the number of the group
    /// that is used so much later.
    #[inline]
    pub fn prefetch<E: Entry>(
        &self,
        later: impl Fn(usize) -> usize,
        panels: &[Panel<E>],
        work: &Matrix<E>,
    ) {
        let ahead = |distance| self.reducers.get(later(distance));
        if let Some(far) = ahead(6) {
            prefetch(&self.multiples[far.multiple as usize..]);
            prefetch(&far.leads);
            prefetch(&far.rows);
        }
        if let Some(near) = ahead(3) {
            let multiple = &self.multiples[near.multiple as usize];
            prefetch_start(&multiple.columns);
            near.leads.iter().take(1).for_each(|&lead| prefetch(work.vectors(lead as usize)));
            let panel = &panels[multiple.panel as usize];
            near.rows.iter().take(1).for_each(|&row| prefetch_start(panel.values(row as usize)));
        }
    }
}
