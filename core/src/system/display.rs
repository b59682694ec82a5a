//! Systems as text, in the form that both polyfleet and msolve read.

use super::{Polynomial, System, Term};
use std::fmt::{self, Display, Formatter};

/// A system displays as a whole file, with its last line end.
impl Display for System {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}\n{}", self.variables.join(","), self.characteristic)?;
        for (index, polynomial) in self.polynomials.iter().enumerate() {
            let separator = if index == 0 { "" } else { "," };
            write!(f, "{separator}\n{}", polynomial.display(&self.variables))?;
        }
        // A file needs a polynomial, and zero changes no ideal.
        f.write_str(if self.polynomials.is_empty() { "\n0\n" } else { "\n" })
    }
}

impl Polynomial {
    /// Displays the polynomial in these variables, as in `3/2*x^2*y-1`.
    pub fn display<'a>(&'a self, variables: &'a [String]) -> impl Display + 'a {
        Named { terms: &self.terms, variables }
    }
}

struct Named<'a> {
    terms: &'a [Term],
    variables: &'a [String],
}

impl Display for Named<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if self.terms.is_empty() {
            return f.write_str("0");
        }
        for (index, Term { coefficient, exponents }) in self.terms.iter().enumerate() {
            if coefficient.is_negative() {
                f.write_str("-")?;
            } else if index > 0 {
                f.write_str("+")?;
            }
            let magnitude = coefficient.as_abs();
            let mut times = "";
            if *magnitude != 1 || exponents.iter().all(|&e| e == 0) {
                write!(f, "{}", *magnitude)?;
                times = "*";
            }
            for (name, &exponent) in self.variables.iter().zip(exponents) {
                match exponent {
                    0 => continue,
                    1 => write!(f, "{times}{name}")?,
                    _ => write!(f, "{times}{name}^{exponent}")?,
                }
                times = "*";
            }
        }
        Ok(())
    }
}
