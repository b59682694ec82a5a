//! The library's entry, and its input.

mod answer;
mod guess;
mod options;

pub use answer::Answer;
pub use guess::{GuessOptions, Recurrences, guess_adaptively};
pub use options::Options;

use crate::report::Report;
use crate::run::{self, RunError};
use polyfleet_core::solve::{Method, SolveJob};
use polyfleet_core::system;
use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

/// Finds the dimension, the degree and the solutions of `system`. Blocks until they are known.
///
/// # Errors
///
/// If an option is out of range or does not suit the system, if the system is beyond a limit of the
/// solver, or if the computation fails. A system without solutions is no error.
pub fn solve(system: &System, options: &Options) -> Result<Answer, Error> {
    let system = &system.0;
    options.check(system).map_err(Error)?;
    let exclusions = options.exclusions(system).map_err(Error)?;
    let seed = options.seed.unwrap_or_else(|| run::default_seed(system, &exclusions, &[]));
    let job = SolveJob {
        system: system.clone(),
        exclusions,
        seed,
        first_prime: None,
        method: Method::default(),
    };
    let report = |finished| Report::new(&job, finished, options.wanted, |_| ());
    run::execute_privately(run::SOLVE, &job, options.threads, report).map(Answer).map_err(Error)
}

/// Polynomial equations, with their variables and their field.
///
/// Its text has the variables on one line, the characteristic (0 or a prime below 2^63) on the next,
/// and then polynomials or equations, separated by commas. It displays expanded, in that form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct System(system::System);

impl System {
    /// Reads the contents of a file, in UTF-8 or UTF-16. For a string, use [`str::parse`].
    ///
    /// # Errors
    ///
    /// If the text is wrong, ambiguous or beyond a limit. The message shows the line.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        system::read(bytes).map(Self).map_err(|error| Error(RunError::Usage(error.to_string())))
    }

    /// The variables, in the order that the coordinates of every solution follow.
    pub fn variables(&self) -> &[String] {
        &self.0.variables
    }

    /// 0 for the rationals, or the size of the prime field.
    pub fn characteristic(&self) -> u64 {
        self.0.characteristic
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
        self.0.fmt(f)
    }
}

/// Why there is no answer. It displays as a message for people.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(RunError);

impl Error {
    /// Whether the input or the options were refused, as opposed to a computation that failed.
    pub fn is_bad_input(&self) -> bool {
        matches!(self.0, RunError::Usage(_))
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}
