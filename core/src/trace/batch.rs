//! The rows that are reduced together, held densely or sparsely as the step's shape suggests.

use super::span::Rules;
use super::{Panel, Row, Step, Terms};
use crate::arithmetic::Random;
use crate::cancel;
use crate::kernel::{
    Accumulator, Entry, Factor, Field, Indices, LANES, Lanes, Packing, prefetch, prefetch_start,
};
use crate::linear::Matrix;

/// How many vectors of rows a dense batch has, for a batch of primes and for a single prime. More
/// of them reuse a panel better, but each then goes through reducers that only the others need.
pub(super) const VECTORS_AT_ONCE: [usize; 2] = [8, 4];
/// How many reducers ahead the memory is asked for.
const AHEAD: usize = 3;

/// How a batch holds its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// A matrix of this many vectors of rows, on which a group of reducers is one deep product.
    Dense(usize),
    /// One vector of rows in an [`Accumulator`], which visits only the columns that they reach.
    Sparse(Packing),
}

impl Layout {
    /// A vector has only two rows of a batch of primes, so there a step needs `sparse_remainders`
    /// to be worth a sparse layout.
    pub fn of<E: Entry>(
        field: &Field,
        step: &Step,
        threads: usize,
        sparse_remainders: bool,
    ) -> Self {
        let (is_single, packing) = (E::PER_VECTOR == LANES, Packing::of::<E>(field));
        let is_thin = || step.depth() <= field.most_scattered_depth() as f64;
        if packing != Packing::Entries || ((is_single || sparse_remainders) && is_thin()) {
            return Self::Sparse(packing);
        }
        let vectors = step.rows.len().div_ceil(E::PER_VECTOR).div_ceil(threads);
        Self::Dense(vectors.clamp(1, VECTORS_AT_ONCE[usize::from(is_single)]))
    }

    /// How many rows a batch takes.
    pub fn rows<E: Entry>(self) -> usize {
        match self {
            Self::Dense(vectors) => vectors * E::PER_VECTOR,
            Self::Sparse(packing) => packing.rows::<E>(),
        }
    }

    /// How many rows cost no more than one does.
    pub fn rows_per_vector<E: Entry>(self) -> usize {
        match self {
            Self::Dense(_) => E::PER_VECTOR,
            Self::Sparse(packing) => packing.rows::<E>(),
        }
    }
}

enum Storage<E> {
    Dense(Matrix<E>),
    Sparse(Accumulator),
}

/// Some rows over all columns of a step. They are zero before a load and after a drain.
pub struct Batch<'a, E> {
    field: &'a Field,
    panels: &'a [Panel<E>],
    step: &'a Step,
    storage: Storage<E>,
    pub rows: usize,
    /// How many products of a vector by an entry the batch has made.
    pub products: u64,
    // The rest is scratch space, for the rules of one group that are not multiplied by zero.
    leads: Vec<u32>,
    rules: Vec<u32>,
    factors: Vec<Lanes>,
    offsets: Vec<usize>,
}

impl<'a, E: Entry> Batch<'a, E> {
    pub fn new(field: &'a Field, panels: &'a [Panel<E>], step: &'a Step, layout: Layout) -> Self {
        let storage = match layout {
            Layout::Dense(_) => Storage::Dense(Matrix::zero(layout.rows::<E>(), step.columns())),
            Layout::Sparse(packing) => Storage::Sparse(Accumulator::new(step.columns(), packing)),
        };
        let (leads, rules, factors, offsets) = Default::default();
        Self { field, panels, step, storage, rows: 0, products: 0, leads, rules, factors, offsets }
    }

    fn start(&mut self, rows: usize) {
        cancel::poll();
        self.rows = rows;
        if let Storage::Dense(matrix) = &mut self.storage {
            matrix.use_rows(rows);
        }
    }

    /// Gives row `i` these values, in columns where it has none yet.
    fn put(&mut self, i: usize, columns: &[u32], values: &[E]) {
        self.products += columns.len() as u64;
        match &mut self.storage {
            Storage::Dense(matrix) => {
                columns.iter().zip(values).for_each(|(&j, &value)| matrix[(i, j as usize)] = value);
            }
            Storage::Sparse(sums) => {
                let unit = [sums.packing.unit::<E>(self.field, i)];
                sums.add(self.field, columns, &unit, values, &[0]);
            }
        }
    }

