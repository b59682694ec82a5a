//! Adaptive BMS (Berthomieu's thesis, §4.2.3): a bound on the size of the staircase saves tests,
//! and so terms.
//!
//! If a relation first fails at a row outside the staircase, that row and the relation's lead both
//! join the staircase. So where the bound leaves no room for them, the relation holds untested.

use super::Point;
use super::monomials::AscendingMonomials;
use super::ring::OperatorRing;
use super::sakata::Sakata;
use super::sparse::ShiftPolynomial;
use super::staircase::StableStaircase;
use super::terms::Terms;
use crate::arithmetic::Modulus;
use std::iter::successors;

/// Runs BMS in grevlex up to the index `last`, or else until no test is left.
///
/// The result is that of BMS if the staircase has at most `bound` stairs. Otherwise it still has at
/// most `bound` stairs, and so one of its relations is false.
pub fn adaptive_sakata(
    ring: &OperatorRing,
    modulus: Modulus,
    bound: usize,
    last: Option<Point>,
    mut term: impl FnMut(Point) -> Option<u64>,
) -> Sakata {
    let mut state = Sakata::new(ring.indices, modulus);
    let mut rows =
        PossibleStairs { monomials: AscendingMonomials::new(ring), listed: vec![], bound };
    let mut test = |staircase: &StableStaircase, relation: &ShiftPolynomial, row: Point| {
        let may_fail = staircase.stairs().contains(&row)
            || staircase.has_room_for(&[row, relation.lead()], bound);
        may_fail.then(|| relation.residual(row, modulus, &mut term))?
    };
    let mut visited = None;
    while let Some(index) = rows.next_index(&state.staircase, visited)
        && last.is_none_or(|last| index <= last)
        && state.visit(index, bound, &mut test).is_some()
    {
        visited = Some(index);
    }
    state
}

/// The bounds to try in turn, where none is known. They grow by half, and the last is `limit`.
pub fn bounds(limit: usize) -> impl Iterator<Item = usize> {
    let next = move |&bound: &usize| (bound < limit).then(|| limit.min(bound + bound.div_ceil(2)));
    successors(Some(limit.min(1)), next)
}

/// The minimal relations that hold on `segment`, from the first bound that gives any. The segment
/// must consist of the first terms in grevlex, and its length bounds its staircase.
pub fn with_growing_bound(ring: &OperatorRing, segment: &Terms) -> Vec<ShiftPolynomial> {
    let last = segment.points.last().copied().unwrap_or_default();
    let run = |bound| adaptive_sakata(ring, segment.modulus, bound, Some(last), |i| segment.get(i));
    let mut bases = bounds(segment.points.len()).map(|bound| run(bound).relations);
    bases.find(|basis| basis.iter().all(|g| g.holds_on(segment))).unwrap_or_default()
}

/// The shifts that a staircase within the bound could hold. Only these rows are ever tested, and
/// they are finitely many.
struct PossibleStairs<'a> {
    monomials: AscendingMonomials<'a>,
    /// The first of them, ascending. Some may have lost their room since they were listed.
    listed: Vec<Point>,
    bound: usize,
}

impl PossibleStairs<'_> {
    /// The least index after `visited` that is the sum of a lead and a possible stair.
    fn next_index(&mut self, staircase: &StableStaircase, visited: Option<Point>) -> Option<Point> {
        let next_for = |&lead: &Point| {
            let is_visited = |row: &Point| Some(lead + *row) <= visited;
            while self.listed.last().is_none_or(is_visited) {
                self.list_next(staircase)?;
            }
            Some(lead + self.listed[self.listed.partition_point(is_visited)])
        };
        staircase.border().iter().filter_map(next_for).min()
    }

    /// Lists or excludes one more monomial. Returns `None` if there is none left.
    fn list_next(&mut self, staircase: &StableStaircase) -> Option<()> {
        let next = self.monomials.peek()?;
        match staircase.has_room_for(&[next.shift], self.bound) {
            true => self.listed.push(self.monomials.next()?.shift),
            false => self.monomials.exclude_multiples(next),
        }
        Some(())
    }
}
