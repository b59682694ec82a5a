//! Guessing the recurrences of a table that a function computes.

use super::error::Error;
use crate::format::guess::Notation;
use polyfleet_core::guess::{Queried, Question, guess_by_queries, read_term};
use std::fmt::Display;

/// Guesses recurrences with constant coefficients by Adaptive Scalar-FGLM, which asks for few
/// terms. `term` gets `indices` numbers, from 1 to 8, and gives what displays as an integer or a
/// fraction. It is called on this thread, and at most once for each index.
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
/// If an option is out of range, or a term is no number of the field. To find nothing is no error.
pub fn guess_adaptively<T: Display>(
    indices: usize,
    mut term: impl FnMut(&[u64]) -> T,
    options: &GuessOptions,
) -> Result<Recurrences, Error> {
    let GuessOptions { characteristic, order, cone, lattice, spare_rows, limit, seed } = options;
    let question = Question {
        order: order.parse().map_err(|cause: String| Error::bad_input(cause))?,
        cone: cone.clone(),
        lattice: lattice.clone(),
        confirmations: Some(*spare_rows),
        ..Question::default()
    };
    let mut function = |index: &[i32]| {
        let index: Vec<u64> = index.iter().map(|&i| i as u64).collect();
        read_term(&term(&index).to_string()).map_err(|cause| format!("at {index:?}: {cause}"))
    };
    let Queried { answer, queries } =
        guess_by_queries(indices, *characteristic, &question, *limit, *seed, &mut function)
            .map_err(Error::of)?;
    let notation = Notation::new(indices, *characteristic);
    Ok(Recurrences {
        relations: answer.relations.iter().map(|relation| notation.polynomial(relation)).collect(),
        confirmations: answer.relations.iter().map(|relation| relation.confirmations).collect(),
        is_complete: answer.is_complete,
        queries,
    })
}

/// How to [`guess_adaptively`]. By default: over the rationals, in grevlex.
#[derive(Clone, Debug)]
#[must_use]
pub struct GuessOptions {
    characteristic: u64,
    order: String,
    cone: Vec<Vec<i32>>,
    lattice: Vec<Vec<i32>>,
    spare_rows: u32,
    limit: usize,
    seed: u64,
}

impl Default for GuessOptions {
    fn default() -> Self {
        let (order, cone, lattice) = ("grevlex".into(), Vec::new(), Vec::new());
        Self { characteristic: 0, order, cone, lattice, spare_rows: 16, limit: 256, seed: 0 }
    }
}

impl GuessOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// 0 for the rationals, or a prime below 2^63.
    pub fn characteristic(self, characteristic: u64) -> Self {
        Self { characteristic, ..self }
    }

    /// `grevlex`, `lex`, `weighted:W1,W2,...` or `block:N1,N2,...`.
    pub fn order(self, order: &str) -> Self {
        Self { order: order.into(), ..self }
    }

    /// Adds a generator of the cone outside which no term is asked for.
    pub fn cone(mut self, generator: &[i32]) -> Self {
        self.cone.push(generator.into());
        self
    }

    /// Adds a generator of the lattice, one coset of which holds each relation's shifts.
    pub fn lattice(mut self, generator: &[i32]) -> Self {
        self.lattice.push(generator.into());
        self
    }

    /// At how many indices beyond the staircase S and its leading monomials L each relation is
    /// tested; 16 by default, and at most 65,536. With none, a generic table takes at most
    /// #2(S ∪ L) queries, but one that starts with zeros misleads.
    pub fn spare_rows(self, spare_rows: u32) -> Self {
        Self { spare_rows, ..self }
    }

    /// Gives up when the staircase has this many monomials; 256 by default, and at most 4,096.
    pub fn limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }

    /// The seed of the primes.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

/// What [`guess_adaptively`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recurrences {
    relations: Vec<String>,
    confirmations: Vec<u64>,
    is_complete: bool,
    queries: usize,
}

impl Recurrences {
    /// Polynomials in the shifts `x`, `y`, `z` (or `x1`, `x2`, …), by ascending leading monomial.
    pub fn relations(&self) -> &[String] {
        &self.relations
    }

    /// For each relation, at how many indices it holds beyond those that determine it.
    pub fn confirmations(&self) -> &[u64] {
        &self.confirmations
    }

    /// Whether the relations give all terms from finitely many.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// How many terms were asked for.
    pub fn queries(&self) -> usize {
        self.queries
    }
}
