//! Polynomials as text. A basis may print as hundreds of megabytes, so each monomial is written
//! once, and the threads share the numbers of each polynomial.

use super::words::{is_in_pool, map_all};
use crate::report::BasisReport;
use polyfleet_core::bases::Scaled;
use rayon::prelude::*;
use rug::{Integer, Rational};
use serde::{Serialize, Serializer};
use std::fmt::{self, Display, Formatter, Write};

/// How signs, and coefficients and exponents of 1, are written.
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

    /// A monomial as text, which is empty for 1.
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

/// The monomials that the polynomials of a basis share, as text.
pub struct MonomialNames {
    style: Style,
    monomials: Vec<String>,
}

impl MonomialNames {
    pub fn new(style: Style, report: &BasisReport) -> Self {
        let name = |exponents: &Vec<u16>| style.monomial(report.variables(), exponents);
        Self { style, monomials: map_all(&report.answer.monomials, name) }
    }

    /// The sum of `terms`, each the place of a monomial and its coefficient, over `denominator`.
    pub fn polynomial<'a>(
        &'a self,
        terms: &'a [(u32, Integer)],
        denominator: &'a Integer,
    ) -> PolynomialText<'a> {
        PolynomialText { names: self, terms, denominator }
    }

    /// Each of `polynomials` over its own denominator.
    pub fn exactly<'a>(&'a self, polynomials: &'a [Scaled]) -> Vec<PolynomialText<'a>> {
        polynomials.iter().map(|f| self.polynomial(&f.terms, &f.denominator)).collect()
    }
}

/// A polynomial that displays, and serializes as a string, with each coefficient in lowest terms.
pub struct PolynomialText<'a> {
    names: &'a MonomialNames,
    terms: &'a [(u32, Integer)],
    denominator: &'a Integer,
}

impl PolynomialText<'_> {
    /// Puts the coefficient with this numerator in `number`, whose memory serves many terms.
    fn write_coefficient(&self, numerator: &Integer, number: &mut String) {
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

impl Display for PolynomialText<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if self.terms.is_empty() {
            return f.write_str("0");
        }
        let MonomialNames { style, monomials } = self.names;
        let append = |(mut text, mut number): (String, String), (index, term): (usize, _)| {
            let (monomial, numerator): &(u32, Integer) = term;
            self.write_coefficient(numerator, &mut number);
            style.push_term(&mut text, index == 0, &number, &monomials[*monomial as usize]);
            (text, number)
        };
        let pieces = match is_in_pool() {
            true => self.terms.par_iter().enumerate().fold(Default::default, append).collect(),
            false => vec![self.terms.iter().enumerate().fold(Default::default(), append)],
        };
        pieces.iter().try_for_each(|(text, _)| f.write_str(text))
    }
}

impl Serialize for PolynomialText<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
