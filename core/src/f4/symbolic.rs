//! Symbolic preprocessing, a panel at a time.
//!
//! It goes in waves. One thread gives each waiting row a place for its map, and then all threads
//! fill the maps in (`expansion.rs`), which brings the reducers that the next waves take.

use super::audit::ColumnAudit;
use super::basis::{Basis, Element};
use super::columns::ColumnTable;
use super::expansion::{Expansion, Product, Role, Shared, WithMonomials};
use super::schedule::schedule;
use super::work::COLUMN_WORDS;
use crate::cancel;
use crate::kernel::extend_with_zeros;
use crate::monomial::{Fingerprint, Monomial, MonomialList, Monomials, packed};
use crate::trace::{Row, Step, Terms};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicUsize};

/// A wave ends once it has this many terms, which take a few milliseconds.
const MOST_WAVE_TERMS: usize = 1 << 17;
/// A wave of fewer terms is not worth waking other threads for.
const LEAST_SHARED_TERMS: usize = 1 << 11;
/// The most columns of a step. It leaves their numbers room for one more wave.
const MOST_COLUMNS: u32 = 1 << 31;

/// A row of a panel times a monomial. Preprocessing turns it into a [`Row`], which has column
/// numbers in place of monomials.
#[derive(Clone, Copy, Debug)]
pub struct SymbolicRow {
    /// An input is multiplied by this, and a rule by the least monomial that makes its leading one
    /// a multiple of this. So the half of a pair needs no monomial of its own.
    pub factor: Monomial,
    pub support: u32,
    pub row: u32,
    /// The leading monomial of the panel's row, if that is a rule.
    pub lead: Option<Monomial>,
}

impl SymbolicRow {
    /// The monomial itself, as a multiple of the constant 1.
    pub fn monomial(factor: Monomial) -> Self {
        Self { factor, support: super::UNIT, row: 0, lead: None }
    }

    pub(super) fn rule(Element { lead, support, row }: Element) -> Self {
        Self { factor: Monomial::ONE, support, row, lead: Some(lead) }
    }

    /// This row with another [`Self::factor`].
    pub fn times(self, factor: Monomial) -> Self {
        Self { factor, ..self }
    }
}

/// A step, and the monomials of its free columns.
pub struct Preprocessed {
    pub step: Step,
    pub free: MonomialList,
}

/// Why there is no step.
#[derive(Clone, Copy, Debug)]
pub enum Obstacle {
    Exponent,
    Size,
    /// The audit found two monomials with one fingerprint.
    Collision,
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub most_words: u64,
    pub threads: usize,
    pub is_audited: bool,
}

/// Builds the step that reduces `rows`. Its free columns start with `first`, which must be
/// irreducible, and the others descend.
pub fn preprocess(
    monomials: &Monomials,
    basis: &Basis,
    rows: &[SymbolicRow],
    first: &[Monomial],
    Settings { most_words, threads, is_audited }: Settings,
) -> Result<Preprocessed, Obstacle> {
    let mut builder = MatrixBuilder::new(monomials, basis, threads);
    builder.audit = is_audited.then(ColumnAudit::default);
    let one = (monomials.words(Monomial::ONE), Fingerprint::default());
    builder.columns(one, first);
    for (row, number) in rows.iter().zip(0..) {
        builder.add_row(row, number);
    }
    loop {
        for expansion in &mut builder.expansions {
            builder.waiting.append(&mut expansion.reducers);
        }
        let columns = *builder.shared.numbers.get_mut();
        if monomials.overflowed() || builder.expansions.iter().any(|e| e.overflowed) {
            return Err(Obstacle::Exponent);
        }
        if builder.audit.as_ref().is_some_and(|audit| audit.has_collision) {
            return Err(Obstacle::Collision);
        }
        let words = builder.maps.len() as u64 + COLUMN_WORDS * u64::from(columns);
        if words > most_words || columns > MOST_COLUMNS {
            return Err(Obstacle::Size);
        }
        if builder.waiting.items.is_empty() {
            return Ok(builder.finish(first.len()));
        }
        builder.wave();
    }
}

