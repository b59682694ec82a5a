//! Symbolic preprocessing, a panel at a time.

use super::basis::{Basis, Element};
use super::schedule::{Reducer, schedule};
use crate::cancel;
use crate::monomial::{Monomial, Monomials};
use crate::trace::{Multiple, Row, Step};
use rustc_hash::FxHashMap;

/// A row of a panel times a monomial.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub multiplier: Monomial,
    pub support: u32,
    pub row: u32,
    /// The leading monomial of the product, if the row is a rule.
    pub lead: Option<Monomial>,
}

impl Source {
    pub fn monomial(multiplier: Monomial) -> Self {
        Self { multiplier, support: super::UNIT, row: 0, lead: None }
    }

    /// Times a monomial. It must be an input, as [`super::Groebner::input`] gives it.
    pub fn times(self, multiplier: Monomial) -> Self {
        Self { multiplier, ..self }
    }

    /// The multiple of `element` whose leading monomial is `lead`.
    pub fn leading(monomials: &mut Monomials, element: Element, lead: Monomial) -> Self {
        let Element { support, row, .. } = element;
        Self { multiplier: monomials.quotient(lead, element.lead), support, row, lead: Some(lead) }
    }
}

pub struct Preprocessed {
    pub step: Step,
    /// The monomials of the free columns.
    pub free: Vec<Monomial>,
    /// How many columns of its multiple each row has.
    pub row_lengths: Vec<u32>,
    /// The same for the reducer of each column that is not free.
    reducer_lengths: Vec<u32>,
}

impl Preprocessed {
    pub fn reducer_length(&self, lead: u32) -> u32 {
        self.reducer_lengths[(lead - self.step.free_columns) as usize]
    }
}

/// The step that reduces `sources`. Its free columns are `free` if given, else they descend.
/// `None` if an exponent overflows.
pub fn preprocess(
    monomials: &mut Monomials,
    basis: &mut Basis,
    sources: &[Source],
    free: Option<&[Monomial]>,
) -> Option<Preprocessed> {
    let mut matrix = Builder::default();
    free.unwrap_or_default().iter().for_each(|&monomial| _ = matrix.column(monomial));
    let mut rows = Vec::with_capacity(sources.len());
    for source in sources {
        cancel::poll();
        let multiple = matrix.add(monomials, basis, source);
        rows.push(Row {
            multiple,
            row: source.row,
            lead: source.lead.map(|lead| matrix.column(lead)),
        });
    }
    let (mut reducers, mut unreduced, mut reduced) = (Vec::new(), Vec::new(), Vec::new());
    let mut column = 0;
    while let Some(&monomial) =
        matrix.columns.get(column as usize).filter(|_| !monomials.overflowed())
    {
        if let Some(element) = basis.reducer(monomials, monomial) {
            cancel::poll();
            let source = Source::leading(monomials, element, monomial);
            let length = basis.terms(element.support, element.row).len() as u32;
            let multiple = matrix.add(monomials, basis, &source);
            reducers.push(Reducer { multiple, row: element.row, lead: column, length });
            reduced.push(column);
        } else {
            unreduced.push(column);
        }
        column += 1;
    }
    if monomials.overflowed() {
        return None;
    }
    let Builder { columns, mut multiples, .. } = matrix;
    if free.is_none() {
        unreduced
            .sort_unstable_by(|&a, &b| monomials.compare(columns[b as usize], columns[a as usize]));
    }
    let mut renumbered = vec![0; columns.len()];
    unreduced
        .iter()
        .chain(&reduced)
        .zip(0..)
        .for_each(|(&old, new)| renumbered[old as usize] = new);
    let references = multiples.iter_mut().flat_map(|multiple| &mut multiple.columns);
    let leads = reducers
        .iter_mut()
        .map(|r| &mut r.lead)
        .chain(rows.iter_mut().flat_map(|row| &mut row.lead));
    references.chain(leads).for_each(|column| *column = renumbered[*column as usize]);
    let reducer_lengths = reducers.iter().map(|reducer| reducer.length).collect();
    let row_lengths = sources.iter().map(|s| basis.terms(s.support, s.row).len() as u32).collect();
    let reducers = schedule(reducers, &multiples, columns.len());
    let step = Step {
        columns: columns.len() as u32,
        free_columns: unreduced.len() as u32,
        multiples,
        reducers,
        rows,
    };
    let free = unreduced.iter().map(|&column| columns[column as usize]).collect();
    Some(Preprocessed { step, free, row_lengths, reducer_lengths })
}

const ABSENT: u32 = u32::MAX;

/// Columns are numbered as they are met.
#[derive(Default)]
struct Builder {
    columns: Vec<Monomial>,
    column_of: Vec<u32>,
    multiples: Vec<Multiple>,
    multiple_of: FxHashMap<(Monomial, u32), u32>,
    products: Vec<Monomial>,
}

impl Builder {
    #[inline]
    fn column(&mut self, monomial: Monomial) -> u32 {
        if monomial.index() >= self.column_of.len() {
            self.column_of.resize((monomial.index() + 1).next_power_of_two(), ABSENT);
        }
        let column = &mut self.column_of[monomial.index()];
        if *column == ABSENT {
            *column = self.columns.len() as u32;
            self.columns.push(monomial);
        }
        *column
    }

    /// Gives columns to the terms of `source`, and returns its multiple.
    fn add(&mut self, monomials: &mut Monomials, basis: &Basis, source: &Source) -> u32 {
        let number =
            *self.multiple_of.entry((source.multiplier, source.support)).or_insert_with(|| {
                let panel = basis.supports[source.support as usize].panel;
                self.multiples.push(Multiple { panel, columns: Vec::new() });
                self.multiples.len() as u32 - 1
            });
        let terms = basis.terms(source.support, source.row);
        let known = self.multiples[number as usize].columns.len();
        if known < terms.len() {
            let mut products = std::mem::take(&mut self.products);
            products.clear();
            products.extend_from_slice(&terms[known..]);
            monomials.multiply_all(source.multiplier, &mut products);
            let mut columns = std::mem::take(&mut self.multiples[number as usize].columns);
            columns.reserve_exact(products.len());
            columns.extend(products.iter().map(|&product| self.column(product)));
            (self.multiples[number as usize].columns, self.products) = (columns, products);
        }
        number
    }
}
