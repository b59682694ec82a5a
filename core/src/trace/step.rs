//! One matrix of F4, and the reduction of its rows.

use super::Panel;
use crate::cancel;
use crate::kernel::{Entry, Field, Indices, LANES, prefetch, prefetch_start};
use crate::linear::Matrix;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::sync::Mutex;

/// Vectors of rows that are reduced together. More of them reuse a panel better, but each then
/// goes through reducers that only the others need.
const VECTORS_AT_ONCE: usize = 8;

/// The columns that no reducer leads come first; the reduced rows have only those.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    pub columns: u32,
    pub free_columns: u32,
    pub multiples: Vec<Multiple>,
    /// In an order where none has a term in a column that it or an earlier one leads.
    pub reducers: Vec<Reducers>,
    pub rows: Vec<Row>,
}

/// A panel times a monomial.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Multiple {
    pub panel: u32,
    /// Where the panel's first columns land.
    pub columns: Vec<u32>,
}

/// Rows of one multiple.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reducers {
    pub multiple: u32,
    /// The length of the longest.
    pub width: u32,
    pub rows: Vec<u32>,
    /// The column that each leads.
    pub leads: Vec<u32>,
}

/// A row to reduce: a row of a multiple, minus its leading monomial if it is a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Row {
    pub multiple: u32,
    pub row: u32,
    pub lead: Option<u32>,
}

impl Step {
    /// The rows, reduced. A single prime uses the current rayon pool; a batch only this thread.
    pub fn reduce<E: Entry>(&self, field: &Field, panels: &[Panel<E>]) -> Matrix<E> {
        let reduced = Mutex::new(Matrix::zero(self.rows.len(), self.free_columns as usize));
        let vectors = self.rows.len().div_ceil(E::PER_VECTOR);
        let threads = if E::PER_VECTOR == LANES { rayon::current_num_threads() } else { 1 };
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

    /// Gives each row a free column of its own, after the others, which shows how rows combine.
    /// No row may be a rule.
    pub fn append_identity(&mut self) {
        let (first, count) = (self.free_columns, self.rows.len() as u32);
        let columns = self.multiples.iter_mut().flat_map(|multiple| &mut multiple.columns);
        let leads = self.reducers.iter_mut().flat_map(|reducers| &mut reducers.leads);
        columns.chain(leads).filter(|column| **column >= first).for_each(|column| *column += count);
        self.rows.iter_mut().zip(first..).for_each(|(row, column)| row.lead = Some(column));
        self.free_columns += count;
        self.columns += count;
    }

    /// Writes `rows` into `work`, which is zero.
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

    /// Leaves `work` zero outside the free columns.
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

    /// In a sparse step each group of reducers is a chain of cache misses. Asking for its links
    /// some groups ahead overlaps them. `later` gives the number of the group that far ahead.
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
