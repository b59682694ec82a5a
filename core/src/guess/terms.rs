//! A table modulo one prime.
//!
//! A *row* is an index r at which a relation is tested: Σ c·r^power·u(r + shift) = 0.

use super::{Monomial, Point};
use crate::arithmetic::Modulus;
use crate::cancel;
use rug::Rational;
use rustc_hash::FxHashMap;

/// The residues of a table's terms, by index.
pub struct Terms {
    pub modulus: Modulus,
    /// The indices that have a term, in ascending order.
    pub points: Vec<Point>,
    values: FxHashMap<Point, u64>,
}

impl Terms {
    /// Returns `None` if the prime divides a denominator.
    pub fn of(terms: &[(Point, Rational)], modulus: Modulus) -> Option<Self> {
        let mut residues = Self::empty(modulus);
        residues.values.reserve(terms.len());
        for (index, value) in terms {
            cancel::poll();
            residues.push(*index, residue(value, modulus)?);
        }
        Some(residues)
    }

    pub fn empty(modulus: Modulus) -> Self {
        Self { modulus, points: Vec::new(), values: FxHashMap::default() }
    }

    /// Adds a term, whose index must be greater than all others.
    pub fn push(&mut self, index: Point, value: u64) {
        self.points.push(index);
        self.values.insert(index, value);
    }

    pub fn get(&self, index: Point) -> Option<u64> {
        self.values.get(&index).copied()
    }

    pub fn has(&self, index: Point) -> bool {
        self.values.contains_key(&index)
    }

    /// The entry row^power·u(row + shift) of the multi-Hankel matrix, or `None` if the term is
    /// missing.
    pub fn entry(&self, row: Point, column: &Monomial) -> Option<u64> {
        let (term, modulus) = (self.get(row + column.shift)?, self.modulus);
        if column.power == Point::ZERO {
            return Some(term);
        }
        let factors = row.0.iter().zip(column.power.0).filter(|(_, exponent)| *exponent > 0);
        Some(factors.fold(term, |product, (&index, exponent)| {
            modulus.mul(product, modulus.pow(modulus.of_signed(index.into()), exponent as u64))
        }))
    }

    /// The value of `relation` at `row`, or `None` if a term is missing.
    pub fn residual(&self, row: Point, relation: &[(Monomial, u64)]) -> Option<u64> {
        relation.iter().try_fold(0, |sum, (monomial, c)| {
            Some(self.modulus.add(sum, self.modulus.mul(*c, self.entry(row, monomial)?)))
        })
    }

    pub fn fails_at(&self, row: Point, relation: &[(Monomial, u64)]) -> bool {
        cancel::poll();
        self.residual(row, relation).is_some_and(|residual| residual != 0)
    }

    /// Whether `relation` holds at every row where it can be tested.
    pub fn satisfy(&self, relation: &[(Monomial, u64)]) -> bool {
        !self.points.iter().any(|&row| self.fails_at(row, relation))
    }

    /// The rows that have a term in each of `columns`.
    pub fn rows_for<'a>(&self, columns: impl IntoIterator<Item = &'a Monomial>) -> Vec<Point> {
        let (mut rows, mut last) = (self.points.clone(), Point::ZERO);
        for column in columns {
            if std::mem::replace(&mut last, column.shift) != column.shift {
                self.narrow(&mut rows, column.shift);
            }
        }
        rows
    }

    /// Keeps the rows that have a term at `shift`.
    pub fn narrow(&self, rows: &mut Vec<Point>, shift: Point) {
        cancel::poll();
        rows.retain(|&row| self.has(row + shift));
    }
}

/// As [`Modulus::of_rational`], but an integer costs no inversion.
pub fn residue(value: &Rational, modulus: Modulus) -> Option<u64> {
    match value.is_integer() {
        true => Some(modulus.of_integer(value.numer())),
        false => modulus.of_rational(value),
    }
}
