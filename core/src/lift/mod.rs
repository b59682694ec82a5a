//! From residues to rationals.

mod fraction;

pub use fraction::{Fraction, common_denominator};
pub(crate) use fraction::{cancel, clear_denominators};

use crate::arithmetic::Modulus;
use rug::Integer;
use std::sync::Arc;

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
pub struct Lifter {
    residue_count: usize,
    rows: Vec<(u64, Vec<u64>)>,
    margin: u32,
}

impl Lifter {
    pub fn new(residue_count: usize) -> Self {
        Self { residue_count, rows: Vec::new(), margin: 20 }
    }

    /// Adds the residues of a new prime.
    pub fn push(&mut self, prime: u64, residues: Vec<u64>) {
        self.rows.push((prime, residues));
    }

    pub fn primes(&self) -> usize {
        self.rows.len()
    }

    pub fn modulus_bits(&self) -> u64 {
        self.rows.iter().map(|row| (row.0 as f64).log2()).sum::<f64>().ceil() as u64
    }

    /// A guess of the final modulus, if there is ground for one.
    pub fn estimated_bits(&self) -> Option<u64> {
        None
    }

    /// The values, if the primes so far suffice.
    pub fn attempt(&mut self) -> Lifted {
        match (0..self.residue_count)
            .rev()
            .map(|index| self.value(index))
            .collect::<Option<Vec<_>>>()
        {
            Some(mut values) => {
                values.reverse();
                Lifted::Values { values, wrong_primes: Vec::new() }
            }
            None => Lifted::NeedMore,
        }
    }

    /// Forgets the values, which the caller's check refused, and demands more margin.
    pub fn reject(&mut self) {
        self.margin += 32;
    }

    pub fn remove(&mut self, primes: &[u64]) {
        self.rows.retain(|row| !primes.contains(&row.0));
    }

    fn value(&self, index: usize) -> Option<Fraction> {
        let (mut r0, mut r1) = (Integer::from(1), Integer::new());
        for (prime, residues) in &self.rows {
            let modulus = Modulus::new(*prime);
            let gap = modulus.sub(residues[index], modulus.of_integer(&r1));
            r1 += &r0 * modulus.mul(gap, modulus.inv(modulus.of_integer(&r0)));
            r0 *= *prime;
        }
        let bound = r0.significant_bits().checked_sub(self.margin)? / 2;
        let (mut t0, mut t1) = (Integer::new(), Integer::from(1));
        while r1.significant_bits() > bound {
            let (quotient, rest) = r0.div_rem(r1.clone());
            (r0, r1, t0, t1) = (r1, rest, t1.clone(), t0 - quotient * t1);
        }
        let numerator = if t1.is_negative() { -r1 } else { r1 };
        (t1.significant_bits() <= bound)
            .then(|| Fraction { numerator, denominator: Arc::new(t1.abs()) })
    }
}
