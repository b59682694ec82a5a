//! The linear-algebra solver (Berthomieu and Faugère, 2017, algorithm 4). It visits the indices as
//! BMS does, but finds the staircase by ranks of multi-Hankel matrices, and combines no relations.

use super::Point;
use super::hankel::relations_on;
use super::ring::OperatorRing;
use super::sparse::ShiftPolynomial;
use super::staircase::StableStaircase;
use super::terms::Terms;
use crate::cancel;
use rustc_hash::FxHashMap;

/// Minimal relations that hold on `segment`, by ascending lead. The segment must consist of the
/// first terms in grevlex.
pub fn linear_algebra_solver(ring: &OperatorRing, segment: &Terms) -> Vec<ShiftPolynomial> {
    let mut staircase = StableStaircase::empty(ring.indices);
    // While a lead's last solution fits each new row, its column cannot raise the rank.
    let mut solutions = FxHashMap::<Point, ShiftPolynomial>::default();
    for &index in &segment.points {
        cancel::poll();
        let mut spans = Vec::new();
        for &lead in staircase.border().iter().filter(|lead| lead.divides(index)) {
            let row = index - lead;
            let residual =
                |g: &ShiftPolynomial| g.residual(row, segment.modulus, |i| segment.get(i));
            if solutions.get(&lead).and_then(residual) != Some(0) {
                match solve(segment, &staircase, lead, index) {
                    Some(relation) => drop(solutions.insert(lead, relation)),
                    None => spans.push(row),
                }
            }
        }
        spans.into_iter().for_each(|span| staircase.insert(span));
    }
    let last = segment.points.last().copied().unwrap_or_default();
    staircase.border().iter().filter_map(|&lead| solve(segment, &staircase, lead, last)).collect()
}

/// A relation with this lead that holds up to `index`, or `None` if the lead's column raises the
/// rank. Only lesser stairs are columns: a greater one would become the relation's lead.
fn solve(
    segment: &Terms,
    staircase: &StableStaircase,
    lead: Point,
    index: Point,
) -> Option<ShiftPolynomial> {
    let rows = &segment.points[..segment.points.partition_point(|&row| row + lead <= index)];
    let stairs: Vec<Point> = staircase.stairs().range(..lead).copied().collect();
    relations_on(segment, rows, &stairs, &[lead]).pop()
}
