//! The options of guessing.

use super::call::{CallOptions, call_setters};
use polyfleet_coordinator::Error as RunError;
use polyfleet_core::guess::Question;

/// How to [`guess`](crate::api::guess) or [`guess_adaptively`](crate::api::guess_adaptively). By
/// default, the relations have constant rational coefficients and the order is grevlex.
#[derive(Clone, Debug)]
#[must_use]
pub struct GuessOptions {
    pub(super) characteristic: u64,
    order: String,
    algorithm: Option<String>,
    /// The order and the algorithm of this question are placeholders for the two texts above.
    question: Question,
    pub(super) spare_rows: u32,
    pub(super) limit: usize,
    pub(super) call: CallOptions,
}

impl Default for GuessOptions {
    fn default() -> Self {
        Self {
            characteristic: 0,
            order: "grevlex".into(),
            algorithm: None,
            question: Question::default(),
            spare_rows: 16,
            limit: 256,
            call: CallOptions::default(),
        }
    }
}

impl GuessOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The characteristic of the field: 0 for the rationals, or a prime below 2^63.
    pub fn characteristic(self, characteristic: u64) -> Self {
        Self { characteristic, ..self }
    }

    /// The monomial order on the shifts: `grevlex`, `lex`, `weighted:W1,W2,...` or
    /// `block:N1,N2,...`.
    pub fn order(self, order: &str) -> Self {
        Self { order: order.into(), ..self }
    }

    /// Adds a generator of the cone outside which no term is used.
    pub fn cone(mut self, generator: &[i32]) -> Self {
        self.question.cone.push(generator.into());
        self
    }

    /// Adds a generator of the lattice, one coset of which holds each relation's shifts.
    pub fn lattice(mut self, generator: &[i32]) -> Self {
        self.question.lattice.push(generator.into());
        self
    }

    /// The algorithm of `guess`: `bm`, `bms`, `scalar-fglm`, `polynomial`, `randomized-bm`,
    /// `matrix-bms`, `linear-algebra`, `closing-scalar-fglm`, `multiblock-hankel`, `adaptive`,
    /// `adaptive-bms` or `adaptive-polynomial`. The default is `bm` where it applies, and
    /// `scalar-fglm` elsewhere. `guess_adaptively` takes the last three, and `adaptive` by default.
    pub fn algorithm(self, algorithm: &str) -> Self {
        Self { algorithm: Some(algorithm.into()), ..self }
    }

    /// Lets `guess` find coefficients that are polynomials in the indices, up to this total degree.
    pub fn degree(mut self, degree: u32) -> Self {
        self.question.degree = degree.min(Question::ANY_DEGREE - 1);
        self
    }

    /// Lets `guess` choose the degree. A sequence gets the recurrence with the fewest coefficients.
    pub fn any_degree(mut self) -> Self {
        self.question.degree = Question::ANY_DEGREE;
        self
    }

    /// Whether `guess` adds the relations that a Gröbner basis of the guessed ones shows.
    pub fn hybrid(mut self, hybrid: bool) -> Self {
        self.question.hybrid = hybrid;
        self
    }

    /// How many terms must confirm a relation for `guess` to give it. The default is 2, and more
    /// modulo a prime below 64. With 0, relations that the terms force are given too.
    pub fn confirmations(mut self, confirmations: u32) -> Self {
        self.question.confirmations = Some(confirmations);
        self
    }

    /// At how many indices beyond the staircase S and its leading monomials L `guess_adaptively`
    /// tests each relation. The default is 16, and the limit 65,536. With none, `adaptive` takes
    /// at most #2(S ∪ L) queries of a generic table, but one that starts with zeros misleads.
    pub fn spare_rows(self, spare_rows: u32) -> Self {
        Self { spare_rows, ..self }
    }

    /// Makes `guess_adaptively` give up when the staircase has this many monomials. The default is
    /// 256, and the limit 4,096.
    pub fn limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }

    call_setters!();

    pub(super) fn question(&self) -> Result<Question, RunError> {
        let algorithm = self.algorithm.as_deref().map(str::parse).transpose();
        Ok(Question {
            algorithm: algorithm.map_err(RunError::Usage)?,
            order: self.order.parse().map_err(RunError::Usage)?,
            ..self.question.clone()
        })
    }
}
