//! Adaptive Scalar-FGLM on a table that is a function: each term is asked for at most once.

use super::adaptive::{TermSource, adaptive};
use super::job::agreed_by_two_primes;
use super::judge::{Guess, Verdicts};
use super::monomials::{AscendingMonomials, MAX_STAIRS};
use super::ring::OperatorRing;
use super::search::ModularRelations;
use super::terms::residue;
use super::{Algorithm, Answer, GuessJob, Monomial, Point, Question, Table};
use crate::arithmetic::{Modulus, is_prime};
use crate::bases::Order;
use crate::cancel;
use crate::converge::lift_here;
use crate::job::{JobError, Learned, ModularJob};
use rug::Rational;
use rustc_hash::FxHashMap;

const MAX_SPARE_ROWS: u32 = 1 << 16;

pub struct Queried {
    pub answer: Answer,
    /// How many terms were asked for.
    pub queries: usize,
}

/// Guesses relations with constant coefficients, until the staircase has `limit` monomials.
///
/// Here the question's confirmations count spare rows, beyond the staircase S and the leading
/// monomials of the basis G. Without spare rows, a generic table takes at most #2(S ∪ LM(G))
/// queries (theorem 1.14 of Berthomieu's thesis).
pub fn guess_by_queries(
    indices: usize,
    characteristic: u64,
    question: &Question,
    limit: usize,
    seed: u64,
    function: &mut dyn FnMut(&[i32]) -> Result<Rational, String>,
) -> Result<Queried, JobError> {
    let question = Question { algorithm: Some(Algorithm::Adaptive), degree: 0, ..question.clone() };
    question.check(indices).map_err(JobError::Refused)?;
    if characteristic != 0 && !is_prime(characteristic)
        || limit > MAX_STAIRS
        || question.confirmations(0) > MAX_SPARE_ROWS
    {
        return Err(JobError::Refused(format!(
            "the characteristic is 0 or a prime below 2^63, the limit at most {MAX_STAIRS}, \
             and the spare rows at most {MAX_SPARE_ROWS}"
        )));
    }
    let mut oracle = Oracle { function, indices, known: FxHashMap::default(), error: None };
    let mut learn = |modulus| {
        let verdicts = explore(&mut oracle, &question, modulus, limit);
        let modular =
            verdicts.map(|verdicts| ModularRelations { verdicts, ..ModularRelations::default() });
        oracle.error.take().map_or(Ok(modular), |error| Err(JobError::Refused(error)))
    };
    let modular = match characteristic {
        0 => agreed_by_two_primes(seed, 0, learn)?,
        p => learn(Modulus::new(p))?
            .ok_or(JobError::Refused(format!("{p} divides a denominator")))?,
    };
    let mut terms: Vec<(Point, Rational)> = oracle.known.into_iter().collect();
    terms.sort_by_key(|term| term.0);
    let (queries, table) = (terms.len(), Table { indices, characteristic, terms });
    let job = GuessJob { table, question, seed, first_prime: None };
    let answer = match job.learned(&modular)? {
        Learned::Answer(answer) => answer,
        Learned::Plan(plan) => {
            lift_here(&plan, seed, |values, check| job.conclude(&plan, values, check))?
        }
    };
    Ok(Queried { answer, queries })
}

/// The caller's function, with the terms that it has given. It is not called after its first error.
struct Oracle<'a> {
    function: &'a mut dyn FnMut(&[i32]) -> Result<Rational, String>,
    indices: usize,
    known: FxHashMap<Point, Rational>,
    error: Option<String>,
}

/// The oracle's terms modulo one prime, and what the algorithm has found from them.
struct ModularOracle<'a, 'b> {
    oracle: &'a mut Oracle<'b>,
    modulus: Modulus,
    /// A residue is `None` where the function failed, or where the prime divides a denominator.
    residues: FxHashMap<Point, Option<u64>>,
    /// The rows that refuted relations in earlier runs of the algorithm. Later runs try them too.
    witnesses: Vec<Point>,
    guesses: Vec<Guess>,
}

