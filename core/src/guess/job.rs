//! The guessing job: it learns which monomials a table's relations have, and builds and checks the
//! answer once their coefficients are lifted.

use super::plan::{Outline, Support};
use super::ring::OperatorRing;
use super::search::ModularRelations;
use super::skew::{SkewPolynomial, complete};
use super::terms::Terms;
use super::{Algorithm, Answer, GuessPlan, Monomial, Point, Question, Relation, Table, ideal};
use crate::arithmetic::{Modulus, is_prime, random, random_prime};
use crate::job::{JobError, Learned, ModularJob, ModularPlan};
use crate::kernel::Kernel;
use crate::lift::{Fraction, common_denominator};
use crate::monomial::Order;
use rug::Integer;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The most primes that learning tries before it gives up.
const MOST_PRIMES: usize = 16;
const CHECK_PRIME_BITS: u32 = 62;
/// These two are purposes for [`random`]. A counter is added to each.
const LEARNING: u64 = 1 << 63;
const CHECKING: u64 = 3 << 62;

/// The job of guessing the recurrences of a table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GuessJob {
    /// If the question has a cone, the table holds only the terms on it.
    pub table: Table,
    pub question: Question,
    pub seed: u64,
    /// The prime to learn with, below 2^63. A random one is used if this is `None` or unlucky.
    pub first_prime: Option<u64>,
}

/// Runs `learn` modulo random primes until two give the same outline, and returns the later result.
/// `learn` gives `None` for a prime that divides a denominator.
pub(super) fn agreed_by_two_primes(
    seed: u64,
    attempt: u32,
    mut learn: impl FnMut(Modulus) -> Result<Option<ModularRelations>, JobError>,
) -> Result<ModularRelations, JobError> {
    let (mut random, mut seen) = (random(seed, LEARNING + u64::from(attempt)), Vec::new());
    for _ in 0..MOST_PRIMES {
        let prime = random_prime(Kernel::current().learning_bits(), &mut random);
        let Some(modular) = learn(Modulus::new(prime))? else { continue };
        let outline = Outline::of(&modular);
        if seen.iter().any(|(other, known)| *other != prime && *known == outline) {
            return Ok(modular);
        }
        seen.push((prime, outline));
    }
    Err(JobError::Failed("no two primes agree on the relations; try another seed".into()))
}

impl GuessJob {
    /// Says why the question does not suit the table, if it does not.
    pub fn check(&self) -> Result<(), String> {
        let Table { indices, terms, .. } = &self.table;
        self.question.check(*indices)?;
        let is_unbroken = || terms.windows(2).all(|pair| pair[0].0 + Point::unit(0) == pair[1].0);
        match self.question.algorithm(*indices) != Algorithm::BerlekampMassey || is_unbroken() {
            true => Ok(()),
            false => Err("bm needs terms without a gap".into()),
        }
    }

    /// Gives a plan if there are coefficients to lift to Q, and otherwise the answer.
    pub(super) fn learned(&self, modular: &ModularRelations) -> Result<Learned<Self>, JobError> {
        let guesses = &modular.verdicts.confirmed;
        let residues: Vec<u64> =
            guesses.iter().flat_map(|guess| guess.coefficients.clone()).collect();
        if self.table.characteristic == 0 && !residues.is_empty() {
            return Ok(Learned::Plan(GuessPlan::new(&self.table, modular)));
        }
        let outline = Outline::of(modular);
        let integers =
            |range| (<[u64]>::iter(&residues[range]).map(|&r| r.into()).collect(), 1.into());
        let relations = fill_outline(&outline, integers);
        let answer = self.answer(&outline, relations, 0);
        answer
            .map(Learned::Answer)
            .ok_or_else(|| JobError::Failed("the relations fail their check".into()))
    }

    /// The terms over the prime field, or modulo a fresh prime.
    fn checking_terms(&self, check: u32) -> Option<Terms> {
        let prime = match self.table.characteristic {
            0 => {
                random_prime(CHECK_PRIME_BITS, &mut random(self.seed, CHECKING + u64::from(check)))
            }
            prime => prime,
        };
        Terms::of(&self.table.terms, Modulus::new(prime))
    }

    /// Checks the guessed relations on all terms, and adds what the question derives from them.
    /// Returns `None` if a relation fails the check, or if the check's prime divides a denominator.
    fn answer(
        &self,
        outline: &Outline,
        mut relations: Vec<Relation>,
        check: u32,
    ) -> Option<Answer> {
        let Table { indices, characteristic, .. } = self.table;
        let derives = outline.needs_conversion || self.question.hybrid;
        let (ring, mut reached_limit) =
            (OperatorRing::new(&self.question, indices), outline.reached_limit);
        if !relations.is_empty() && (characteristic == 0 || outline.skipped > 0 || derives) {
            let terms = self.checking_terms(check)?;
            let holds = |relation: &Relation| terms.satisfy(&relation.modulo(terms.modulus));
            for relation in &mut relations {
                delay(relation, terms.points.get(..outline.skipped)?, &terms, characteristic);
            }
            (characteristic > 0 || relations.iter().all(holds)).then_some(())?;
            if derives {
                let (derived, is_finished) = self.with_consequences(&ring, &relations);
                reached_limit |= !is_finished;
                match derived.iter().filter(|relation| relation.is_derived).all(holds) {
                    true => relations = derived,
                    false => {
                        tracing::warn!("each relation holds, but together they contradict a term");
                        let left_out = relations.iter().map(Relation::lead).collect();
                        return Some(Answer { left_out, ..Answer::default() });
                    }
                }
            }
        }
        relations.sort_by(|a, b| ring.compare(&a.lead(), &b.lead()));
        let is_complete = ring.is_closed_by(relations.iter().map(Relation::lead));
        Some(Answer { relations, left_out: outline.left_out.clone(), is_complete, reached_limit })
    }

