//! The pass over the values that turns them into fractions, and keeps its place between attempts.
//!
//! The scan carries a denominator d from each value to the next. A value r *fits* d if d·r mod M is
//! short, and that number is then its numerator. Otherwise the scan changes the denominator, or
//! stops until the modulus has grown.

use super::crt::{Crt, Weights};
use super::search::DenominatorSearch;
use super::{Fraction, confirmation, euclid};
use rayon::prelude::*;
use rug::Integer;
use std::sync::Arc;
use std::time::Instant;

/// Reconstruction asks for this much more margin, since each of its many quotients may deceive.
const QUOTIENT_MARGIN: u32 = 12;

/// Why the scan did not reach the end.
pub(super) enum ScanError {
    ModulusTooShort,
    /// The caller sets these primes aside, and advances the scan again.
    WrongPrimes(Vec<u64>),
}

/// The values from `start` up to the next change have this denominator.
pub(super) struct DenominatorChange {
    pub start: usize,
    pub denominator: Arc<Integer>,
    /// The quotient by the previous denominator, or `None` if the scan dropped that one.
    pub factor: Option<Integer>,
}

pub(super) struct Scan {
    pub count: usize,
    /// A numerator is short if it has this many bits fewer than the modulus.
    pub margin: u32,
    /// When the scan last turned to a value that did not fit.
    pub last_misfit: Instant,
    /// The values that were accepted so far, each with the modulus of its time.
    values: Vec<Fraction>,
    /// The first entry has the denominator 1, and starts at the first value.
    changes: Vec<DenominatorChange>,
    /// The search for a denominator of the next value, if an earlier attempt began one.
    search: Option<DenominatorSearch>,
}

impl Scan {
    pub fn new(count: usize, margin: u32) -> Self {
        let changes =
            vec![DenominatorChange { start: 0, denominator: Arc::new(1.into()), factor: None }];
        Self {
            count,
            margin,
            last_misfit: Instant::now(),
            values: Vec::new(),
            changes,
            search: None,
        }
    }

    pub fn values(&self) -> &[Fraction] {
        &self.values
    }

    pub fn accepted(&self) -> usize {
        self.values.len()
    }

    /// Goes on to the end and hands over all values, which leaves the scan at its beginning. Each
    /// value is congruent to its residues, and its numerator is short.
    pub fn advance(&mut self, crt: &Crt) -> Result<Vec<Fraction>, ScanError> {
        self.last_misfit = Instant::now();
        if !crt.is_short(&Integer::from(1), self.margin) {
            return Err(ScanError::ModulusTooShort);
        }
        let weights = self.confirm_denominator(crt)?;
        let earlier = self.accepted();
        self.accept_all(weights, crt)?;
        let earlier = &self.values[..earlier];
        if let Some(index) = confirmation::first_doubt(earlier, &self.changes, self.margin, crt) {
            self.retreat_to(index);
            self.accept_all(crt.weights(&self.carried().denominator), crt)?;
        }
        Ok(std::mem::replace(self, Self::new(self.count, self.margin)).values)
    }

    fn carried(&self) -> &DenominatorChange {
        &self.changes[self.changes.len() - 1]
    }

    fn retreat_to(&mut self, index: usize) {
        self.changes.truncate(self.changes.partition_point(|change| change.start < index).max(1));
        self.values.truncate(index);
        self.search = None;
    }

    /// Undoes the last changes of the denominator as far as newer residues contradict them, and
    /// returns the weights of the denominator that is left.
    fn confirm_denominator(&mut self, crt: &Crt) -> Result<Weights, ScanError> {
        loop {
            let start = self.carried().start;
            let mut denominator = Integer::clone(&self.carried().denominator);
            let mut weights = crt.weights(&denominator);
            if self.changes.len() == 1 {
                return Ok(weights);
            }
            let numerator = crt.numerator(&weights, start);
            let confirmed = numerator == self.values[start].numerator;
            if !confirmed && let Some(factor) = self.missing_factor(&numerator, crt) {
                crt.scale(&mut weights, &factor);
                denominator *= factor;
            }
            self.blame(&denominator, &weights, crt)?;
            if confirmed {
                return Ok(weights);
            }
            self.retreat_to(start);
        }
    }

