//! Polynomial systems as the user gave them.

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
    /// Not zero. Over a prime field, an integer in `1..p`.
    pub coefficient: Rational,
    /// One for each variable; their sum is at most [`MAX_DEGREE`].
    pub exponents: Vec<u16>,
}

/// Terms with distinct monomials, descending in grevlex. Zero has none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Polynomial {
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct System {
    /// At least one, all distinct.
    pub variables: Vec<String>,
    /// Zero, or a prime below 2^63.
    pub characteristic: u64,
    pub polynomials: Vec<Polynomial>,
}
