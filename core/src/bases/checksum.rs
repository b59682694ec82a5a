//! Checksums of the residues at the learning primes, which check the lifted values without another
//! replay.

use crate::arithmetic::{Modulus, is_prime, random};
use crate::cancel;
use crate::lift::Fraction;
use rand::Rng;
use serde::{Deserialize, Serialize};

/// The purpose for which [`random`] draws the weights.
const WEIGHTS: u64 = 1 << 61;

/// A random combination of all residues modulo a prime. Wrong values give the same sum with odds of
/// about 1/p, unless they were lifted from that prime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checksum {
    prime: u64,
    sum: u64,
}

impl Checksum {
    pub fn of(prime: u64, residues: &[u64]) -> Self {
        let modulus = Modulus::new(prime);
        let products = residues.iter().zip(weights(prime)).map(|(&r, w)| modulus.mul(r, w));
        Self { prime, sum: products.fold(0, |sum, product| modulus.add(sum, product)) }
    }

    pub fn is_valid(&self) -> bool {
        self.prime >> 63 == 0 && is_prime(self.prime) && self.sum < self.prime
    }

    /// Whether `values` have this checksum. They do not if the prime divides a denominator.
    pub fn confirms(&self, values: &[Fraction]) -> bool {
        let (modulus, mut weights) = (Modulus::new(self.prime), weights(self.prime));
        let (mut above, mut below) = (0, 1);
        for run in values.chunk_by(|a, b| a.denominator == b.denominator) {
            let products = run.iter().zip(&mut weights);
            let numerator = products.fold(0, |sum, (value, weight)| {
                cancel::poll();
                modulus.add(sum, modulus.mul(modulus.of_integer(&value.numerator), weight))
            });
            let denominator = modulus.of_integer(&run[0].denominator);
            above = modulus.add(modulus.mul(above, denominator), modulus.mul(numerator, below));
            below = modulus.mul(below, denominator);
        }
        below != 0 && above == modulus.mul(self.sum, below)
    }
}

/// The weights of the combination. If they ever change, the checksums of stored plans fail, and a
/// replay checks the values instead.
fn weights(prime: u64) -> impl Iterator<Item = u64> {
    let mut random = random(prime, WEIGHTS);
    std::iter::repeat_with(move || random.random_range(0..prime))
}
