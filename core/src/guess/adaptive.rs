//! Adaptive Scalar-FGLM (Berthomieu, Boyer and Faugère, 2015), on cones and lattices too: the
//! staircase grows a monomial at a time, while its matrix stays invertible.
//!
//! The paper gives each new column its own monomial as a row, and takes a zero there for a
//! relation. Here other rows are tried next, so that a table that starts with zeros is no obstacle.

use super::judge::{Guess, Judge};
use super::monomials::{AscendingMonomials, MAX_STAIRS};
use super::ring::{Coset, OperatorRing};
use super::{Monomial, Point};
use crate::arithmetic::Modulus;
use crate::cancel;
use std::collections::BTreeMap;

/// Supplies the terms and the rows to try, and receives the relations.
pub trait TermSource {
    /// The entry of the multi-Hankel matrix, or `None` if its term is missing.
    fn entry(&mut self, row: Point, column: &Monomial) -> Option<u64>;

    /// The row for trial `number` of a relation with this lead, or `None` after the last trial.
    fn trial_row(&self, lead: &Monomial, number: usize) -> Option<Point>;

    /// Takes a relation that no trial refuted, and returns whether the search should go on.
    fn accept(&mut self, guess: Guess) -> bool;
}

/// The rows and stairs so far, in a form that gives the relation for a new lead. There are as many
/// rows as stairs, and their matrix is invertible.
pub trait Elimination: Default {
    /// The relation with this lead that holds on the rows, or `None` if a term is missing.
    fn solve(
        &self,
        lead: Monomial,
        modulus: Modulus,
        source: &mut impl TermSource,
    ) -> Option<Guess>;

    /// Adds the refuted lead as a stair and the refuting row as a row. The matrix stays invertible,
    /// because the residual is not zero.
    fn extend(&mut self, guess: Guess, refutation: Refutation, modulus: Modulus);
}

/// Hands each relation that it finds to `source`. Returns the staircase, and whether the search
/// ended without needing more than `limit` stairs.
pub fn adaptive<E: Elimination>(
    ring: &OperatorRing,
    modulus: Modulus,
    source: &mut impl TermSource,
    limit: usize,
) -> (Vec<Monomial>, bool) {
    let (mut monomials, mut stairs) = (AscendingMonomials::new(ring), Vec::new());
    let mut cosets: BTreeMap<Coset, E> = BTreeMap::new();
    while let Some(lead) = monomials.peek() {
        cancel::poll();
        let matrix = cosets.entry(ring.coset(&lead)).or_default();
        let Some(guess) = matrix.solve(lead, modulus, source) else {
            monomials.exclude_multiples(lead);
            continue;
        };
        match refutation(&guess, modulus, source) {
            Some(_) if stairs.len() == limit => return (stairs, false),
            Some(refutation) => {
                matrix.extend(guess, refutation, modulus);
                stairs.extend(monomials.next());
            }
            None if source.accept(guess) => monomials.exclude_multiples(lead),
            None => break,
        }
    }
    (stairs, true)
}

/// A row on which a relation fails.
pub struct Refutation {
    pub row: Point,
    /// The row's entry in the column of each stair.
    pub entries: Vec<u64>,
    pub residual: u64,
}

/// The first trial row on which `guess` fails. Rows that lack a term are passed over.
fn refutation(guess: &Guess, modulus: Modulus, source: &mut impl TermSource) -> Option<Refutation> {
    (0..).find_map(|number| {
        cancel::poll();
        let Some(row) = source.trial_row(&guess.lead, number) else { return Some(None) };
        let lead = source.entry(row, &guess.lead)?;
        let entries = guess.stairs.iter().map(|stair| source.entry(row, stair));
        let entries: Vec<u64> = entries.collect::<Option<_>>()?;
        let residual = modulus.add(lead, modulus.dot(&entries, &guess.coefficients));
        (residual != 0).then_some(Some(Refutation { row, entries, residual }))
    })?
}

/// The invertible multi-Hankel matrix H of `rows` and `stairs`. It is kept as an upper triangular U
/// for which H·U is lower triangular with a unit diagonal.
#[derive(Default)]
pub struct FactoredHankel {
    stairs: Vec<Monomial>,
    rows: Vec<Point>,
    /// U is stored twice: by columns down to the diagonal, and by rows from the diagonal on.
    upper_columns: Vec<Vec<u64>>,
    upper_rows: Vec<Vec<u64>>,
    /// The rows of H·U, before the diagonal.
    lower_rows: Vec<Vec<u64>>,
}

impl Elimination for FactoredHankel {
    fn solve(
        &self,
        lead: Monomial,
        modulus: Modulus,
        source: &mut impl TermSource,
    ) -> Option<Guess> {
        let mut weights = Vec::with_capacity(self.rows.len());
        for (&row, lower) in self.rows.iter().zip(&self.lower_rows) {
            let sum = modulus.add(source.entry(row, &lead)?, modulus.dot(lower, &weights));
            weights.push(modulus.neg(sum));
        }
        let rows = self.upper_rows.iter().enumerate();
        let coefficients = rows.map(|(i, upper)| modulus.dot(upper, &weights[i..])).collect();
        let (stairs, rows) = (self.stairs.clone(), self.rows.clone());
        Some(Guess { lead, stairs, coefficients, rows, ..Guess::default() })
    }

    fn extend(&mut self, guess: Guess, refutation: Refutation, modulus: Modulus) {
        let Refutation { row, entries, residual } = refutation;
        let inverse = modulus.inv(residual);
        let column: Vec<u64> =
            guess.coefficients.iter().chain(&[1]).map(|&c| modulus.mul(c, inverse)).collect();
        self.lower_rows.push(self.upper_columns.iter().map(|u| modulus.dot(u, &entries)).collect());
        self.upper_rows.push(Vec::new());
        self.upper_rows.iter_mut().zip(&column).for_each(|(upper, &c)| upper.push(c));
        self.upper_columns.push(column);
        self.stairs.push(guess.lead);
        self.rows.push(row);
    }
}

pub fn adaptive_on_table<E: Elimination>(judge: &mut Judge) {
    judge.verdicts.reached_limit =
        !adaptive::<E>(judge.ring, judge.terms.modulus, judge, MAX_STAIRS).1;
}

impl TermSource for Judge<'_> {
    fn entry(&mut self, row: Point, column: &Monomial) -> Option<u64> {
        self.terms.entry(row, column)
    }

    fn trial_row(&self, lead: &Monomial, number: usize) -> Option<Point> {
        match number {
            0 => Some(*self.terms.points.first()? + lead.shift),
            _ => self.terms.points.get(number - 1).copied(),
        }
    }

    fn accept(&mut self, guess: Guess) -> bool {
        self.confirms(guess);
        !self.has_enough()
    }
}
