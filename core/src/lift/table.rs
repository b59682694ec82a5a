//! The residues, stored by prime and then by p-adic digit.

use crate::arithmetic::Modulus;
use rustc_hash::FxHashMap;

/// One digit of every value, in four bytes each where the prime allows it.
enum DigitRow {
    Narrow(Vec<u32>),
    Wide(Vec<u64>),
}

/// The values modulo p^k, as k digits each. A plain prime has k = 1.
pub(super) struct PrimePower {
    pub modulus: Modulus,
    rows: Vec<DigitRow>,
}

impl PrimePower {
    pub fn prime(&self) -> u64 {
        self.modulus.get()
    }

    pub fn exponent(&self) -> usize {
        self.rows.len()
    }

    pub fn bits(&self) -> f64 {
        self.exponent() as f64 * (self.prime() as f64).log2()
    }

    /// Returns a digit of value `index` as it was given, in `0..p`.
    #[inline]
    pub fn digit(&self, position: usize, index: usize) -> u64 {
        match &self.rows[position] {
            DigitRow::Narrow(digits) => digits[index].into(),
            DigitRow::Wide(digits) => digits[index],
        }
    }

    /// Returns what that digit means: its representative between -p/2 and p/2.
    #[inline]
    pub fn centred_digit(&self, position: usize, index: usize) -> i64 {
        let (digit, prime) = (self.digit(position, index), self.prime());
        digit.wrapping_sub(if digit > prime / 2 { prime } else { 0 }) as i64
    }
}

/// The trusted prime powers in their order of arrival, and then those that were found wrong.
#[derive(Default)]
pub(super) struct ResidueTable {
    powers: Vec<PrimePower>,
    trusted: usize,
    /// The place of each prime in `powers`.
    places: FxHashMap<u64, usize>,
    /// The binary logarithm of the product of all powers.
    bits: f64,
}

impl ResidueTable {
    pub fn get(&self, prime: u64) -> Option<&PrimePower> {
        self.places.get(&prime).map(|&place| &self.powers[place])
    }

    pub fn primes(&self) -> usize {
        self.powers.len()
    }

    pub fn bits(&self) -> f64 {
        self.bits
    }

    pub fn trusted(&self) -> &[PrimePower] {
        &self.powers[..self.trusted]
    }

    pub fn distrusted(&self) -> &[PrimePower] {
        &self.powers[self.trusted..]
    }

    /// Adds a trusted prime with its first digits, unless the prime is held already.
    pub fn push(&mut self, prime: u64, residues: Vec<u64>) {
        if !self.places.contains_key(&prime) {
            let power = PrimePower { modulus: Modulus::new(prime), rows: Vec::with_capacity(1) };
            self.powers.insert(self.trusted, power);
            self.record_places(self.trusted);
            self.trusted += 1;
            self.push_digit(prime, residues);
        }
    }

    /// Appends the next digits of a prime, if it is held.
    pub fn push_digit(&mut self, prime: u64, digits: Vec<u64>) {
        let Some(&place) = self.places.get(&prime) else { return };
        self.powers[place].rows.push(match u32::try_from(prime) {
            Ok(_) => DigitRow::Narrow(digits.iter().map(|&digit| digit as u32).collect()),
            Err(_) => DigitRow::Wide(digits),
        });
        self.bits += (prime as f64).log2();
    }

    pub fn trust_all(&mut self) {
        self.trusted = self.powers.len();
    }

    pub fn distrust(&mut self, primes: &[u64]) {
        let is_named = |power: &mut PrimePower| primes.contains(&power.prime());
        let wrong: Vec<PrimePower> = self.powers.extract_if(..self.trusted, is_named).collect();
        self.trusted -= wrong.len();
        self.powers.extend(wrong);
        self.record_places(0);
    }

    pub fn remove(&mut self, primes: &[u64]) {
        self.distrust(primes);
        self.powers.retain(|power| !primes.contains(&power.prime()));
        self.places.clear();
        self.record_places(0);
        self.bits = self.powers.iter().map(PrimePower::bits).sum();
    }

    fn record_places(&mut self, first: usize) {
        self.places.extend(self.powers[first..].iter().map(PrimePower::prime).zip(first..));
    }
}
