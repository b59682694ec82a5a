//! The space that the remainders of a step span, which grows a batch of rows at a time.

use super::batch::{Batch, Layout};
use super::{Echelon, Panel, Row, Step};
use crate::kernel::{Entry, Field};
use crate::linear::{Matrix, echelon};
use rayon::prelude::*;
use std::ops::Range;

/// Rules on the free columns of a step, which share a list of columns.
pub struct Rules<E> {
    pub leads: Vec<u32>,
    /// The columns ascend, and none is among `leads`.
    pub columns: Vec<u32>,
    pub panel: Panel<E>,
}

/// A row space as a list of layers. Each is the reduced echelon form of one batch, and is zero in
/// the leading columns of the layers before it.
pub struct Span<'a, E> {
    pub field: &'a Field,
    pub panels: &'a [Panel<E>],
    pub step: &'a Step,
    pub layout: Layout,
    pub threads: usize,
    /// A batch for each thread that has been needed.
    batches: Vec<Batch<'a, E>>,
    layers: Vec<Vec<Rules<E>>>,
    rank: usize,
    entries: usize,
}

impl<'a, E: Entry> Span<'a, E> {
    /// The zero space. It uses this many `threads` of the current rayon pool, and one thread means
    /// the calling thread.
    pub fn new(
        field: &'a Field,
        panels: &'a [Panel<E>],
        step: &'a Step,
        layout: Layout,
        threads: usize,
    ) -> Self {
        let (batches, layers) = (Vec::new(), Vec::new());
        Self { field, panels, step, layout, threads, batches, layers, rank: 0, entries: 0 }
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    /// How many entries the rules have.
    pub fn entries(&self) -> usize {
        self.entries
    }

    /// How many products of a vector by an entry the reductions have made.
    pub fn products(&self) -> u64 {
        self.batches.iter().map(|batch| batch.products).sum()
    }

    /// The most rows that the threads reduce at once.
    pub fn at_once(&self) -> usize {
        self.threads * self.layout.rows::<E>()
    }

    /// All rules, in an order in which they can be used.
    pub fn rules(&self) -> impl DoubleEndedIterator<Item = &Rules<E>> {
        self.layers.iter().flatten()
    }

    /// Adds the remainders of `rows`, and returns the places of those that depend on none before.
    pub fn add_rows(&mut self, rows: &[Row]) -> Vec<usize> {
        self.add(rows.len(), |batch, part| batch.load(&rows[part]))
    }

    /// As [`Self::add_rows`], for `count` rows that `load` puts into a batch, a range at a time.
    pub fn add(
        &mut self,
        count: usize,
        load: impl Fn(&mut Batch<E>, Range<usize>) + Sync,
    ) -> Vec<usize> {
        let mut independent = Vec::new();
        for first in (0..count).step_by(self.at_once()) {
            let end = count.min(first + self.at_once());
            let share = (end - first)
                .div_ceil(self.threads)
                .next_multiple_of(self.layout.rows_per_vector::<E>());
            let (busy, known) = ((end - first).div_ceil(share), self.layers.len());
            self.in_batches(busy, |batch, i, layers| {
                load(batch, first + i * share..end.min(first + (i + 1) * share));
                batch.eliminate();
                layers.iter().flatten().for_each(|rules| batch.eliminate_by(rules));
            });
            for (i, batch) in self.batches[..busy].iter_mut().enumerate() {
                self.layers[known..].iter().flatten().for_each(|rules| batch.eliminate_by(rules));
                let (mut matrix, columns) = batch.take();
                let pivots = echelon(self.field, &mut matrix, columns.len());
                if pivots.is_empty() {
                    continue;
                }
                matrix.negate(self.field);
                pivots.iter().for_each(|pivot| matrix.clear_column(pivot.column));
                let rows: Vec<_> = pivots.iter().map(|at| (at.row, columns[at.column])).collect();
                let layer = layer(&matrix, &columns, &rows);
                self.rank += rows.len();
                self.entries += layer.iter().map(|rules| rules.panel.all().len()).sum::<usize>();
                self.layers.push(layer);
                independent.extend(rows.iter().map(|row| first + i * share + row.0));
            }
        }
        independent.sort_unstable();
        independent
    }

    /// The reduced echelon form, for which each layer is reduced by those after it.
    pub fn into_echelon(mut self) -> Echelon<E> {
        let mut is_led = vec![false; self.step.free_columns as usize];
        self.rules().flat_map(|rules| &rules.leads).for_each(|&lead| is_led[lead as usize] = true);
        let is_reducible = |rules: &Rules<E>| rules.columns.iter().any(|&j| is_led[j as usize]);
        let layers = 0..self.layers.len();
        let reducible: Vec<_> =
            layers.filter(|&i| self.layers[i].iter().any(is_reducible)).collect();
        for numbers in reducible.rchunks(self.threads) {
            let reduced = self.in_batches(numbers.len(), |batch, i, layers| {
                let (own, later) = (&layers[numbers[i]], &layers[numbers[i] + 1..]);
                batch.load_tails(own);
                later.iter().flatten().for_each(|rules| batch.eliminate_by(rules));
                let (matrix, columns) = batch.take();
                let leads = own.iter().flat_map(|rules| rules.leads.iter().copied());
                layer(&matrix, &columns, &leads.enumerate().collect::<Vec<_>>())
            });
            numbers.iter().zip(reduced).for_each(|(&number, layer)| self.layers[number] = layer);
        }
        Echelon::new(self.layers.into_iter().flatten().collect(), self.step.free_columns as usize)
    }

    /// Runs `work` on `count` batches side by side, with the number of the batch and the layers.
    fn in_batches<T: Send>(
        &mut self,
        count: usize,
        work: impl Fn(&mut Batch<'a, E>, usize, &[Vec<Rules<E>>]) -> T + Sync,
    ) -> Vec<T> {
        let new = || Batch::new(self.field, self.panels, self.step, self.layout);
        self.batches.resize_with(self.batches.len().max(count), new);
        let work = |(i, batch)| work(batch, i, &self.layers);
        match &mut self.batches[..count] {
            [batch] => vec![work((0, batch))],
            batches => batches.par_iter_mut().enumerate().map(work).collect(),
        }
    }
}

/// Turns some rows of `matrix`, each given with its leading column, into rules. They share their
/// columns unless most entries would then be zero.
fn layer<E: Entry>(matrix: &Matrix<E>, columns: &[u32], rows: &[(usize, u32)]) -> Vec<Rules<E>> {
    let terms_in = |j| matrix.column(j).iter().filter(|&&entry| entry != E::default()).count();
    let counts = (0..columns.len()).map(|j| (j, terms_in(j))).filter(|count| count.1 > 0);
    let (used, terms): (Vec<usize>, Vec<usize>) = counts.unzip();
    let rules = |rows: &[(usize, u32)], used: &[usize]| {
        let mut values = Vec::with_capacity(rows.len() * used.len());
        rows.iter().for_each(|row| values.extend(used.iter().map(|&j| matrix[(row.0, j)])));
        Rules {
            leads: rows.iter().map(|row| row.1).collect(),
            columns: used.iter().map(|&j| columns[j]).collect(),
            panel: Panel::of_rows(used.len(), values),
        }
    };
    if 3 * terms.iter().sum::<usize>() >= rows.len() * used.len() {
        return vec![rules(rows, &used)];
    }
    let alone = |&row: &(usize, u32)| {
        let own = used.iter().copied().filter(|&j| matrix[(row.0, j)] != E::default());
        rules(&[row], &own.collect::<Vec<_>>())
    };
    rows.iter().map(alone).collect()
}
