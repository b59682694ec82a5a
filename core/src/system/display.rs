//! Systems as text, in the form that both polyfleet and msolve read.

use super::{Polynomial, SparseTerm, System};
use std::fmt::{self, Display, Formatter};

/// A system displays as a whole file, with its last line end.
impl Display for System {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.write_unended(f)?;
        writeln!(f)
    }
}

impl System {
    pub(super) fn write_unended(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}\n{}", self.variables.join(","), self.characteristic)?;
        for (index, polynomial) in self.polynomials.iter().enumerate() {
            let separator = if index == 0 { "" } else { "," };
            write!(f, "{separator}\n{}", polynomial.display(&self.variables))?;
        }
        // A file needs a polynomial, and zero changes no ideal.
        f.write_str(if self.polynomials.is_empty() { "\n0" } else { "" })
    }
}

impl Polynomial {
    /// Displays the polynomial in these variables, as in `3/2*x^2*y-1`.
    pub fn display<'a>(&'a self, variables: &'a [String]) -> impl Display + 'a {
        Named { polynomial: self, variables }
    }
}

struct Named<'a> {
    polynomial: &'a Polynomial,
    variables: &'a [String],
}

impl Display for Named<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if self.polynomial.is_zero() {
            return f.write_str("0");
        }
        for (index, SparseTerm { coefficient, powers }) in
            self.polynomial.sparse_terms().enumerate()
        {
            if coefficient.is_negative() {
                f.write_str("-")?;
            } else if index > 0 {
                f.write_str("+")?;
            }
            let magnitude = coefficient.as_abs();
            let mut times = "";
            if *magnitude != 1 || powers.is_empty() {
                write!(f, "{}", *magnitude)?;
                times = "*";
            }
            for (variable, exponent) in powers {
                let name = &self.variables[usize::from(variable)];
                match exponent {
                    1 => write!(f, "{times}{name}")?,
                    _ => write!(f, "{times}{name}^{exponent}")?,
                }
                times = "*";
            }
        }
        Ok(())
    }
}
