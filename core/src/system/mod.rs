//! Polynomial systems as the user gave them.
//!
//! Text goes into [`read()`], or a family's name into [`example()`], and an expanded [`System`]
//! comes out. Read the types in this file first, and then the grammar in `read/expression.rs`.

mod display;
mod example;
mod read;
mod ring;
mod validation;

pub use example::{ExampleError, example};
pub(crate) use read::{Fault, is_line_end, quote};
pub use read::{ReadError, decode, read, read_polynomial};

use rug::Rational;
use serde::{Deserialize, Serialize};

/// The largest total degree of a monomial, in the input and in every computation.
pub const MAX_DEGREE: u32 = 32_767;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Term {
    /// The coefficient is not zero. Over a prime field it is an integer in `1..p`.
    pub coefficient: Rational,
    /// Each variable has an exponent, and their sum is at most [`MAX_DEGREE`].
    pub exponents: Vec<u16>,
}

/// A sum of terms with distinct monomials, which descend in grevlex. Zero has no terms.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Polynomial {
    pub terms: Vec<Term>,
}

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
        let equations = self.polynomials.iter().filter(|f| !f.terms.is_empty());
        let mut degrees: Vec<usize> = equations.map(|f| f.degree() as usize).collect();
        degrees.sort_unstable_by(|a, b| b.cmp(a));
        Some(degrees.get(..self.variables.len())?.iter().copied().fold(1, usize::saturating_mul))
    }
}