    pub fn load(&mut self, rows: &[Row]) {
        self.start(rows.len());
        let (step, panels) = (self.step, self.panels);
        let minus_one = [self.field.one::<E>().negated(self.field)];
        for (i, Row { terms, lead }) in rows.iter().enumerate() {
            self.put(i, step.map(terms), panels[terms.panel as usize].values(terms.row as usize));
            self.put(i, lead.as_slice(), &minus_one);
        }
    }

    /// Loads the tails of some rules on the free columns.
    pub(super) fn load_tails(&mut self, layer: &[Rules<E>]) {
        self.start(layer.iter().map(|rules| rules.leads.len()).sum());
        let tails = layer.iter().flat_map(|rules| (0..rules.leads.len()).map(move |k| (rules, k)));
        for (i, (rules, k)) in tails.enumerate() {
            self.put(i, &rules.columns, rules.panel.values(k));
        }
    }

    /// Reduces the rows by the step's reducers, which leaves only the free columns.
    pub fn eliminate(&mut self) {
        let (step, panels) = (self.step, self.panels);
        let (free, mut next) = (step.free_columns as usize, 0);
        while next < step.reducers.len() {
            match &self.storage {
                Storage::Sparse(sums) => match sums.next_touched(free + next..step.columns()) {
                    Some(column) => next = column - free,
                    None => return,
                },
                Storage::Dense(matrix) if next + AHEAD < step.reducers.len() => {
                    prefetch(matrix.vectors(free + next + AHEAD));
                }
                Storage::Dense(_) => {}
            }
            cancel::poll();
            step.prefetch(next + AHEAD, panels);
            let (first, rest) = (&step.reducers[next], &step.reducers[next + 1..]);
            let count = 1 + rest.iter().take_while(|other| first.share_multiple(other)).count();
            let rules = step.reducers[next..next + count].iter().zip((free + next) as u32..);
            let rules = rules.map(|(terms, lead)| (lead, terms.row, terms.width as usize));
            self.substitute(rules, &panels[first.panel as usize], &step.maps[first.map..]);
            next += count;
        }
    }

    #[inline]
    pub(super) fn eliminate_by(&mut self, Rules { leads, columns, panel }: &Rules<E>) {
        let rules = leads.iter().zip(0..).map(|(&lead, row)| (lead, row, columns.len()));
        self.substitute(rules, panel, columns);
    }

    /// Replaces the entries in the leading columns of some rules by those entries times the rules.
    /// Each rule is given as its leading column, its row in `panel`, and its width.
    #[inline]
    fn substitute(
        &mut self,
        rules: impl Iterator<Item = (u32, u32, usize)>,
        panel: &Panel<E>,
        map: &[u32],
    ) {
        let mut widest = 0;
        match &mut self.storage {
            Storage::Dense(matrix) => {
                self.leads.clear();
                self.rules.clear();
                for (lead, row, width) in rules.filter(|r| !matrix.is_zero_column(r.0 as usize)) {
                    self.leads.push(lead);
                    self.rules.push(row);
                    widest = widest.max(width);
                }
                if !self.leads.is_empty() {
                    let (to, from) = (Indices::list(&map[..widest]), Indices::list(&self.leads));
                    matrix.add_own_product(self.field, to, from, panel.part(&self.rules, widest));
                    self.leads.iter().for_each(|&lead| matrix.clear_column(lead as usize));
                    let vectors = self.rows.div_ceil(E::PER_VECTOR);
                    self.products += (widest * (self.leads.len() + 2) * vectors) as u64;
                }
            }
            Storage::Sparse(sums) => {
                self.factors.clear();
                self.offsets.clear();
                for (lead, row, width) in rules {
                    if let Some(factor) = sums.take(self.field, lead as usize) {
                        self.factors.push(factor);
                        self.offsets.push(panel.offset(row as usize));
                        widest = widest.max(width);
                    }
                }
                if widest > 0 {
                    sums.add(self.field, &map[..widest], &self.factors, panel.all(), &self.offsets);
                    self.products += (widest * (self.factors.len() + 1) + 16) as u64;
                }
            }
        }
    }

