//! The input of solving and of Gröbner bases.

use super::error::Error;
use crate::jobs;
use polyfleet_core::system::{Problem, Settings};
use rug::Rational;
use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

/// The bounds of a system that is not worth a second thread.
const MOST_TINY_SOLUTIONS: u32 = 16;
const MOST_TINY_TERMS: usize = 100;

/// Equations and conditions, with their unknowns and their field.
///
/// Its text is in any notation that `polyfleet solve` reads, such as `x^2 + y^2 = 4, y = 1/x, x > 0`.
/// It may start with the variables on one line and the characteristic (0 or a prime below 2^63) on
/// the next. It displays in that form, as the polynomials that are solved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct System {
    pub(super) problem: Problem,
    variables: Vec<String>,
}

impl System {
    /// Reads the contents of a file, in UTF-8, UTF-16 or UTF-32. For a string, use [`str::parse`].
    ///
    /// # Errors
    ///
    /// It fails if the text is wrong, ambiguous or beyond a limit. The message shows the line.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::read(bytes, &ReadOptions::new())
    }

    /// The same, with `options` in place of what the text declares.
    ///
    /// ```
    /// use polyfleet::{ReadOptions, System};
    ///
    /// let system = System::read(b"a*x^2 = y", &ReadOptions::new().set("a", "1/2").variables(["y", "x"]))?;
    /// assert_eq!(system.to_string(), "y,x\n0\n1/2*x^2-y\n");
    /// # Ok::<(), polyfleet::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It also fails if an option is wrong, or sets a name that does not occur.
    pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Self, Error> {
        let problem = jobs::read_problem(bytes, &options.0, "", "").map_err(Error::of)?;
        Ok(Self { variables: problem.meaning.names(), problem })
    }

    /// The unknowns, in the order that the coordinates of every solution follow.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The characteristic: 0 for the rationals, or the size of the prime field.
    pub fn characteristic(&self) -> u64 {
        self.problem.system.characteristic
    }

    /// Whether a job on it takes about a millisecond, by its Bézout number and its size.
    pub(super) fn is_tiny(&self) -> bool {
        let polynomials = &self.problem.system.polynomials;
        let degrees = polynomials.iter().map(|f| f.degree().max(1));
        let is_short =
            |c: Rational| c.numer().significant_bits().max(c.denom().significant_bits()) <= 64;
        degrees.fold(1, u32::saturating_mul) <= MOST_TINY_SOLUTIONS
            && polynomials.iter().map(|f| f.term_count()).sum::<usize>() <= MOST_TINY_TERMS
            && polynomials.iter().flat_map(|f| f.coefficients()).all(is_short)
    }
}

impl FromStr for System {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::from_bytes(text.as_bytes())
    }
}

impl Display for System {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.problem.fmt(f)
    }
}

/// What is said of a [`System`] beside its text. By default the unknowns are the names that occur,
/// and the field is Q.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReadOptions(Settings);

impl ReadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The unknowns, in the order of the answer. Any other name needs a value.
    pub fn variables(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let names: Vec<String> = names.into_iter().map(|name| name.as_ref().into()).collect();
        self.0.variables = Some(names.join(","));
        self
    }

    /// The field: 0 for the rationals, or a prime below 2^63.
    pub fn characteristic(mut self, characteristic: u64) -> Self {
        self.0.characteristic = Some(characteristic);
        self
    }

    /// Gives the parameter `name` a constant value, such as `2`, `1/3` or `sqrt(2)`.
    pub fn set(mut self, name: &str, value: &str) -> Self {
        self.0.values.push(format!("{name}={value}"));
        self
    }
}
