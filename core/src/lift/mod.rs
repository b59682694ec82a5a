//! From residues to rationals, with a modulus barely longer than the largest numerator.
//!
//! `docs/lifting.md` describes the method.

mod crt;
mod euclid;
mod fraction;
mod lattice;
mod lll;
mod scan;
mod search;
mod table;
#[cfg(test)]
mod tests;

pub use fraction::{Fraction, common_denominator};
pub(crate) use fraction::{cancel, clear_denominators};

use scan::{Scan, ScanError};
use table::ResidueTable;

/// A value is accepted when its numerator is this many bits shorter than the modulus.
const MARGIN: u32 = 32;

/// An attempt waits until the modulus has grown by one part in this many, so that all attempts
/// together cost a bounded multiple of the last.
const PATIENCE: u64 = 128;

/// Wrong primes that come first and agree would have all later ones blamed. So the blame is
/// reconsidered when fewer than one prime in this many is trusted.
const OUTVOTED: usize = 5;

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
/// It needs the fewest primes when neighbouring values have related denominators.
pub struct Lifter {
    rows: ResidueTable,
    scan: Scan,
    /// The bits of the modulus before which an attempt is not worth making.
    due_bits: u64,
}

impl Lifter {
    pub fn new(residue_count: usize) -> Self {
        Self { rows: ResidueTable::default(), scan: Scan::new(residue_count, MARGIN), due_bits: 0 }
    }

    /// Adds the `residue_count` residues of a prime below 2^63. A repeated prime is ignored.
    pub fn push(&mut self, prime: u64, residues: Vec<u64>) {
        assert_eq!(residues.len(), self.scan.count(), "residues modulo {prime}");
        self.rows.push(prime, residues);
    }

    /// How many primes are held, wrong ones included.
    pub fn primes(&self) -> usize {
        self.rows.all().len()
    }

    /// The length of the product of those primes.
    pub fn modulus_bits(&self) -> u64 {
        self.rows.all().iter().map(|row| (row.prime() as f64).log2()).sum::<f64>().ceil() as u64
    }

    /// A rough guess of the final modulus, once an eighth of the values have been found.
    pub fn estimated_bits(&self) -> Option<u64> {
        let share = self.scan.accepted() as f64 / self.scan.count() as f64;
        // Heights grow roughly as the square root of the position in katsura, eco, noon and henrion.
        (share >= 0.125).then(|| (self.modulus_bits() as f64 / share.sqrt()) as u64)
    }

    /// The values, if the primes so far suffice. Runs on the current rayon pool, and goes on from
    /// where the last attempt stopped.
    pub fn attempt(&mut self) -> Lifted {
        let bits = self.modulus_bits();
        if bits < self.due_bits {
            return Lifted::NeedMore;
        }
        if self.primes() > OUTVOTED * self.rows.trusted().len() {
            self.start_over(self.scan.margin());
        }
        loop {
            match self.scan.advance(self.rows.trusted()) {
                Ok(values) => {
                    return Lifted::Values { values, wrong_primes: self.rows.wrong_primes() };
                }
                Err(ScanError::WrongPrimes(primes)) => self.rows.distrust(&primes),
                Err(ScanError::ModulusTooShort) => {
                    self.due_bits = bits + bits.div_ceil(PATIENCE);
                    return Lifted::NeedMore;
                }
            }
        }
    }

    /// Forgets the values, which the caller's check refused, and demands more primes and margin.
    pub fn reject(&mut self) {
        self.start_over(self.scan.margin().saturating_add(MARGIN));
        self.due_bits = self.modulus_bits() + 1;
    }

    /// Drops these primes, and whatever their residues suggested.
    pub fn remove(&mut self, primes: &[u64]) {
        self.rows.remove(primes);
        self.start_over(self.scan.margin());
        self.due_bits = 0;
    }

    /// The primes that the attempts so far have blamed.
    pub fn wrong_primes(&self) -> Vec<u64> {
        self.rows.wrong_primes()
    }

    fn start_over(&mut self, margin: u32) {
        self.scan = Scan::new(self.scan.count(), margin);
        self.rows.trust_all();
    }
}