    /// Clears the free columns, and passes each that was not zero to `receive`, ascending.
    pub fn drain(&mut self, mut receive: impl FnMut(usize, &[Lanes])) {
        let free = self.step.free_columns as usize;
        match &mut self.storage {
            Storage::Dense(matrix) => {
                for column in 0..free {
                    if !matrix.is_zero_column(column) {
                        receive(column, matrix.vectors(column));
                        matrix.clear_column(column);
                    }
                }
            }
            Storage::Sparse(sums) => {
                let (mut next, entries) = (0, &mut self.factors);
                entries.resize(self.rows.div_ceil(E::PER_VECTOR), Lanes::default());
                while let Some(column) = sums.next_touched(next..free) {
                    if let Some(vector) = sums.take(self.field, column) {
                        sums.packing.unpack(self.field, vector, entries);
                        receive(column, entries);
                    }
                    next = column + 1;
                }
            }
        }
    }

    /// Drains the batch into a matrix of the free columns that are not zero, which it also returns.
    pub(super) fn take(&mut self) -> (Matrix<E>, Vec<u32>) {
        let (mut matrix, mut columns) = (Matrix::zero(self.rows, 0), Vec::new());
        self.drain(|column, vectors| {
            matrix.push_column(vectors);
            columns.push(column as u32);
        });
        (matrix, columns)
    }
}

impl Batch<'_, u64> {
    /// Loads `count` random combinations of `rows`, in which the rows of a multiple are neighbours.
    /// `count` must fill whole vectors of the field.
    pub fn load_combinations(&mut self, rows: &[Row], count: usize, random: &mut Random) {
        self.start(count);
        let (field, step) = (self.field, self.step);
        let minus_one = [field.one::<u64>().negated(field)];
        for group in rows.chunk_by(|a, b| a.terms.share_multiple(&b.terms)) {
            let longest: &Terms =
                &group.iter().max_by_key(|row| row.terms.width).unwrap_or(&group[0]).terms;
            let (map, panel) = (step.map(longest), &self.panels[longest.panel as usize]);
            let leads = group.iter().enumerate().filter_map(|(k, row)| Some((k, [row.lead?])));
            match &mut self.storage {
                Storage::Dense(matrix) => {
                    let mut factors = Matrix::zero(count, group.len());
                    (0..group.len())
                        .for_each(|k| field.fill_randomly(factors.vectors_mut(k), random));
                    let rules: Vec<u32> = group.iter().map(|row| row.terms.row).collect();
                    let (all, one) = (Indices::range(0..group.len()), Indices::range(0..1));
                    let terms = panel.part(&rules, map.len());
                    matrix.add_product(field, Indices::list(map), &factors, all, terms);
                    let minus_one = Factor { values: &minus_one, rows: one, columns: one };
                    for (k, lead) in leads {
                        let own = Indices::range(k..k + 1);
                        matrix.add_product(field, Indices::list(&lead), &factors, own, minus_one);
                    }
                }
                Storage::Sparse(sums) => {
                    let (offsets, all) = (&mut self.offsets, &mut self.factors);
                    offsets.clear();
                    offsets.extend(group.iter().map(|row| panel.offset(row.terms.row as usize)));
                    all.clear();
                    all.resize_with(group.len(), || sums.packing.random(field, count, random));
                    sums.add(field, map, all, panel.all(), offsets);
                    leads.for_each(|(k, lead)| {
                        sums.add(field, &lead, &all[k..=k], &minus_one, &[0])
                    });
                }
            }
        }
    }
}

impl Step {
    /// Prefetches what a reducer will read, if there is one of this number. In a thin step each is
    /// a chain of cache misses, and this overlaps them.
    #[inline]
    pub fn prefetch<E: Entry>(&self, reducer: usize, panels: &[Panel<E>]) {
        if let Some(terms) = self.reducers.get(reducer) {
            prefetch_start(self.map(terms));
            prefetch_start(panels[terms.panel as usize].values(terms.row as usize));
        }
    }
}