    /// Accepts the remaining values in blocks, which double in size while all of a block is of use.
    fn accept_all(&mut self, mut weights: Weights, crt: &Crt) -> Result<(), ScanError> {
        // A thread gets enough numerators to repay waking it, and few enough that losing them at
        // the end of an attempt does not matter.
        let per_thread = (2048 / crt.modulus().as_limbs().len()).clamp(4, 256);
        let mut size = 1;
        while self.accepted() < self.count {
            let first = self.accepted();
            let block = (first..self.count.min(first + size)).into_par_iter();
            let numerators = block.map(|index| crt.numerator(&weights, index)).collect();
            size = if self.accept_block(numerators, &mut weights, crt)? {
                (2 * size).min(per_thread * rayon::current_num_threads())
            } else {
                self.accepted() - first
            };
        }
        Ok(())
    }

    /// Accepts at least one of the next values, given their `numerators` for the carried
    /// denominator. Returns false if a change of the denominator has made the others useless.
    fn accept_block(
        &mut self,
        numerators: Vec<Integer>,
        weights: &mut Weights,
        crt: &Crt,
    ) -> Result<bool, ScanError> {
        // The denominator has gained this factor since the numerators were computed.
        let mut gained = Integer::from(1);
        for mut numerator in numerators {
            if gained != 1 {
                numerator = crt.centred(numerator * &gained);
            }
            let mut is_useful = true;
            if !crt.is_short(&numerator, self.margin) {
                numerator = self.change_denominator(numerator, weights, crt)?;
                // Making up for a long factor would cost as much as new numerators, and is serial.
                is_useful = self.carried().factor.as_ref().is_some_and(|factor| {
                    gained *= factor;
                    gained.as_limbs().len() <= 1 + crt.modulus().as_limbs().len() / 32
                });
            }
            let denominator = Arc::clone(&self.carried().denominator);
            self.values.push(Fraction { numerator, denominator });
            if !is_useful {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Finds a denominator for the next value, whose numerator `misfit` is not short with the
    /// carried one. Updates the `weights`, and returns the new numerator.
    fn change_denominator(
        &mut self,
        misfit: Integer,
        weights: &mut Weights,
        crt: &Crt,
    ) -> Result<Integer, ScanError> {
        self.last_misfit = Instant::now();
        let (start, factor) = (self.accepted(), self.missing_factor(&misfit, crt));
        let (numerator, denominator) = if let Some(factor) = &factor {
            crt.scale(weights, factor);
            (crt.centred(misfit * factor), Integer::from(&*self.carried().denominator * factor))
        } else {
            let denominator =
                self.other_denominator(weights, crt).ok_or(ScanError::ModulusTooShort)?;
            *weights = crt.weights(&denominator);
            (crt.numerator(weights, start), denominator)
        };
        self.blame(&denominator, weights, crt)?;
        self.changes.push(DenominatorChange { start, denominator: Arc::new(denominator), factor });
        self.search = None;
        Ok(numerator)
    }

    /// Reconstructs `numerator` as a fraction, and returns the denominator of that.
    fn missing_factor(&self, numerator: &Integer, crt: &Crt) -> Option<Integer> {
        let gap = self.margin.saturating_add(QUOTIENT_MARGIN);
        euclid::denominator(numerator.clone(), crt.modulus(), gap)
    }

    /// Reconstructs the next value from other denominators than the carried one.
    fn other_denominator(&mut self, weights: &Weights, crt: &Crt) -> Option<Integer> {
        let index = self.accepted();
        let kept = self.search.take().filter(|search| search.index == index);
        let mut search =
            kept.unwrap_or_else(|| DenominatorSearch::new(&self.values, &self.changes));
        let complete = |guess: &Integer| {
            let numerator = crt.numerator(&crt.weights(guess), index);
            self.missing_factor(&numerator, crt).map(|factor| factor * guess)
        };
        let fits = |index| crt.is_short(&crt.numerator(weights, index), self.margin);
        let found = search.guesses.par_iter().find_map_first(complete);
        let found = found.or_else(|| complete(&search.lattice_guess(self.count, fits, crt)?));
        self.search = Some(search);
        found
    }

    /// Reports the primes that divide a new denominator. A wrong prime p turns a/b into
    /// (a·p)/(b·p) (Böhm, Decker, Fieker and Pfister), and a prime that truly divides b has no right
    /// residue.
    fn blame(
        &mut self,
        denominator: &Integer,
        weights: &Weights,
        crt: &Crt,
    ) -> Result<(), ScanError> {
        let primes = crt.divisors(weights);
        if primes.is_empty() {
            return Ok(());
        }
        // A multiple of most of the modulus makes any value look short, which proves nothing.
        let shared = Integer::from(denominator.gcd_ref(crt.modulus()));
        if 2 * shared.significant_bits() > crt.modulus().significant_bits() {
            return Err(ScanError::ModulusTooShort);
        }
        self.search = None;
        Err(ScanError::WrongPrimes(primes))
    }
}
