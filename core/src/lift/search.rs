//! Other denominators to try at a value that the carried one does not give.

use super::crt::{Crt, Weights};
use super::lattice::RelationLattice;
use super::table::PrimePower;
use crate::arithmetic::random;
use crate::cancel;
use rand::Rng;
use rug::Integer;

/// How many probes the lattice has. The modulus exceeds the numerators by one part in this many,
/// and the time grows about with the square.
const PROBES: usize = 12;

/// The probes are random combinations of up to this many values, since neighbours may well be
/// linearly dependent.
const WINDOW: usize = 48;

/// How many values on either side of a search are looked at.
const NEIGHBOURS: usize = 8;
const HORIZON: usize = 16 * WINDOW;

/// What is kept between attempts that stop at the same value.
pub(super) struct DenominatorSearch {
    pub index: usize,
    /// The least denominator of the values just before.
    pub recent: Integer,
    /// The length of their longest numerator.
    height: u32,
    lattice: Option<ProbeLattice>,
}

impl DenominatorSearch {
    /// The values from `start` up to `index` fit `carried`, whose weights are given.
    pub fn new(
        start: usize,
        index: usize,
        carried: &Integer,
        weights: &Weights,
        crt: &Crt,
    ) -> Self {
        let before = start.max(index.saturating_sub(NEIGHBOURS))..index;
        let numerators: Vec<Integer> = before.map(|i| crt.numerator(weights, i)).collect();
        let height = numerators.iter().map(Integer::significant_bits).max().unwrap_or(0);
        let excess = numerators.iter().fold(carried.clone(), |excess, a| excess.gcd(a));
        Self { index, recent: carried.clone().div_exact(&excess), height, lattice: None }
    }

    /// The common denominator of the next values that `weights` do not fit, if a lattice shows it.
    pub fn joint(
        &mut self,
        count: usize,
        weights: &Weights,
        margin: u32,
        crt: &Crt,
    ) -> Option<Integer> {
        // While numerators fill the modulus, it is they that need more primes.
        let room = crt.modulus().significant_bits().saturating_sub(self.height);
        if room < self.height / PROBES as u32 + 4 * super::MARGIN {
            return None;
        }
        let lattice = self.lattice.get_or_insert_with(|| {
            let ahead = (self.index..count).take(HORIZON);
            ProbeLattice::new(
                ahead.filter(|&i| !crt.fits(weights, i, margin)).take(WINDOW).collect(),
            )
        });
        lattice.denominator(crt.rows)
    }
}

struct ProbeLattice {
    window: Vec<usize>,
    /// For each probe, the multiple of each value in the window.
    probes: Vec<Vec<u8>>,
    relations: RelationLattice,
    rows_used: usize,
}

impl ProbeLattice {
    fn new(window: Vec<usize>) -> Self {
        let mut random = random(0, 0);
        let count = window.len().min(PROBES);
        let probes = (0..count).map(|_| window.iter().map(|_| random.random()).collect()).collect();
        Self { window, probes, relations: RelationLattice::new(count), rows_used: 0 }
    }

    /// `rows` begin with those of the last call.
    fn denominator(&mut self, rows: &[PrimePower]) -> Option<Integer> {
        if self.probes.len() < 2 {
            return None;
        }
        for row in &rows[self.rows_used..] {
            cancel::poll();
            let probe = |multiples: &Vec<u8>| {
                let terms = multiples.iter().zip(&self.window);
                let terms =
                    terms.map(|(&c, &index)| u128::from(c) * u128::from(row.residue(index)));
                row.modulus.reduce(terms.sum())
            };
            self.relations
                .restrict(row.modulus, &self.probes.iter().map(probe).collect::<Vec<_>>());
        }
        self.rows_used = rows.len();
        self.relations.denominator()
    }
}