/// Some terms of a waiting product, and the place of their columns in the maps.
struct Task<'a> {
    product: usize,
    terms: &'a [Monomial],
    map: usize,
}

/// A step whose columns are numbered as they are met.
struct MatrixBuilder<'a> {
    shared: Shared<'a>,
    expansions: Vec<Expansion>,
    /// A stack of the products whose terms have no columns yet, with their multipliers.
    waiting: WithMonomials<Product>,
    maps: Vec<AtomicU32>,
    /// For each multiple of a panel of several rows, where its map starts and how much is filled in.
    multiples: FxHashMap<(Fingerprint, u32), (usize, usize)>,
    /// The reducer of each column that has one.
    reducers: Vec<Option<Terms>>,
    rows: Vec<Row>,
    audit: Option<ColumnAudit>,
}

impl<'a> MatrixBuilder<'a> {
    fn new(monomials: &'a Monomials, basis: &'a Basis, threads: usize) -> Self {
        Self {
            shared: Shared { monomials, basis, table: ColumnTable::new(), numbers: 0.into() },
            expansions: (0..threads).map(|_| Expansion::new(monomials)).collect(),
            waiting: WithMonomials::new(monomials),
            maps: Vec::new(),
            multiples: FxHashMap::default(),
            reducers: Vec::new(),
            rows: Vec::new(),
            audit: None,
        }
    }

    /// Gives columns to the products of a multiplier by `terms`, and returns that of the last.
    fn columns(&mut self, multiplier: (&[u64], Fingerprint), terms: &[Monomial]) -> Option<u32> {
        let known = *self.shared.numbers.get_mut() as usize;
        self.shared.table.reserve(known, terms.len(), 1);
        let column = [AtomicU32::new(0)];
        for term in terms.chunks(1) {
            self.expansions[0].multiply(&self.shared, multiplier, term, &column);
            if let Some(audit) = &mut self.audit {
                audit.check(self.shared.monomials, multiplier.0, term, &column);
            }
        }
        terms.last().map(|_| column[0].load(Relaxed))
    }

    fn add_row(&mut self, &SymbolicRow { factor, support, row, lead }: &SymbolicRow, number: u32) {
        cancel::poll();
        let monomials = self.shared.monomials;
        let own = monomials.words(lead.unwrap_or(Monomial::ONE));
        let words: Vec<u64> = packed::colon(monomials.words(factor), own).collect();
        let multiplier = monomials.fingerprint_of(&words);
        let lead = self.columns((&words, multiplier), lead.as_slice());
        self.rows.push(Row { terms: Terms::default(), lead });
        self.waiting.push(Product { multiplier, support, row, role: Role::Row(number) }, words);
    }

    fn wave(&mut self) {
        let (known, mut end) = (*self.shared.numbers.get_mut() as usize, self.maps.len());
        let threads = self.expansions.len();
        extend_with_zeros(&mut self.reducers, known, threads);
        let most = self.shared.table.reserve(known, 1, threads).min(MOST_WAVE_TERMS);
        let (mut tasks, mut terms, mut left) = (Vec::new(), 0, self.waiting.items.len());
        while left > 0 && terms < most {
            let task = self.place(left - 1, &mut end);
            (terms, left) = (terms + task.terms.len() + 1, left - 1);
            tasks.extend((!task.terms.is_empty()).then_some(task));
        }
        // The last task may have passed the room that there was, by less than its own length.
        if terms > most + most / 2 {
            self.shared.table.reserve(known, terms, threads);
        }
        extend_with_zeros(&mut self.maps, end, threads);
        let (next, at_once) = (AtomicUsize::new(0), tasks.len().div_ceil(32 * threads));
        let expand = |expansion: &mut Expansion| {
            let mut chunks = std::iter::from_fn(|| tasks.get(next.fetch_add(at_once, Relaxed)..));
            while let Some(rest) = chunks.next().filter(|rest| !rest.is_empty()) {
                cancel::poll();
                for &Task { product, terms, map } in rest.iter().take(at_once) {
                    let words = self.waiting.monomials.get(product);
                    let multiplier = (words, self.waiting.items[product].multiplier);
                    expansion.multiply(&self.shared, multiplier, terms, &self.maps[map..]);
                }
            }
        };
        match threads == 1 || terms < LEAST_SHARED_TERMS {
            true => expand(&mut self.expansions[0]),
            false => self.expansions.par_iter_mut().for_each(expand),
        }
        if let Some(audit) = &mut self.audit {
            for Task { product, terms, map } in tasks {
                let multiplier = self.waiting.monomials.get(product);
                audit.check(self.shared.monomials, multiplier, terms, &self.maps[map..]);
            }
        }
        self.waiting.truncate(left);
    }

