//! What computing a Gröbner basis gives.

use crate::format::polynomial::Style;
use crate::format::{Format, display};
use crate::report::BasisReport;
use polyfleet_core::bases::Scaled;
use rug::Rational;
use std::fmt::{self, Debug, Display, Formatter};
use std::io::{self, Write};

/// What [`groebner`](crate::api::groebner) found. It displays as `polyfleet groebner` prints it.
#[derive(Clone)]
pub struct Basis {
    report: BasisReport,
    dimension: Option<usize>,
    degree: Option<u64>,
}

impl Basis {
    /// The variables that were not eliminated, in the order that all exponents follow.
    pub fn variables(&self) -> &[String] {
        self.report.variables()
    }

    /// The monic polynomials of the reduced basis, by ascending leading monomial. With
    /// [`leading`](crate::api::GroebnerOptions::leading), each is only that monomial.
    pub fn polynomials(&self) -> Vec<Polynomial<'_>> {
        self.list(&self.report.answer.basis)
    }

    /// The normal form of each polynomial that was given to
    /// [`reduce`](crate::api::GroebnerOptions::reduce), in the same order.
    pub fn normal_forms(&self) -> Vec<Polynomial<'_>> {
        self.list(&self.report.answer.remainders)
    }

    /// The dimension of the ideal, or `None` for the unit ideal.
    pub fn dimension(&self) -> Option<usize> {
        self.dimension
    }

    /// The degree of the ideal. It is `None` from 2^64 on; the JSON has it even then.
    pub fn degree(&self) -> Option<u64> {
        self.degree
    }

    /// Writes the document of `polyfleet groebner --format json`, which also has the Hilbert series
    /// and the evidence.
    ///
    /// # Errors
    ///
    /// It fails if `out` does. The writes are small, so `out` should be buffered.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        Format::Json.write_basis(&mut out, &self.report)
    }

    pub(super) fn new(report: BasisReport) -> Self {
        let series = report.answer.hilbert_series();
        let dimension = (!report.is_unit_ideal()).then_some(series.dimension);
        Self { report, dimension, degree: series.degree().to_u64() }
    }

    fn list<'a>(&'a self, polynomials: &'a [Scaled]) -> Vec<Polynomial<'a>> {
        polynomials.iter().map(|scaled| Polynomial { report: &self.report, scaled }).collect()
    }
}

impl Display for Basis {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        display(f, |out| Format::Text.write_basis(out, &self.report))
    }
}

impl Debug for Basis {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.debug_struct("Basis")
            .field("length", &self.report.answer.basis.len())
            .field("dimension", &self.dimension)
            .field("degree", &self.degree)
            .finish_non_exhaustive()
    }
}

/// A polynomial of a [`Basis`]. It displays as in `x^2-3/2*y`, which a system may contain.
#[derive(Clone, Copy)]
pub struct Polynomial<'a> {
    report: &'a BasisReport,
    scaled: &'a Scaled,
}

impl<'a> Polynomial<'a> {
    /// The terms, by descending monomial. Each has a coefficient in lowest terms, such as `-3/2`,
    /// and an exponent for each of the basis's [`variables`](Basis::variables). Zero has no terms.
    pub fn terms(self) -> impl ExactSizeIterator<Item = (String, &'a [u16])> {
        let Scaled { terms, denominator } = self.scaled;
        terms.iter().map(move |(monomial, numerator)| {
            let exponents = &self.report.answer.monomials[*monomial as usize];
            (Rational::from((numerator, denominator)).to_string(), &exponents[..])
        })
    }
}

impl Display for Polynomial<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (style, mut text) = (Style::Compact, String::new());
        for (index, (coefficient, exponents)) in self.terms().enumerate() {
            let monomial = style.monomial(self.report.variables(), exponents);
            style.push_term(&mut text, index == 0, &coefficient, &monomial);
        }
        f.write_str(if text.is_empty() { "0" } else { &text })
    }
}

impl Debug for Polynomial<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        Display::fmt(self, f)
    }
}
