//! The plan of a guess: the linear systems that determine its relations, and only their terms.

use super::hankel::{Column, profile};
use super::judge::Guess;
use super::monomials::MAX_STAIRS;
use super::order_basis::{Sequence, least_relation};
use super::quasi_hankel::most_terms;
use super::question::MAX_COEFFICIENT_DEGREE;
use super::search::{ModularRelations, recurrence};
use super::table::MAX_TERMS;
use super::terms::Terms;
use super::{MAX_INDICES, Monomial, Point, Table};
use crate::arithmetic::{Modulus, is_prime};
use crate::cancel;
use crate::job::{InvalidPlan, ModularPlan, decode_plan, encode_plan};
use rug::Rational;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The first byte of an encoded plan.
const VERSION: u8 = 1;

/// A relation without its coefficients. The plan's residues supply one for each of `stairs`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Support {
    pub lead: Monomial,
    pub stairs: Vec<Monomial>,
    pub confirmations: u64,
}

/// A [`ModularRelations`] without its coefficients: the part that all lucky primes share.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Outline {
    pub supports: Vec<Support>,
    pub left_out: Vec<Monomial>,
    pub reached_limit: bool,
    pub skipped: usize,
    pub needs_conversion: bool,
}

impl Outline {
    pub fn of(ModularRelations { verdicts, skipped, needs_conversion }: &ModularRelations) -> Self {
        let support = |Guess { lead, stairs, confirmations, .. }: &Guess| Support {
            lead: *lead,
            stairs: stairs.clone(),
            confirmations: *confirmations,
        };
        Self {
            supports: verdicts.confirmed.iter().map(support).collect(),
            left_out: verdicts.left_out.clone(),
            reached_limit: verdicts.reached_limit,
            skipped: *skipped,
            needs_conversion: *needs_conversion,
        }
    }
}

/// A square multi-Hankel matrix, with one right-hand side for each relation that it determines.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct HankelSystem {
    rows: Vec<Point>,
    /// The places of those relations in the outline. The stairs of the first are the matrix's
    /// columns, and the stairs of each other one are a prefix of them.
    supports: Vec<u32>,
}

/// What a worker needs to compute the coefficients of the relations modulo any prime.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GuessPlan {
    pub(super) outline: Outline,
    /// Only the terms that the systems read are kept.
    terms: Vec<(Point, Rational)>,
    /// This is `None` for Berlekamp–Massey or an order basis, which is run again for each prime.
    systems: Option<Vec<HankelSystem>>,
}

impl GuessPlan {
    pub(super) fn new(table: &Table, modular: &ModularRelations) -> Self {
        let (outline, guesses) = (Outline::of(modular), &modular.verdicts.confirmed);
        // Only Berlekamp–Massey and an order basis give a guess without its rows.
        if let [guess] = &guesses[..]
            && guess.rows.len() < guess.stairs.len()
        {
            let count = if guess.determining_terms > 0 {
                guess.determining_terms
            } else {
                2 * guess.stairs.len()
            };
            let terms = table.terms[modular.skipped..][..count].to_vec();
            return Self { outline, terms, systems: None };
        }
        let known: FxHashSet<Point> = table.terms.iter().map(|term| term.0).collect();
        let (mut systems, mut read) = (Vec::<HankelSystem>::new(), FxHashSet::default());
        for (place, guess) in guesses.iter().enumerate().rev() {
            cancel::poll();
            let serves = |system: &HankelSystem| {
                guesses[system.supports[0] as usize].stairs.starts_with(&guess.stairs)
                    && system.rows.iter().all(|&row| known.contains(&(row + guess.lead.shift)))
            };
            let number = systems.iter().position(serves).unwrap_or_else(|| {
                for stair in &guess.stairs {
                    cancel::poll();
                    read.extend(guess.rows.iter().map(|&row| row + stair.shift));
                }
                systems.push(HankelSystem { rows: guess.rows.clone(), supports: Vec::new() });
                systems.len() - 1
            });
            systems[number].supports.push(place as u32);
            read.extend(systems[number].rows.iter().map(|&row| row + guess.lead.shift));
        }
        let terms = table.terms.iter().filter(|term| read.contains(&term.0)).cloned().collect();
        Self { outline, terms, systems: Some(systems) }
    }

