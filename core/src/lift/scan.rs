//! The pass over the values that finds their denominators, and keeps its place between attempts.

use super::crt::{Crt, Weights};
use super::search::DenominatorSearch;
use super::table::PrimePower;
use super::{Fraction, euclid};
use crate::cancel;
use rayon::prelude::*;
use rug::Integer;
use std::sync::Arc;

/// Reconstruction asks for this much more margin, since each of its many quotients may deceive.
const QUOTIENT_MARGIN: u32 = 12;

/// Values in one parallel task, which first computes the weights of a whole denominator.
const TASK_VALUES: usize = 128;

pub(super) enum ScanError {
    NeedMore,
    /// The caller takes these out of the rows, and advances again.
    WrongPrimes(Vec<u64>),
}

/// Consecutive values with one denominator.
struct DenominatorChange {
    start: usize,
    denominator: Arc<Integer>,
    /// Its quotient by the denominator of the run before, if it was carried from there.
    factor: Option<Integer>,
}

pub(super) struct Scan {
    count: usize,
    margin: u32,
    /// The values before this one have fitted their run's denominator.
    accepted: usize,
    /// The first has the denominator 1 and may be empty. Each other began with a reconstruction.
    runs: Vec<DenominatorChange>,
    search: Option<DenominatorSearch>,
}

impl Scan {
    pub fn new(count: usize, margin: u32) -> Self {
        let integers =
            DenominatorChange { start: 0, denominator: Arc::new(Integer::from(1)), factor: None };
        Self { count, margin, accepted: 0, runs: vec![integers], search: None }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn margin(&self) -> u32 {
        self.margin
    }

    pub fn accepted(&self) -> usize {
        self.accepted
    }

    /// All values, each congruent to its residue in every row and shorter than their modulus by
    /// the margin.
    pub fn advance(&mut self, rows: &[PrimePower]) -> Result<Vec<Fraction>, ScanError> {
        let crt = Crt::new(rows);
        if !crt.is_short(&Integer::from(1), self.margin) {
            return Err(ScanError::ModulusTooShort);
        }
        loop {
            let mut weights = self.confirm_last_run(&crt)?;
            while self.accepted < self.count {
                cancel::poll();
                if !crt.fits(&weights, self.accepted, self.margin) {
                    weights = self.begin_run(weights, &crt)?;
                }
                self.accepted += 1;
            }
            let values = self.values(&crt);
            match values.iter().position(|value| !crt.is_short(&value.numerator, self.margin)) {
                Some(index) => self.retreat_to(index),
                None => return Ok(values),
            }
        }
    }

    fn last_run(&self) -> &DenominatorChange {
        &self.runs[self.runs.len() - 1]
    }

    fn retreat_to(&mut self, index: usize) {
        self.runs.truncate(self.runs.partition_point(|run| run.start < index).max(1));
        self.accepted = index;
        self.search = None;
    }

    /// Gives up runs that the newer primes contradict, and returns the weights of the last one left.
    fn confirm_last_run(&mut self, crt: &Crt) -> Result<Weights, ScanError> {
        loop {
            let start = self.last_run().start;
            let mut weights = crt.weights(&self.last_run().denominator);
            if self.runs.len() == 1 {
                return Ok(weights);
            }
            let fits = crt.fits(&weights, start, self.margin);
            if !fits && let Some(factor) = self.missing_factor(&weights, start, crt) {
                crt.scale(&mut weights, &factor);
            }
            self.blame(&weights, crt)?;
            if fits {
                return Ok(weights);
            }
            self.retreat_to(start);
        }
    }

    /// A wrong prime turns a/b into (a·p)/(b·p) (Böhm, Decker, Fieker and Pfister), and a prime that
    /// truly divides b has no right residue.
    fn blame(&mut self, weights: &Weights, crt: &Crt) -> Result<(), ScanError> {
        let primes = crt.divisors(weights);
        if primes.is_empty() {
            return Ok(());
        }
        // Whatever the values are, a multiple of most primes makes them look short.
        let bits: u32 = primes.iter().map(|prime| prime.ilog2() + 1).sum();
        if 2 * bits > crt.modulus().significant_bits() {
            return Err(ScanError::ModulusTooShort);
        }
        self.search = None;
        Err(ScanError::WrongPrimes(primes))
    }

    fn missing_factor(&self, weights: &Weights, index: usize, crt: &Crt) -> Option<Integer> {
        let gap = self.margin.saturating_add(QUOTIENT_MARGIN);
        euclid::denominator(crt.numerator(weights, index), crt.modulus(), gap)
    }

    /// Finds a denominator for the next value, which the carried `weights` do not fit.
    fn begin_run(&mut self, mut weights: Weights, crt: &Crt) -> Result<Weights, ScanError> {
        let start = self.accepted;
        let factor = self.missing_factor(&weights, start, crt);
        let denominator;
        if let Some(factor) = &factor {
            denominator = Integer::from(&*self.last_run().denominator * factor);
            crt.scale(&mut weights, factor);
        } else {
            denominator =
                self.other_denominator(&weights, crt).ok_or(ScanError::ModulusTooShort)?;
            weights = crt.weights(&denominator);
        }
        self.blame(&weights, crt)?;
        self.runs.push(DenominatorChange { start, denominator: Arc::new(denominator), factor });
        self.search = None;
        Ok(weights)
    }

    /// Tries to do with less than the carried denominator, and then several values together.
    fn other_denominator(&mut self, weights: &Weights, crt: &Crt) -> Option<Integer> {
        let index = self.accepted;
        let kept = self.search.take().filter(|search| search.index == index);
        let DenominatorChange { start, denominator: carried, .. } = self.last_run();
        let mut search =
            kept.unwrap_or_else(|| DenominatorSearch::new(*start, index, carried, weights, crt));
        let complete = |guess: &Integer| {
            self.missing_factor(&crt.weights(guess), index, crt).map(|factor| factor * guess)
        };
        // A lone simple value may have made the scan drop a denominator that the next need again.
        let dropped = self.runs.windows(2).rfind(|pair| pair[1].factor.is_none());
        let one = Integer::from(1);
        let mut guesses = vec![&**carried];
        for guess in
            [&one, &search.recent].into_iter().chain(dropped.map(|pair| &*pair[0].denominator))
        {
            if !guesses.contains(&guess) {
                guesses.push(guess);
            }
        }
        let found = guesses[1..].par_iter().find_map_first(|guess| complete(guess)).or_else(|| {
            search.joint(self.count, weights, self.margin, crt).and_then(|guess| complete(&guess))
        });
        self.search = Some(search);
        found
    }

    fn values(&self, crt: &Crt) -> Vec<Fraction> {
        let task = |first: usize| {
            let mut place = self.runs.partition_point(|run| run.start <= first) - 1;
            let mut weights = crt.weights(&self.runs[place].denominator);
            (first..self.count).take(TASK_VALUES).map(move |index| {
                cancel::poll();
                if let Some(run) = self.runs.get(place + 1).filter(|run| run.start == index) {
                    match &run.factor {
                        Some(factor) => crt.scale(&mut weights, factor),
                        None => weights = crt.weights(&run.denominator),
                    }
                    place += 1;
                }
                let denominator = Arc::clone(&self.runs[place].denominator);
                Fraction { numerator: crt.numerator(&weights, index), denominator }
            })
        };
        (0..self.count).into_par_iter().step_by(TASK_VALUES).flat_map_iter(task).collect()
    }
}
