//! Guessing the recurrences of a table that is given, or that a function computes.

use super::error::Error;
use super::guess_options::GuessOptions;
use super::table::Table;
use crate::format::guess::Notation;
use crate::jobs;
use crate::requests::FormatRequest;
use polyfleet_coordinator::Error as RunError;
use polyfleet_core::arithmetic::is_prime;
use polyfleet_core::cancel::{self, Cancellation};
use polyfleet_core::guess::{Answer, GuessJob, Queried, guess_by_queries, read_term};
use std::fmt::Display;

/// Guesses the linear recurrences of `table`. It blocks until they are known.
///
/// ```
/// use polyfleet::{GuessOptions, Table, guess};
///
/// let fibonacci = Table::from_sequence([0, 1, 1, 2, 3, 5, 8, 13])?;
/// assert_eq!(guess(&fibonacci, &GuessOptions::new())?.relations(), ["x^2-x-1"]);
///
/// let catalan = Table::from_text("1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862");
/// let found = guess(&catalan, &GuessOptions::new().degree(1))?;
/// assert_eq!(found.recurrences(), ["(i + 2)*u(i+1) = (4*i + 2)*u(i)"]);
/// # Ok::<(), polyfleet::Error>(())
/// ```
///
/// # Errors
///
/// It fails if the table cannot be read, if an option is out of range or does not suit the table,
/// or if the computation fails or is cancelled. To find nothing is no error.
pub fn guess(table: &Table, options: &GuessOptions) -> Result<Recurrences, Error> {
    let (table, p, seed) = (table.clone(), options.characteristic, options.call.seed);
    if p != 0 && !is_prime(p) {
        return Err(Error::bad_input("the characteristic must be 0 or a prime below 2^63"));
    }
    let question = options.question().map_err(Error::of)?;
    options.call.execute(move |runner| {
        let table = table.read(p, &question.cone)?;
        let seed = seed.unwrap_or_else(|| jobs::table_seed(&table));
        let job = GuessJob { table, question, seed, first_prime: None };
        job.check().map_err(RunError::Usage)?;
        let answer = runner.run(jobs::GUESS, &job, &FormatRequest::default())?.answer;
        Ok(Recurrences::new(&answer, &Notation::new(job.table.indices, p), job.table.terms.len()))
    })
}

/// Guesses recurrences with constant coefficients by an adaptive algorithm, which asks for few
/// terms. `term` gets `indices` numbers, from 1 to 8, and gives what displays as an integer or a
/// fraction. It is called at most once for each index.
///
/// The option `algorithm` may be `adaptive`, which is Adaptive Scalar-FGLM and the default,
/// `adaptive-polynomial` or `adaptive-bms`. The last takes no cone or lattice.
///
/// The search and `term` run on the calling thread, so the options `threads`, `run_dir` and
/// `on_progress` have no effect. The default seed is 0.
///
/// ```
/// use polyfleet::{GuessOptions, guess_adaptively};
///
/// let found = guess_adaptively(2, |n| n[0] * n[0] + n[1] * n[1], &GuessOptions::new())?;
/// assert_eq!(found.relations(), ["x*y-x-y+1", "x^2-y^2-2*x+2*y", "y^3-3*y^2+3*y-1"]);
/// assert!(found.is_complete() && found.queries() < 60);
/// # Ok::<(), polyfleet::Error>(())
/// ```
///
/// # Errors
///
/// It fails if an option is out of range or is one of [`guess`]'s own, if the algorithm is not
/// adaptive, if a term is no number of the field, or if the call is cancelled. To find nothing is
/// no error.
pub fn guess_adaptively<T: Display>(
    indices: usize,
    mut term: impl FnMut(&[u64]) -> T,
    options: &GuessOptions,
) -> Result<Recurrences, Error> {
    let mut question = options.question().map_err(Error::of)?;
    let confirmations = question.confirmations.replace(options.spare_rows);
    if question.degree > 0 || question.hybrid || confirmations.is_some() {
        return Err(Error::bad_input(
            "degree, hybrid and confirmations are options of guess, for a given table",
        ));
    }
    let mut function = |index: &[i32]| {
        cancel::poll();
        let index: Vec<u64> = index.iter().map(|&i| i as u64).collect();
        // Under a flag that nobody sets, cancelling never unwinds through the application's code.
        let text = Cancellation::default().catch(|| term(&index).to_string()).unwrap_or_default();
        read_term(&text).map_err(|cause| format!("at {index:?}: {cause}"))
    };
    let (p, seed) = (options.characteristic, options.call.seed.unwrap_or(0));
    let search = || guess_by_queries(indices, p, &question, options.limit, seed, &mut function);
    let outcome = options.call.handle.clone().unwrap_or_default().0.catch(search);
    let Queried { answer, queries } =
        outcome.map_err(|_| Error::cancelled())?.map_err(Error::of)?;
    Ok(Recurrences::new(&answer, &Notation::new(indices, p), queries))
}

/// What [`guess`] or [`guess_adaptively`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recurrences {
    relations: Vec<String>,
    recurrences: Vec<String>,
    confirmations: Vec<u64>,
    derived: Vec<bool>,
    left_out: Vec<String>,
    is_complete: bool,
    reached_limit: bool,
    queries: usize,
}

impl Recurrences {
    /// Polynomials in the shifts `x`, `y`, `z` (or `x1`, `x2`, …), by ascending leading monomial.
    /// Their coefficients may have the indices `i`, `j`, `k` (or `i1`, `i2`, …), on the left.
    pub fn relations(&self) -> &[String] {
        &self.relations
    }

    /// Each relation as an equation between terms, such as `u(i+2) = u(i+1) + u(i)`.
    pub fn recurrences(&self) -> &[String] {
        &self.recurrences
    }

    /// For each relation, at how many indices it holds beyond those that determine it.
    pub fn confirmations(&self) -> &[u64] {
        &self.confirmations
    }

    /// For each relation, whether it was computed from other relations and not from the terms.
    pub fn derived(&self) -> &[bool] {
        &self.derived
    }

    /// The leading monomials of relations that fit the terms, but that too few terms confirm.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
    }

    /// Whether in each direction some relation gives a term from earlier ones.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Whether the search ended at a limit, so that larger recurrences may have been missed.
    pub fn reached_limit(&self) -> bool {
        self.reached_limit
    }

    /// How many terms [`guess_adaptively`] asked for, or how many [`guess`] read from its table.
    pub fn queries(&self) -> usize {
        self.queries
    }

    fn new(answer: &Answer, notation: &Notation, queries: usize) -> Self {
        let relations = || answer.relations.iter();
        Self {
            relations: relations().map(|relation| notation.polynomial(relation)).collect(),
            recurrences: relations().map(|relation| notation.recurrence(relation)).collect(),
            confirmations: relations().map(|relation| relation.confirmations).collect(),
            derived: relations().map(|relation| relation.is_derived).collect(),
            left_out: answer.left_out.iter().map(|&lead| notation.monomial(lead)).collect(),
            is_complete: answer.is_complete,
            reached_limit: answer.reached_limit,
            queries,
        }
    }
}
