//! A table that is a function. Each term is asked for at most once, whatever the number of primes.

use super::adaptive::TermSource;
use super::hankel::pivots;
use super::judge::Guess;
use super::terms::{Terms, residue};
use super::{Monomial, Point};
use crate::arithmetic::Modulus;
use crate::cancel;
use rug::Rational;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The caller's function, with the terms that it has given. It is not called after its first error.
pub struct Oracle<'a> {
    pub function: &'a mut dyn FnMut(&[i32]) -> Result<Rational, String>,
    pub indices: usize,
    pub known: FxHashMap<Point, Rational>,
    pub error: Option<String>,
}

/// The oracle's terms modulo one prime, and what the algorithm has found from them.
pub struct ModularOracle<'a, 'b> {
    oracle: &'a mut Oracle<'b>,
    pub modulus: Modulus,
    /// A residue is `None` where the function failed, or where the prime divides a denominator.
    residues: FxHashMap<Point, Option<u64>>,
    /// The rows that refuted relations in earlier runs of the algorithm. Later runs try them too.
    pub witnesses: Vec<Point>,
    pub guesses: Vec<Guess>,
}

impl TermSource for ModularOracle<'_, '_> {
    fn entry(&mut self, row: Point, column: &Monomial) -> Option<u64> {
        self.term(row + column.shift)
    }

    fn trial_row(&self, lead: &Monomial, number: usize) -> Option<Point> {
        number.checked_sub(1).map_or(Some(lead.shift), |place| self.witnesses.get(place).copied())
    }

    fn accept(&mut self, guess: Guess) -> bool {
        self.guesses.push(guess);
        true
    }
}

impl<'a, 'b> ModularOracle<'a, 'b> {
    pub fn new(oracle: &'a mut Oracle<'b>, modulus: Modulus) -> Self {
        Self { oracle, modulus, residues: <_>::default(), witnesses: vec![], guesses: vec![] }
    }

    pub fn term(&mut self, index: Point) -> Option<u64> {
        let oracle = &mut *self.oracle;
        *self.residues.entry(index).or_insert_with(|| {
            if oracle.error.is_none() && !oracle.known.contains_key(&index) {
                cancel::poll();
                match (oracle.function)(&index.0[..oracle.indices]) {
                    Ok(term) => drop(oracle.known.insert(index, term)),
                    Err(error) => oracle.error = Some(error),
                }
            }
            residue(oracle.known.get(&index)?, self.modulus)
        })
    }

    /// Whether every term that was asked for has a residue.
    pub fn has_residues(&self) -> bool {
        self.residues.values().all(Option::is_some)
    }

    /// The first of `rows` on which one of `guesses` fails. This may ask for new terms.
    pub fn witness_among(&mut self, rows: &[Point], guesses: &[Guess]) -> Option<Point> {
        let relations: Vec<_> = guesses.iter().map(Guess::relation).collect();
        rows.iter().copied().find(|&row| relations.iter().any(|r| self.fails_at(row, r)))
    }

    /// A row on which the terms that are already known refute one of `guesses`.
    pub fn known_witness(&mut self, guesses: &[Guess]) -> Option<Point> {
        let mut known: Vec<Point> = self.oracle.known.keys().copied().collect();
        known.sort();
        guesses.iter().map(Guess::relation).find_map(|relation| {
            known.iter().copied().find(|&row| {
                cancel::poll();
                relation.iter().all(|term| self.oracle.known.contains_key(&(row + term.0.shift)))
                    && self.fails_at(row, &relation)
            })
        })
    }

    /// A row among `stairs` for each of them, up to the first that depends on those before it. The
    /// first k rows and stairs form an invertible matrix.
    pub fn determining_rows(&mut self, stairs: &[Point]) -> Option<Vec<Point>> {
        let (mut sums, mut terms) = (BTreeSet::new(), Terms::empty(self.modulus));
        for (place, &stair) in stairs.iter().enumerate() {
            cancel::poll();
            sums.extend(stairs[place..].iter().map(|&other| stair + other));
        }
        for index in sums {
            terms.push(index, self.term(index)?);
        }
        let pivots = pivots(&terms, stairs, stairs).zip(stairs);
        Some(pivots.map_while(|((row, column), &stair)| (column == stair).then_some(row)).collect())
    }

    fn fails_at(&mut self, row: Point, relation: &[(Monomial, u64)]) -> bool {
        cancel::poll();
        let modulus = self.modulus;
        let residual = relation.iter().try_fold(0, |sum, (monomial, c)| {
            Some(modulus.add(sum, modulus.mul(*c, self.entry(row, monomial)?)))
        });
        residual.is_some_and(|residual| residual != 0)
    }
}
