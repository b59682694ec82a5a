//! The adaptive algorithms on a table that is a function, and the tests that their relations pass.

use super::adaptive::{Elimination, FactoredHankel, adaptive};
use super::adaptive_division::FailingPairs;
use super::adaptive_sakata::{adaptive_sakata, bounds};
use super::job::agreed_by_two_primes;
use super::judge::{Guess, Verdicts};
use super::monomials::{AscendingMonomials, MAX_STAIRS};
use super::oracle::{ModularOracle, Oracle};
use super::ring::OperatorRing;
use super::search::ModularRelations;
use super::{Algorithm, Answer, GuessJob, Monomial, Point, Question, Table};
use crate::arithmetic::{Modulus, is_prime};
use crate::bases::Order;
use crate::cancel::Cancellation;
use crate::converge::lift_here;
use crate::job::{JobError, Learned, ModularJob};
use rug::Rational;
use rustc_hash::FxHashMap;
use std::slice;

const MAX_SPARE_ROWS: u32 = 1 << 16;

pub struct Queried {
    pub answer: Answer,
    /// How many terms were asked for.
    pub queries: usize,
}

/// Guesses relations with constant coefficients, until the staircase has `limit` monomials. The
/// algorithm must be an adaptive one, and is Adaptive Scalar-FGLM by default.
///
/// Here the question's confirmations count spare rows, beyond the staircase S and the leading
/// monomials of the basis G. Without spare rows, the default takes at most #2(S ∪ LM(G)) queries
/// of a generic table (theorem 1.14 of Berthomieu's thesis).
pub fn guess_by_queries(
    indices: usize,
    characteristic: u64,
    question: &Question,
    limit: usize,
    seed: u64,
    function: &mut dyn FnMut(&[i32]) -> Result<Rational, String>,
) -> Result<Queried, JobError> {
    let algorithm = question.algorithm.unwrap_or(Algorithm::Adaptive);
    let explore = match algorithm {
        Algorithm::Adaptive => explore_by_witnesses::<FactoredHankel>,
        Algorithm::AdaptivePolynomial => explore_by_witnesses::<FailingPairs>,
        Algorithm::AdaptiveSakata => explore_by_bounds,
        _ => {
            return Err(JobError::Refused(format!(
                "{algorithm} needs a given table; adaptive, adaptive-bms and adaptive-polynomial \
                 ask for their terms"
            )));
        }
    };
    let question = Question { algorithm: Some(algorithm), degree: 0, ..question.clone() };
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
    let graded =
        OperatorRing::new(&Question { order: Order::Grevlex, ..question.clone() }, indices);
    let (ring, spare) = (OperatorRing::new(&question, indices), question.confirmations(0) as usize);
    let search = Search { ring, graded, spare, limit };
    let needs_conversion = !algorithm.is_general() && question.order != Order::Grevlex;
    let mut learn = |modulus| {
        let verdicts = explore(&search, &mut ModularOracle::new(&mut oracle, modulus));
        let modular = verdicts.map(|verdicts| ModularRelations {
            verdicts,
            needs_conversion,
            ..ModularRelations::default()
        });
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
    let answer = on_own_thread(|| match job.learned(&modular)? {
        Learned::Answer(answer) => Ok(answer),
        Learned::Plan(plan) => {
            lift_here(&plan, seed, |values, check| job.conclude(&plan, values, check))
        }
    })?;
    Ok(Queried { answer, queries })
}

/// Runs `work` in a pool of one thread. The terms are computed on the application's thread, where
/// parallel work would start rayon's global pool.
fn on_own_thread(
    work: impl FnOnce() -> Result<Answer, JobError> + Send,
) -> Result<Answer, JobError> {
    let watched = Cancellation::watched().unwrap_or_default();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .start_handler(move |_| watched.watch())
        .build();
    pool.map_err(|error| JobError::Failed(format!("cannot start a thread: {error}")))?.install(work)
}

/// What a search does alike modulo every prime.
struct Search {
    ring: OperatorRing,
    /// The same ring in grevlex, whose first monomials are the spare rows.
    graded: OperatorRing,
    spare: usize,
    limit: usize,
}

impl Search {
    /// The rows on which all of `guesses` must hold: the stairs, the leads and the spare rows. Each
    /// guess gets the confirmations that they would give it.
    fn rows(&self, stairs: &[Monomial], guesses: &mut [Guess]) -> Vec<Point> {
        let leads = guesses.iter().map(|guess| &guess.lead);
        let mut rows: Vec<Point> = stairs.iter().chain(leads).map(|m| m.shift).collect();
        rows.sort();
        let others = AscendingMonomials::new(&self.graded)
            .map(|m| m.shift)
            .filter(|row| rows.binary_search(row).is_err());
        rows.extend(others.take(self.spare).collect::<Vec<_>>());
        for guess in guesses {
            guess.confirmations = rows.len().saturating_sub(guess.stairs.len()) as u64;
        }
        rows
    }
}

/// Repeats an adaptive Scalar-FGLM until its relations hold on the search's rows and wherever else
/// the known terms can test them. Returns `None` if a term has no residue.
fn explore_by_witnesses<E: Elimination>(
    search: &Search,
    source: &mut ModularOracle,
) -> Option<Verdicts> {
    loop {
        let (stairs, is_finished) =
            adaptive::<E>(&search.ring, source.modulus, source, search.limit);
        let mut confirmed = std::mem::take(&mut source.guesses);
        let rows = search.rows(&stairs, &mut confirmed);
        let witness =
            source.witness_among(&rows, &confirmed).or_else(|| source.known_witness(&confirmed));
        source.has_residues().then_some(())?;
        match witness {
            Some(row) => source.witnesses.push(row),
            None => {
                return Some(Verdicts { confirmed, left_out: vec![], reached_limit: !is_finished });
            }
        }
    }
}

/// Repeats adaptive BMS with ever greater bounds, until its relations pass the same tests and the
/// terms determine them. At the limit, it keeps those that do. Returns `None` if a term has no
/// residue.
fn explore_by_bounds(search: &Search, source: &mut ModularOracle) -> Option<Verdicts> {
    let mut verdicts = Verdicts::default();
    for bound in bounds(search.limit) {
        let basis =
            adaptive_sakata(&search.graded, source.modulus, bound, None, |i| source.term(i));
        let shifts: Vec<Point> = basis.staircase.stairs().iter().copied().collect();
        let stairs: Vec<Monomial> = shifts.iter().map(|&shift| shift.into()).collect();
        let mut confirmed: Vec<Guess> = basis.relations.iter().map(|g| g.guess(&stairs)).collect();
        let rows = search.rows(&stairs, &mut confirmed);
        let is_refuted = source.known_witness(&confirmed).is_some()
            || source.witness_among(&rows, &confirmed).is_some();
        source.has_residues().then_some(())?;
        if is_refuted && bound < search.limit {
            continue;
        }
        let pivots = source.determining_rows(&shifts)?;
        confirmed.retain(|guess| guess.stairs.len() <= pivots.len());
        confirmed.iter_mut().for_each(|guess| guess.rows = pivots[..guess.stairs.len()].to_vec());
        confirmed.retain(|guess| source.witness_among(&rows, slice::from_ref(guess)).is_none());
        // This test comes last, so that it sees every term that the others have asked for.
        confirmed.retain(|guess| source.known_witness(slice::from_ref(guess)).is_none());
        let reached_limit = confirmed.len() < basis.relations.len();
        verdicts = Verdicts { confirmed, left_out: vec![], reached_limit };
        if !reached_limit {
            break;
        }
    }
    source.has_residues().then_some(verdicts)
}