    /// The coefficients of all relations in turn, or `None` if the prime is unlucky or `stop` is
    /// set.
    fn residues(&self, modulus: Modulus, stop: &AtomicBool) -> Option<Vec<u64>> {
        let supports = &self.outline.supports;
        let Some(systems) = &self.systems else { return self.of_sequence(modulus) };
        let (terms, mut solved) =
            (Terms::of(&self.terms, modulus)?, vec![Vec::new(); supports.len()]);
        for HankelSystem { rows, supports: places } in systems {
            (!stop.load(Relaxed)).then_some(())?;
            let own = || places.iter().map(|&place| &supports[place as usize]);
            let stairs = own().next()?.stairs.iter().copied();
            let columns: Vec<Monomial> = stairs.chain(own().map(|support| support.lead)).collect();
            let mut outcomes = profile(&terms, rows, &columns).into_iter();
            outcomes.by_ref().take(rows.len()).all(|column| column.row().is_some()).then_some(())?;
            for ((&place, support), outcome) in places.iter().zip(own()).zip(outcomes) {
                let Column::Dependent(mut coefficients) = outcome else { return None };
                coefficients.drain(support.stairs.len()..).all(|c| c == 0).then_some(())?;
                solved[place as usize] = coefficients;
            }
        }
        Some(solved.concat())
    }

    /// The coefficients of the only relation of a sequence.
    fn of_sequence(&self, modulus: Modulus) -> Option<Vec<u64>> {
        let coefficients = match self.degree() {
            0 => recurrence(&self.terms, modulus)?.split_last()?.1.to_vec(),
            degree => {
                let (first, values) =
                    (self.terms.first()?.0.0[0], Terms::of(&self.terms, modulus)?.values());
                let (guess, is_determined) =
                    least_relation(Sequence { modulus, first, values: &values }, degree);
                is_determined.then_some(guess.coefficients)?
            }
        };
        (coefficients.len() == self.residue_count()).then_some(coefficients)
    }

    /// The greatest power of the first index in any support.
    fn degree(&self) -> usize {
        let monomials =
            self.outline.supports.iter().flat_map(|it| it.stairs.iter().chain([&it.lead]));
        monomials.map(|monomial| monomial.power.0[0] as usize).max().unwrap_or(0)
    }

    /// Whether a decoded plan has sizes and places that are safe to use.
    fn is_valid(&self) -> bool {
        let supports = &self.outline.supports;
        let fits = |Monomial { shift, power }: &Monomial| {
            Point::ZERO.divides(*shift)
                && Point::ZERO.divides(*power)
                && shift.is_within(MAX_INDICES, MAX_TERMS as i32)
                && power.degree() <= i64::from(MAX_COEFFICIENT_DEGREE)
        };
        let is_square = |HankelSystem { rows, supports: places }: &HankelSystem| {
            let mut sizes = places.iter().map(|&place| supports[place as usize].stairs.len());
            rows.len() <= MAX_STAIRS
                && places.len() <= MAX_INDICES * MAX_STAIRS
                && sizes.next() == Some(rows.len())
                && sizes.all(|size| size <= rows.len())
        };
        supports.iter().all(|support| support.stairs.iter().chain([&support.lead]).all(fits))
            && self.outline.left_out.iter().all(fits)
            && (self.systems.is_some()
                || self.degree() == 0
                || self.terms.len() <= most_terms(self.degree()))
            && self.systems.as_ref().is_none_or(|systems| {
                let mut places: Vec<u32> =
                    systems.iter().flat_map(|s| s.supports.clone()).collect();
                places.sort_unstable();
                places.into_iter().eq(0..supports.len() as u32) && systems.iter().all(is_square)
            })
    }

    /// The plan's places in its outline, for tests that corrupt them.
    #[cfg(test)]
    pub(super) fn indices(&mut self) -> Vec<&mut u32> {
        self.systems.iter_mut().flatten().flat_map(|system| &mut system.supports).collect()
    }
}

impl ModularPlan for GuessPlan {
    fn residue_count(&self) -> usize {
        self.outline.supports.iter().map(|support| support.stairs.len()).sum()
    }

    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        let residues = |&prime: &u64| {
            (is_prime(prime) && !stop.load(Relaxed))
                .then(|| self.residues(Modulus::new(prime), stop))?
        };
        primes.iter().map(residues).collect()
    }

    /// The primes take turns. Each has its terms in a table, and one matrix with its echelon form.
    fn replay_bytes(&self, primes: usize) -> u64 {
        let entries = |HankelSystem { rows, supports }: &HankelSystem| {
            rows.len() * (rows.len() + supports.len())
        };
        let basis = || (self.degree() + 2) * (self.terms.len() + 2 * self.degree());
        let matrix = self.systems.iter().flatten().map(entries).max().unwrap_or_else(basis);
        let words = 3 * matrix + 16 * self.terms.len() + (primes + 1) * self.residue_count();
        (words * size_of::<u64>()) as u64
    }

    fn to_bytes(&self) -> Vec<u8> {
        encode_plan(self, VERSION)
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan> {
        let plan: Self = decode_plan(bytes, VERSION)?;
        plan.is_valid().then_some(plan).ok_or_else(|| InvalidPlan("its sizes disagree".into()))
    }
}
