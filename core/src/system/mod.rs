//! Polynomial systems as the user gave them.
//!
//! A file in msolve's format goes into [`read()`], or a family's name into [`example()`], and an
//! expanded [`System`] comes out. Any other text goes into [`read_problem`], and `rewrite` reduces
//! it to the polynomials of a [`Problem`]. Read the types in this file first, and then the grammar
//! in `read/expression.rs`.

mod display;
mod example;
mod polynomial;
mod problem;
mod read;
mod rewrite;
mod ring;
mod validation;

pub(crate) use example::subsets;
pub use example::{ExampleError, example};
pub(crate) use polynomial::SharedMonomials;
pub use polynomial::{MAX_DEGREE, Polynomial, Powers, SparseTerm, Term};
pub use problem::{Added, Branch, Condition, Meaning, Problem, Source, Unknown};
pub(crate) use read::{Fault, is_line_end, quote};
pub use read::{ProblemError, ReadError, Settings, decode, read, read_polynomial, read_problem};

use serde::{Deserialize, Serialize};

const MAX_VARIABLES: usize = 4096;

/// Polynomials that are to vanish, with the ring that they lie in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct System {
    /// There is at least one variable, and the names are distinct.
    pub variables: Vec<String>,
    /// The characteristic is zero, or a prime below 2^63.
    pub characteristic: u64,
    pub polynomials: Vec<Polynomial>,
}

impl System {
    /// The product of the n largest degrees, in n variables, capped at `usize::MAX`.
    ///
    /// It bounds the sum of the multiplicities of the isolated solutions, and also the number of
    /// irreducible components of all dimensions together. It is `None` if fewer than n equations
    /// are not zero, and then no solution is isolated.
    pub fn bezout_bound(&self) -> Option<usize> {
        let equations = self.polynomials.iter().filter(|f| !f.is_zero());
        let mut degrees: Vec<usize> = equations.map(|f| f.degree() as usize).collect();
        degrees.sort_unstable_by(|a, b| b.cmp(a));
        Some(degrees.get(..self.variables.len())?.iter().copied().fold(1, usize::saturating_mul))
    }
}
