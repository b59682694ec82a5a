//! The input of solving and of Gröbner bases.

use super::error::Error;
use polyfleet_core::system;
use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

/// Polynomial equations, with their variables and their field.
///
/// Its text has the variables on one line, the characteristic (0 or a prime below 2^63) on the
/// next, and then polynomials or equations, separated by commas. It displays expanded, in that
/// form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct System(pub(super) system::System);

impl System {
    /// Reads the contents of a file, in UTF-8, UTF-16 or UTF-32. For a string, use [`str::parse`].
    ///
    /// # Errors
    ///
    /// It fails if the text is wrong, ambiguous or beyond a limit. The message shows the line.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        system::read(bytes).map(Self).map_err(|error| Error::bad_input(error.to_string()))
    }

    /// The variables, in the order that the coordinates of every solution follow.
    pub fn variables(&self) -> &[String] {
        &self.0.variables
    }

    /// The characteristic: 0 for the rationals, or the size of the prime field.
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
