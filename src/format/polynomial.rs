//! Polynomials as text. A basis may print as hundreds of megabytes, so each monomial is spelled
//! once, and the threads share the numbers of each polynomial.

use rayon::prelude::*;
use rug::{Integer, Rational};
use serde::{Serialize, Serializer};
use std::fmt::{self, Display, Formatter, Write};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// `x^2 - 3*y`
    Spaced,
    /// `x^2-3*y`
    Compact,
    /// `1*x^2+4*y^1`, as msolve writes over a prime field.
    Explicit,
}

impl Style {
    /// Appends a term: a number with its sign, and a monomial, which is empty for 1.
    pub fn push_term(self, text: &mut String, is_first: bool, number: &str, monomial: &str) {
        let magnitude = number.trim_start_matches('-');
        text.push_str(match (number.starts_with('-'), is_first, self) {
            (false, true, _) => "",
            (false, false, Self::Spaced) => " + ",
            (false, false, _) => "+",
            (true, false, Self::Spaced) => " - ",
            (true, ..) => "-",
        });
        if monomial.is_empty() {
            text.push_str(magnitude);
        } else if magnitude != "1" || self == Self::Explicit {
            text.extend([magnitude, "*"]);
        }
        text.push_str(monomial);
    }

    /// Empty for 1.
    pub fn monomial(self, variables: &[String], exponents: &[u16]) -> String {
        let mut text = String::new();
        for (name, &exponent) in variables.iter().zip(exponents).filter(|(_, e)| **e > 0) {
            text.extend([if text.is_empty() { "" } else { "*" }, name]);
            if exponent > 1 || self == Self::Explicit {
                write!(text, "^{exponent}").expect("a string takes any text");
            }
        }
        text
    }
}

/// The monomials that some polynomials share, as text. It works on the current rayon pool.
pub struct Spelling {
    style: Style,
    monomials: Vec<String>,
}

impl Spelling {
    pub fn new(style: Style, variables: &[String], monomials: &[Vec<u16>]) -> Self {
        let spell = |exponents: &Vec<u16>| style.monomial(variables, exponents);
        Self { style, monomials: monomials.par_iter().map(spell).collect() }
    }

    /// The sum of `terms`, each the place of a monomial and its coefficient, over `denominator`.
    pub fn of<'a>(&'a self, terms: &'a [(u32, Integer)], denominator: &'a Integer) -> Spelled<'a> {
        Spelled { spelling: self, terms, denominator }
    }
}

/// Displays, and serializes as a string, with each coefficient in lowest terms.
pub struct Spelled<'a> {
    spelling: &'a Spelling,
    terms: &'a [(u32, Integer)],
    denominator: &'a Integer,
}

impl Spelled<'_> {
    /// Puts the coefficient with this numerator in `number`, whose memory serves many terms.
    fn spell(&self, numerator: &Integer, number: &mut String) {
        number.clear();
        if *self.denominator != 1 {
            *number = Rational::from((numerator, self.denominator)).to_string_radix(10);
        } else if let Some(small) = numerator.to_i64() {
            write!(number, "{small}").expect("a string takes any text");
        } else {
            *number = numerator.to_string_radix(10);
        }
    }
}

impl Display for Spelled<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if self.terms.is_empty() {
            return f.write_str("0");
        }
        let Spelling { style, monomials } = self.spelling;
        let pieces = self.terms.par_iter().enumerate().fold(
            <(String, String)>::default,
            |(mut text, mut number), (index, (monomial, numerator))| {
                self.spell(numerator, &mut number);
                style.push_term(&mut text, index == 0, &number, &monomials[*monomial as usize]);
                (text, number)
            },
        );
        pieces.collect::<Vec<_>>().iter().try_for_each(|(text, _)| f.write_str(text))
    }
}

impl Serialize for Spelled<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
