//! Symbolic preprocessing, a panel at a time.

use super::basis::{Basis, Element};
use super::schedule::{Reducer, schedule};
use super::work::COLUMN_WORDS;
use crate::cancel;
use crate::monomial::{Monomial, Monomials};
use crate::trace::{Multiple, Row, Step};
use rustc_hash::FxHashMap;

/// A row of a panel times a monomial. Preprocessing turns it into a [`Row`], which has column
/// numbers in place of monomials.
#[derive(Clone, Copy, Debug)]
pub struct SymbolicRow {
    pub multiplier: Monomial,
    pub support: u32,
    pub row: u32,
    /// The leading monomial of the product, if the row is a rule.
    pub lead: Option<Monomial>,
}

impl SymbolicRow {
    /// The monomial itself, as a multiple of the constant 1.
    pub fn monomial(multiplier: Monomial) -> Self {
        Self { multiplier, support: super::UNIT, row: 0, lead: None }
    }

    /// This row times a monomial. The row must be an input, as [`super::Groebner::input`] gives it.
    pub fn times(self, multiplier: Monomial) -> Self {
        Self { multiplier, ..self }
    }

    /// The multiple of `element` whose leading monomial is `lead`.
    pub fn leading(monomials: &mut Monomials, element: Element, lead: Monomial) -> Self {
        let Element { support, row, .. } = element;
        Self { multiplier: monomials.quotient(lead, element.lead), support, row, lead: Some(lead) }
    }
}

/// A step, with what learning must know about it beyond what a replay needs.
pub struct Preprocessed {
    pub step: Step,
    /// The monomials of the free columns.
    pub free: Vec<Monomial>,
    /// How many columns of its multiple each row has.
    pub row_lengths: Vec<u32>,
    /// How many columns of its multiple the reducer of each column has, after the free columns.
    reducer_lengths: Vec<u32>,
}

impl Preprocessed {
    pub fn reducer_length(&self, lead: u32) -> u32 {
        self.reducer_lengths[(lead - self.step.free_columns) as usize]
    }
}

/// Builds the step that reduces `symbolic_rows`, or returns `None` if an exponent overflows or the
/// step passes `most_words`. Its free columns start with `free` if that is given, and otherwise
/// descend.
pub fn preprocess(
    monomials: &mut Monomials,
    basis: &mut Basis,
    symbolic_rows: &[SymbolicRow],
    free: Option<&[Monomial]>,
    most_words: u64,
) -> Option<Preprocessed> {
    let mut matrix = MatrixBuilder::default();
    free.unwrap_or_default().iter().for_each(|&monomial| _ = matrix.column(monomial));
    let mut rows = Vec::with_capacity(symbolic_rows.len());
    for symbolic in symbolic_rows {
        cancel::poll();
        let multiple = matrix.add(monomials, basis, symbolic);
        matrix.fits(most_words)?;
        rows.push(Row {
            multiple,
            row: symbolic.row,
            lead: symbolic.lead.map(|lead| matrix.column(lead)),
        });
    }
    let (mut reducers, mut unreduced, mut reduced) = (Vec::new(), Vec::new(), Vec::new());
    let mut column = 0;
    while let Some(&monomial) =
        matrix.columns.get(column as usize).filter(|_| !monomials.overflowed())
    {
        if let Some(element) = basis.reducer(monomials, monomial) {
            cancel::poll();
            let symbolic = SymbolicRow::leading(monomials, element, monomial);
            let length = basis.terms(element.support, element.row).len() as u32;
            let multiple = matrix.add(monomials, basis, &symbolic);
            matrix.fits(most_words)?;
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
    let MatrixBuilder { columns, mut multiples, .. } = matrix;
    if free.is_none() {
        unreduced
            .sort_unstable_by(|&a, &b| monomials.compare(columns[b as usize], columns[a as usize]));
    }
    // Renumber the columns so that the free ones come first.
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
    let row_lengths =
        symbolic_rows.iter().map(|s| basis.terms(s.support, s.row).len() as u32).collect();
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

/// The columns and the multiples of a step, numbered as they are met.
#[derive(Default)]
struct MatrixBuilder {
    columns: Vec<Monomial>,
    /// The column of each monomial, by its index, or `ABSENT`.
    column_of: Vec<u32>,
    multiples: Vec<Multiple>,
    /// The multiple of each multiplier and support.
    multiple_of: FxHashMap<(Monomial, u32), u32>,
    /// How many columns the multiples have together.
    terms: usize,
    /// Scratch space for [`Self::add`].
    products: Vec<Monomial>,
}

impl MatrixBuilder {
    fn fits(&self, most_words: u64) -> Option<()> {
        (self.terms as u64 + COLUMN_WORDS * self.columns.len() as u64 <= most_words).then_some(())
    }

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

    /// Gives columns to the terms of a row, and returns the number of its multiple.
    fn add(&mut self, monomials: &mut Monomials, basis: &Basis, symbolic: &SymbolicRow) -> u32 {
        let number =
            *self.multiple_of.entry((symbolic.multiplier, symbolic.support)).or_insert_with(|| {
                let panel = basis.supports[symbolic.support as usize].panel;
                self.multiples.push(Multiple { panel, columns: Vec::new() });
                self.multiples.len() as u32 - 1
            });
        let terms = basis.terms(symbolic.support, symbolic.row);
        let known = self.multiples[number as usize].columns.len();
        if known < terms.len() {
            let mut products = std::mem::take(&mut self.products);
            self.terms += terms.len() - known;
            products.clear();
            products.extend_from_slice(&terms[known..]);
            monomials.multiply_all(symbolic.multiplier, &mut products);
            let mut columns = std::mem::take(&mut self.multiples[number as usize].columns);
            columns.reserve_exact(products.len());
            columns.extend(products.iter().map(|&product| self.column(product)));
            (self.multiples[number as usize].columns, self.products) = (columns, products);
        }
        number
    }
}
