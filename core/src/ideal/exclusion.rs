//! Taking the zeros of a polynomial out of a system.

use crate::system::{Polynomial, System};
use serde::{Deserialize, Serialize};

/// The step from an ideal I to I : φ or I : φ^∞. With φ = 0 both give the unit ideal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Exclusion {
    pub operation: Operation,
    /// φ, in the variables and the field of the system.
    pub polynomial: Polynomial,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Operation {
    Colon,
    Saturation(Saturation),
}

/// How to saturate. All give the same ideal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Saturation {
    #[default]
    Automatic,
    F4sat,
    Rabinowitsch,
    /// Bayer's algorithm saturates only by a variable.
    Bayer,
}

impl Exclusion {
    /// Checks that the exclusion can be applied to `system`, and says why if it cannot.
    pub fn check(&self, system: &System) -> Result<(), String> {
        if !system.holds(&self.polynomial) {
            return Err("a polynomial is not in the system's ring".into());
        }
        let is_variable = self.polynomial.term_count() == 1 && self.polynomial.degree() == 1;
        match self.operation == Operation::Saturation(Saturation::Bayer) && !is_variable {
            true => Err("Bayer's algorithm saturates only by a variable".into()),
            false => Ok(()),
        }
    }
}
