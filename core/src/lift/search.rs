//! Other denominators to try at a value that cannot be reconstructed from the carried one.

use super::Fraction;
use super::crt::Crt;
use super::lattice::RelationLattice;
use super::scan::DenominatorChange;
use crate::arithmetic::random;
use rand::Rng;
use rayon::prelude::*;
use rug::Integer;
use std::iter::repeat_n;

/// The lattice has this many probes. The modulus then exceeds the numerators by one part in this
/// many, and the time grows about with the square.
const PROBES: usize = 12;
const _: () = assert!(PROBES < crate::linear::lll::SMALL_ROWS);

/// A probe is a random combination of up to this many values, since neighbouring values may well be
/// linearly dependent.
const WINDOW: usize = 48;

/// The values of the window are chosen among this many next ones.
const HORIZON: usize = 16 * WINDOW;

/// This many accepted values tell the recent denominator and the recent height.
const NEIGHBOURS: usize = 8;

/// The search for the denominator of one value. It is kept while attempts stop at that value.
pub(super) struct DenominatorSearch {
    pub index: usize,
    /// These denominators are worth trying in place of the carried one.
    pub guesses: Vec<Integer>,
    /// The number of bits in the longest recent numerator.
    height: u32,
    lattice: Option<ProbeLattice>,
}

impl DenominatorSearch {
    /// Begins the search for the value that follows the accepted `values`.
    pub fn new(values: &[Fraction], changes: &[DenominatorChange]) -> Self {
        let DenominatorChange { start, denominator: carried, .. } = &changes[changes.len() - 1];
        let recent = &values[values.len().saturating_sub(NEIGHBOURS).max(*start)..];
        let numerators = || recent.iter().map(|value| &value.numerator);
        let height = numerators().map(Integer::significant_bits).max().unwrap_or(0);
        let excess = numerators().fold(Integer::clone(carried), |excess, a| excess.gcd(a));
        let least_recent = carried.div_exact_ref(&excess).into();
        // A lone simple value may have made the scan drop a denominator that the next need again.
        let dropped = changes.windows(2).rfind(|pair| pair[1].factor.is_none());
        let dropped = dropped.map(|pair| Integer::clone(&pair[0].denominator));
        let mut guesses = Vec::new();
        for guess in [Integer::from(1), least_recent].into_iter().chain(dropped) {
            if guess != **carried && !guesses.contains(&guess) {
                guesses.push(guess);
            }
        }
        Self { index: values.len(), guesses, height, lattice: None }
    }

    /// Returns the common denominator of the next values that do not fit the carried one, if a
    /// lattice shows it. There are `count` values in all.
    pub fn lattice_guess(
        &mut self,
        count: usize,
        fits: impl Fn(usize) -> bool + Sync,
        crt: &Crt,
    ) -> Option<Integer> {
        // While the recent numerators fill the modulus, the next one is probably just too long.
        let room = crt.modulus().significant_bits().saturating_sub(self.height);
        if room < self.height / PROBES as u32 + 4 * super::MARGIN {
            return None;
        }
        let lattice = self.lattice.get_or_insert_with(|| {
            let ahead: Vec<usize> = (self.index..count).take(HORIZON).collect();
            let misfits = ahead.chunks(WINDOW).flat_map(|chunk| {
                chunk.par_iter().copied().filter(|&index| !fits(index)).collect::<Vec<_>>()
            });
            ProbeLattice::new(&misfits.take(WINDOW).collect::<Vec<_>>())
        });
        lattice.denominator(crt)
    }
}

/// The lattice of the relations among a few random combinations of values, the probes.
struct ProbeLattice {
    /// Each probe lists the indices of its values, with their multiples.
    probes: Vec<Vec<(usize, u32)>>,
    relations: RelationLattice,
    /// The relations hold modulo these powers of the trusted primes, in their order.
    exponents: Vec<usize>,
}

impl ProbeLattice {
    fn new(window: &[usize]) -> Self {
        let mut random = random(0, 0);
        let count = window.len().min(PROBES);
        let mut term = |&index: &usize| (index, random.random::<u8>().into());
        let probes = (0..count).map(|_| window.iter().map(&mut term).collect()).collect();
        Self { probes, relations: RelationLattice::new(count), exponents: Vec::new() }
    }

    /// The primes of `crt` must begin with those of the last call.
    fn denominator(&mut self, crt: &Crt) -> Option<Integer> {
        if self.probes.len() < 2 {
            return None;
        }
        self.exponents.resize(crt.powers.len(), 0);
        let mut new_factors = Vec::new();
        for (power, exponent) in crt.powers.iter().zip(&mut self.exponents) {
            new_factors.extend(repeat_n(power.modulus, power.exponent() - *exponent));
            *exponent = power.exponent();
        }
        let probes = self.probes.par_iter().map(|terms| crt.combination(terms)).collect();
        self.relations.restrict(probes, &new_factors);
        self.relations.denominator()
    }
}