impl TermSource for ModularOracle<'_, '_> {
    fn entry(&mut self, row: Point, column: &Monomial) -> Option<u64> {
        let (index, oracle) = (row + column.shift, &mut *self.oracle);
        *self.residues.entry(index).or_insert_with(|| {
            if oracle.error.is_none() && !oracle.known.contains_key(&index) {
                cancel::poll();
                match (oracle.function)(&index.0[..oracle.indices]) {
                    Ok(term) => drop(oracle.known.insert(index, term)),
                    Err(error) => oracle.error = Some(error),
                }
            }
            residue(oracle.known.get(&index)?, self.modulus)
        })
    }

    fn trial_row(&self, lead: &Monomial, number: usize) -> Option<Point> {
        number.checked_sub(1).map_or(Some(lead.shift), |place| self.witnesses.get(place).copied())
    }

    fn accept(&mut self, guess: Guess) -> bool {
        self.guesses.push(guess);
        true
    }
}

impl ModularOracle<'_, '_> {
    fn fails_at(&mut self, row: Point, relation: &[(Monomial, u64)]) -> bool {
        cancel::poll();
        let modulus = self.modulus;
        let residual = relation.iter().try_fold(0, |sum, (monomial, c)| {
            Some(modulus.add(sum, modulus.mul(*c, self.entry(row, monomial)?)))
        });
        residual.is_some_and(|residual| residual != 0)
    }
}

/// Repeats the algorithm until its relations hold on the staircase, the leads, the spare rows and
/// wherever else the known terms can test them. Returns `None` if a term has no residue.
fn explore(
    oracle: &mut Oracle,
    question: &Question,
    modulus: Modulus,
    limit: usize,
) -> Option<Verdicts> {
    let ring = OperatorRing::new(question, oracle.indices);
    let graded =
        OperatorRing::new(&Question { order: Order::Grevlex, ..question.clone() }, oracle.indices);
    let spare = question.confirmations(0) as usize;
    let mut source = ModularOracle {
        oracle,
        modulus,
        residues: <_>::default(),
        witnesses: vec![],
        guesses: vec![],
    };
    loop {
        source.guesses.clear();
        let (stairs, is_finished) = adaptive(&ring, modulus, &mut source, limit);
        let mut guesses = std::mem::take(&mut source.guesses);
        let leads = guesses.iter().map(|guess| guess.lead);
        let mut rows: Vec<Point> = stairs.into_iter().chain(leads).map(|m| m.shift).collect();
        rows.sort();
        let others = AscendingMonomials::new(&graded)
            .map(|m| m.shift)
            .filter(|row| rows.binary_search(row).is_err());
        rows.extend(others.take(spare).collect::<Vec<_>>());
        let relations: Vec<_> = guesses.iter().map(Guess::relation).collect();
        let mut witness =
            rows.iter().copied().find(|&row| relations.iter().any(|r| source.fails_at(row, r)));
        let mut known: Vec<Point> = source.oracle.known.keys().copied().collect();
        known.sort();
        for (guess, relation) in guesses.iter_mut().zip(&relations) {
            let is_testable = |row: &Point| {
                cancel::poll();
                relation.iter().all(|term| source.oracle.known.contains_key(&(*row + term.0.shift)))
            };
            let testable: Vec<Point> = known.iter().copied().filter(is_testable).collect();
            guess.confirmations = rows.len().saturating_sub(guess.stairs.len()) as u64;
            witness = witness
                .or_else(|| testable.into_iter().find(|&row| source.fails_at(row, relation)));
        }
        source.residues.values().all(Option::is_some).then_some(())?;
        match witness {
            Some(row) => source.witnesses.push(row),
            None => {
                return Some(Verdicts {
                    confirmed: guesses,
                    left_out: vec![],
                    reached_limit: !is_finished,
                });
            }
        }
    }
}
