//! From residues to rationals, with a modulus barely longer than the largest numerator.
//!
//! In go the residues of a list of rationals modulo primes, or their p-adic digits. Out come the
//! [`Fraction`]s, and the primes whose residues were wrong. `docs/lifting.md` describes the method.
//!
//! Read `scan.rs` first: it takes the values in order, and carries a denominator from each to the
//! next. It gets numerators from `crt.rs`, and new denominators from `euclid.rs` or else from
//! `search.rs`. `pacing.rs` decides when an attempt is worth making.

mod confirmation;
mod crt;
pub(crate) mod euclid;
mod fraction;
mod lattice;
mod pacing;
mod radix;
mod scan;
mod search;
mod table;
#[cfg(test)]
mod tests;
mod tree;

pub use fraction::{Fraction, common_denominator};
pub(crate) use fraction::{cancel, clear_denominators};

use crt::Crt;
use pacing::Pacing;
use scan::{Scan, ScanError};
use std::time::Instant;
use table::{PrimePower, ResidueTable};

/// A value is accepted when its numerator is this many bits shorter than the modulus.
const MARGIN: u32 = 32;

/// Wrong primes that come first and agree would have all later ones blamed. So the blame is
/// reconsidered when less than one bit of the modulus in this many is trusted.
const OUTVOTED: f64 = 5.0;

/// What [`Lifter::attempt`] found.
#[derive(Clone, Debug)]
pub enum Lifted {
    NeedMore,
    /// `values` agree with the residues of every prime but the `wrong_primes`.
    Values {
        values: Vec<Fraction>,
        wrong_primes: Vec<u64>,
    },
}

/// Collects residues, and finds the rationals that they stand for.
///
/// It needs the shortest modulus when neighbouring values have related denominators.
pub struct Lifter {
    table: ResidueTable,
    scan: Scan,
    pacing: Pacing,
    /// How many values the last attempt had found when it ended.
    found: usize,
}

impl Lifter {
    pub fn new(residue_count: usize) -> Self {
        let scan = Scan::new(residue_count, MARGIN);
        Self { table: ResidueTable::default(), scan, pacing: Pacing::new(), found: 0 }
    }

    /// Adds the `residue_count` residues of a prime below 2^63, which are also its digit 0. A
    /// repeated prime is ignored.
    pub fn push(&mut self, prime: u64, residues: Vec<u64>) {
        assert_eq!(residues.len(), self.scan.count, "residues modulo {prime}");
        self.table.push(prime, residues);
    }

    /// Appends the next p-adic digit of each value. A prime that is not held is ignored.
    ///
    /// Each digit d_j, digit 0 too, is given in `0..p` and means its representative between -p/2 and
    /// p/2. With k digits, a value is congruent to Σ d_j·p^j modulo p^k.
    pub fn push_digit(&mut self, prime: u64, residues: Vec<u64>) {
        assert_eq!(residues.len(), self.scan.count, "digits modulo {prime}");
        self.table.push_digit(prime, residues);
    }

    /// Returns how many digits of `prime` are held, which is zero for an unknown prime.
    pub fn digits(&self, prime: u64) -> usize {
        self.table.get(prime).map_or(0, PrimePower::exponent)
    }

    /// Returns one digit of each value as it was given, or nothing if that digit is not held.
    pub fn digit(&self, prime: u64, position: usize) -> Vec<u64> {
        let power = self.table.get(prime).filter(|power| position < power.exponent());
        let row =
            |power: &PrimePower| (0..self.scan.count).map(|i| power.digit(position, i)).collect();
        power.map_or_else(Vec::new, row)
    }

    /// Returns how many primes are held, wrong ones included.
    pub fn primes(&self) -> usize {
        self.table.primes()
    }

    /// Returns the length of the product of those primes, each to the power of its digits.
    pub fn modulus_bits(&self) -> u64 {
        self.table.bits().ceil() as u64
    }

    /// Returns the first values, as far as a failed attempt has found them.
    pub(crate) fn found(&self) -> &[Fraction] {
        self.scan.values()
    }

    /// Guesses the length of the final modulus roughly, once an eighth of the values are found.
    pub fn estimated_bits(&self) -> Option<u64> {
        let share = self.found as f64 / self.scan.count as f64;
        // Heights grow roughly as the square root of the position in katsura, eco, noon and henrion.
        (share >= 0.125).then(|| (self.modulus_bits() as f64 / share.sqrt()) as u64)
    }

    /// Does [`Self::attempt_now`] if enough has arrived since the last attempt to repay its cost.
    /// It may be called after every push.
    pub fn attempt(&mut self) -> Lifted {
        if self.pacing.is_due(self.modulus_bits()) { self.attempt_now() } else { Lifted::NeedMore }
    }

    /// Returns the values, if the residues so far suffice. It runs on the current rayon pool, and
    /// goes on from where the last attempt stopped.
    pub fn attempt_now(&mut self) -> Lifted {
        let distrusted: f64 = self.table.distrusted().iter().map(PrimePower::bits).sum();
        if self.table.bits() > OUTVOTED * (self.table.bits() - distrusted) {
            self.start_over(self.scan.margin);
        }
        loop {
            let began = Instant::now();
            let crt = Crt::new(self.table.trusted());
            let preparation = began.elapsed();
            match self.scan.advance(&crt) {
                Ok(values) => {
                    self.found = values.len();
                    return Lifted::Values { values, wrong_primes: self.wrong_primes() };
                }
                Err(ScanError::WrongPrimes(primes)) => self.table.distrust(&primes),
                Err(ScanError::ModulusTooShort) => {
                    self.found = self.scan.accepted();
                    let wasted = preparation + self.scan.last_misfit.elapsed();
                    self.pacing.note_failure(self.modulus_bits(), wasted);
                    return Lifted::NeedMore;
                }
            }
        }
    }

    /// Forgets the values, which the caller's check refused, and demands more bits and margin.
    pub fn reject(&mut self) {
        self.start_over(self.scan.margin.saturating_add(MARGIN));
        self.pacing.make_due_at(self.modulus_bits() + 1);
    }

    /// Drops these primes with all their digits, and whatever their residues suggested.
    pub fn remove(&mut self, primes: &[u64]) {
        self.table.remove(primes);
        self.start_over(self.scan.margin);
        self.pacing.make_due_at(0);
    }

    /// Lists the primes that the attempts so far have blamed.
    pub fn wrong_primes(&self) -> Vec<u64> {
        self.table.distrusted().iter().map(PrimePower::prime).collect()
    }

    fn start_over(&mut self, margin: u32) {
        (self.scan, self.found) = (Scan::new(self.scan.count, margin), 0);
        self.table.trust_all();
    }
}
