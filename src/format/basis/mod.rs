//! Gröbner bases as text, as JSON, and as msolve prints them.

mod json;
mod msolve;
mod text;

use super::Format;
use super::polynomial::{Spelled, Spelling, Style};
use crate::report::BasisReport;
use polyfleet_core::bases::Scaled;
use std::io::{self, Write};

/// Runs on the current rayon pool.
pub fn write(format: Format, out: &mut dyn Write, report: &BasisReport) -> io::Result<()> {
    match format {
        Format::Text => text::write(out, report),
        Format::Json => json::write(out, report),
        Format::Msolve => msolve::write(out, report),
    }
}

fn spelling(style: Style, report: &BasisReport) -> Spelling {
    Spelling::new(style, report.variables(), &report.answer.monomials)
}

fn exactly<'a>(spelling: &'a Spelling, polynomials: &'a [Scaled]) -> Vec<Spelled<'a>> {
    polynomials.iter().map(|f| spelling.of(&f.terms, &f.denominator)).collect()
}
