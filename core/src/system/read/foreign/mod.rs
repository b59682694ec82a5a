//! The files of other solvers, which are known by their content.
//!
//! A text goes into [`outline`], and the places of its polynomials come out. Each file here has
//! one format, and leaves the polynomials to the parser.

mod bertini;
mod phcpack;
mod symbolic_data;
#[cfg(test)]
mod tests;

use super::error::Fault;
use super::outline::Outline;

/// The outline of a text that is in one of the formats, or `None`.
pub(super) fn outline(text: &str) -> Option<Result<Outline<'_>, Fault>> {
    if symbolic_data::is_xml(text) {
        return Some(symbolic_data::outline(text));
    }
    if bertini::is_input(text) {
        return Some(bertini::outline(text));
    }
    phcpack::FirstLine::of(text).map(|first_line| first_line.outline(text))
}
