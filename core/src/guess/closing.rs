//! The Scalar-FGLM that closes its staircase (Berthomieu and Faugère, 2017, algorithm 5): it also
//! tries the leads just outside the set T of its rows and columns.

use super::Point;
use super::hankel::{pivots, relations_on};
use super::ring::OperatorRing;
use super::segment::{square, testable_border};
use super::sparse::ShiftPolynomial;
use super::terms::Terms;

/// Runs the algorithm on the greatest square matrix that `segment` fills.
pub fn closing_scalar_fglm(ring: &OperatorRing, segment: &Terms) -> Vec<ShiftPolynomial> {
    close_staircase(ring, segment, square(segment))
}

/// The relations that hold on all of `monomials`, which are the first in grevlex. A lead that has
/// no such relation is left out, so the staircase may still be open.
pub fn close_staircase(
    ring: &OperatorRing,
    terms: &Terms,
    monomials: &[Point],
) -> Vec<ShiftPolynomial> {
    let useful: Vec<Point> = pivots(terms, monomials, monomials).map(|pivot| pivot.1).collect();
    relations_on(terms, monomials, &useful, &testable_border(ring, terms, &useful, monomials))
}