    /// A Gröbner basis of `relations` in the question's order, and whether it was finished.
    fn with_consequences(
        &self,
        ring: &OperatorRing,
        relations: &[Relation],
    ) -> (Vec<Relation>, bool) {
        let Table { indices, characteristic, .. } = self.table;
        let confirmations = relations.iter().map(|r| r.confirmations).min().unwrap_or(0);
        let normal =
            |terms: &[(Monomial, Integer)]| SkewPolynomial::new(terms).into_terms(characteristic);
        let derived = |terms: Vec<(Monomial, Integer)>| match relations
            .iter()
            .find(|given| normal(&given.terms) == normal(&terms))
        {
            Some(given) => Relation { terms, ..*given },
            None => Relation { terms, confirmations, is_derived: true },
        };
        if self.question.is_commutative() {
            let given = relations.iter().map(|relation| relation.terms.clone()).collect();
            let order: &Order = &self.question.order;
            return match ideal::basis(given, order, indices, characteristic, self.seed) {
                Ok(basis) => (basis.into_iter().map(derived).collect(), true),
                Err(error) => {
                    tracing::warn!(
                        "the relations are as they were guessed, not a basis for {order}: {error}"
                    );
                    (relations.to_vec(), false)
                }
            };
        }
        let given = relations.iter().map(|relation| SkewPolynomial::new(&relation.terms)).collect();
        let (more, is_finished) = complete(ring, given, characteristic);
        let more = more.into_iter().map(|f| derived(f.into_terms(characteristic)));
        (relations.iter().cloned().chain(more).collect(), is_finished)
    }
}

/// Makes the relations of `outline`. `values` gives the numerators and the common denominator of a
/// range of their coefficients.
fn fill_outline(
    outline: &Outline,
    values: impl Fn(Range<usize>) -> (Vec<Integer>, Integer),
) -> Vec<Relation> {
    let mut end = 0;
    let relation = |Support { lead, stairs, confirmations }: &Support| {
        end += stairs.len();
        let (numerators, denominator) = values(end - stairs.len()..end);
        let tail = stairs.iter().copied().zip(numerators).rev().filter(|term| term.1 != 0);
        let terms = [(*lead, denominator)].into_iter().chain(tail).collect();
        Relation { terms, confirmations: *confirmations, is_derived: false }
    };
    outline.supports.iter().map(relation).collect()
}

/// Shifts a sequence's relation past the last of the `skipped` rows on which it fails.
fn delay(relation: &mut Relation, skipped: &[Point], terms: &Terms, characteristic: u64) {
    let residues = relation.modulo(terms.modulus);
    if let Some(last) = skipped.iter().rposition(|&row| terms.fails_at(row, &residues)) {
        let shift = terms.points.get(last + 1).map_or(Point::ZERO, |&next| next - skipped[0]);
        relation.terms =
            SkewPolynomial::new(&relation.terms).times(shift.into()).into_terms(characteristic);
    }
}

impl ModularJob for GuessJob {
    type Plan = GuessPlan;
    type Answer = Answer;

    fn seed(&self) -> u64 {
        self.seed
    }

    fn learn(&self, attempt: u32) -> Result<Learned<Self>, JobError> {
        self.check().and(Kernel::from_environment()).map_err(JobError::Refused)?;
        let learn = |modulus| ModularRelations::guess(&self.table, &self.question, modulus);
        if self.table.characteristic > 0 {
            let modular = learn(Modulus::new(self.table.characteristic));
            return self
                .learned(&modular.ok_or(JobError::Refused("a term is not in the field".into()))?);
        }
        let trusted = agreed_by_two_primes(self.seed, attempt, |modulus| Ok(learn(modulus)))?;
        let forced = self.first_prime.filter(|_| attempt == 0).and_then(|prime| {
            let forced =
                learn(Modulus::new(prime)).filter(|f| Outline::of(f) == Outline::of(&trusted));
            if forced.is_none() {
                tracing::warn!("the first prime, {prime}, is unlucky; another takes its place");
            }
            forced
        });
        self.learned(&forced.unwrap_or(trusted))
    }

    fn conclude(&self, plan: &GuessPlan, values: &[Fraction], check: u32) -> Option<Answer> {
        (values.len() == plan.residue_count()).then_some(())?;
        let relations = fill_outline(&plan.outline, |range| common_denominator(&values[range]));
        self.answer(&plan.outline, relations, check).filter(|answer| self.accepts(answer))
    }

    fn is_well_formed(&self) -> bool {
        self.table.is_well_formed() && self.check().is_ok() && self.first_prime.is_none_or(is_prime)
    }

    fn accepts(&self, answer: &Answer) -> bool {
        answer.is_well_formed(self.table.indices, self.table.characteristic)
    }
}
