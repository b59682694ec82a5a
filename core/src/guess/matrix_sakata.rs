//! The linear-algebra form of BMS (Berthomieu and Faugère, 2017, algorithm 2): a relation g is
//! tested at a row r by the product of the matrix H({r}, supp g) and the vector of g.

use super::ring::OperatorRing;
use super::sakata::Sakata;
use super::sparse::ShiftPolynomial;
use super::terms::Terms;

/// The relations that BMS finds on `segment`, which must consist of the first terms in grevlex.
pub fn matrix_sakata(ring: &OperatorRing, segment: &Terms) -> Vec<ShiftPolynomial> {
    Sakata::on_segment(ring, segment, |relation, row| {
        let (support, vector): (Vec<_>, Vec<u64>) = relation.0.iter().copied().unzip();
        let matrix: Option<Vec<u64>> = support.iter().map(|&s| segment.get(row + s)).collect();
        Some(segment.modulus.dot(&matrix?, &vector))
    })
}
