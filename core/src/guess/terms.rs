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

    /// The residues in the order of their indices.
    pub fn values(&self) -> Vec<u64> {
        self.points.iter().map(|point| self.values[point]).collect()
    }

    pub fn has(&self, index: Point) -> bool {
        self.values.contains_key(&index)
    }

    /// The entry row^power·u(row + shift) of the multi-Hankel matrix, or `None` if the term is
    /// missing.
    pub fn entry(&self, row: Point, column: &Monomial) -> Option<u64> {
        let term = self.get(row + column.shift)?;
        Some(if column.power == Point::ZERO {
            term
        } else {
            self.times_power(term, row, column.power)
        })
    }

    /// The value of `relation` at `row`, or `None` if a term is missing.
    pub fn residual(&self, row: Point, relation: &[(Monomial, u64)]) -> Option<u64> {
        let modulus = self.modulus;
        relation.chunk_by(|a, b| a.0.shift == b.0.shift).try_fold(0, |sum, summand| {
            let term = self.get(row + summand[0].0.shift)?;
            Some(modulus.add(sum, modulus.mul(term, self.polynomial_at(row, summand))))
        })
    }

    /// The value of Σ c·row^power. Horner's rule serves as long as each power divides the one before,
    /// which in one index they all do.
    fn polynomial_at(&self, row: Point, terms: &[(Monomial, u64)]) -> u64 {
        let (mut done, mut value, mut power) = (0, 0, terms[0].0.power);
        for (monomial, c) in terms {
            match monomial.power.divides(power) {
                true => value = self.times_power(value, row, power - monomial.power),
                false => {
                    done = self
                        .modulus
                        .add(done, self.times_power(std::mem::take(&mut value), row, power))
                }
            }
            (value, power) = (self.modulus.add(value, *c), monomial.power);
        }
        self.modulus.add(done, self.times_power(value, row, power))
    }

    fn times_power(&self, value: u64, row: Point, power: Point) -> u64 {
        let modulus = self.modulus;
        let factors = row.0.iter().zip(power.0).filter(|(_, exponent)| *exponent > 0);
        factors.fold(value, |product, (&index, exponent)| match modulus.of_signed(index.into()) {
            index if exponent == 1 => modulus.mul(product, index),
            index => modulus.mul(product, modulus.pow(index, exponent as u64)),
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