    /// Records a waiting product as a row or a reducer, and returns what its map still lacks. A new
    /// map starts at `end`.
    fn place(&mut self, product: usize, end: &mut usize) -> Task<'a> {
        let Product { multiplier, support, row, role } = self.waiting.items[product];
        let of = &self.shared.basis.supports[support as usize];
        let width = of.lengths[row as usize] as usize;
        let mut new = || (std::mem::replace(end, *end + of.monomials.len()), 0);
        let (map, known) = match of.lengths.len() {
            1 => new(),
            _ => {
                let multiple = self.multiples.entry((multiplier, support)).or_insert_with(new);
                std::mem::replace(multiple, (multiple.0, multiple.1.max(width)))
            }
        };
        let terms = Terms { map, width: width as u32, panel: of.panel, row };
        match role {
            Role::Row(number) => self.rows[number as usize].terms = terms,
            Role::Reducer(column) => self.reducers[column as usize] = Some(terms),
        }
        // With one known term again, the audit sees whether a shared multiple has the same multiplier.
        let known = known.min(width).saturating_sub(usize::from(self.audit.is_some()));
        Task { product, terms: &of.monomials[known..width], map: map + known }
    }

    /// Renumbers the columns: the `first` free ones stay in front, the other free ones follow, and
    /// the rest come in the order of their reducers.
    fn finish(self, first: usize) -> Preprocessed {
        let Self { shared, expansions, maps, mut reducers, mut rows, .. } = self;
        let Shared { monomials, table, numbers, .. } = shared;
        drop(table);
        reducers.resize(numbers.into_inner() as usize, None);
        let threads = expansions.len();
        let mut all = expansions.into_iter().map(|expansion| expansion.free);
        let mut free = all.next().expect("there is a thread");
        all.for_each(|mut more| free.append(&mut more));
        let mut maps: Vec<u32> = maps.into_iter().map(AtomicU32::into_inner).collect();
        let sort = || {
            let others = free.monomials.ascending(monomials, threads).into_iter().rev();
            let others = others.filter(|&place| place as usize >= first);
            let order: Vec<u32> = (0..first as u32).chain(others).collect();
            let mut sorted = MonomialList::new(monomials);
            order.iter().for_each(|&i| sorted.push(free.monomials.get(i as usize).iter().copied()));
            (order.into_iter().map(|i| free.items[i as usize]).collect::<Vec<u32>>(), sorted)
        };
        let order = || schedule(&maps, &reducers, &rows);
        let (led, (unled, free)) =
            if threads > 1 { rayon::join(order, sort) } else { (order(), sort()) };
        let mut renumbered = vec![0; reducers.len()];
        unled.iter().chain(&led).zip(0..).for_each(|(&old, new)| renumbered[old as usize] = new);
        let renumber = |columns: &mut [u32]| {
            cancel::poll();
            columns.iter_mut().for_each(|column| *column = renumbered[*column as usize]);
        };
        match threads {
            1 => maps.chunks_mut(MOST_WAVE_TERMS).for_each(renumber),
            _ => maps.par_chunks_mut(MOST_WAVE_TERMS).for_each(renumber),
        }
        rows.iter_mut().for_each(|row| renumber(row.lead.as_mut_slice()));
        let reducers = led.iter().filter_map(|&column| reducers[column as usize]).collect();
        Preprocessed { step: Step { free_columns: unled.len() as u32, maps, reducers, rows }, free }
    }
}
