//! Runs BMS, and the other algorithms that read a *segment*, on a table of any shape. A segment
//! consists of the first terms in grevlex, without a gap.
//!
//! The segment grows in rounds. Where it leaves the table, confirmed relations supply its terms.
//! The judge never sees the supplied terms.

use super::judge::{Guess, Judge};
use super::monomials::AscendingMonomials;
use super::ring::OperatorRing;
use super::sparse::ShiftPolynomial;
use super::staircase::StableStaircase;
use super::terms::Terms;
use super::{Monomial, Point};

/// No new round starts once a segment has this many stairs or terms, or a term of this degree.
#[derive(Clone, Copy)]
pub struct Limit {
    stairs: usize,
    terms: usize,
    degree: i64,
}

impl Limit {
    /// Polynomial Scalar-FGLM holds a polynomial as long as the segment for each stair.
    pub const STAIRS: Self = Self { stairs: 1024, terms: 1 << 16, degree: i64::MAX };
    /// The linear-algebra solver may eliminate a matrix for each term and lead.
    pub const RANKS: Self = Self { stairs: 256, ..Self::STAIRS };
    /// A square matrix has up to half as many rows as there are terms, whatever its rank.
    pub const SQUARE: Self = Self { stairs: usize::MAX, terms: 4096, degree: i64::MAX };
    /// The randomized reduction passes over the segment once for each degree.
    pub const DEGREE: Self = Self { stairs: usize::MAX, degree: 2048, ..Self::STAIRS };
}

/// Runs `algorithm` on ever longer segments, until the confirmed relations close the staircase, the
/// terms run out or a limit is reached. `algorithm` must give monic relations by ascending lead,
/// none of which has a multiple of another's lead.
pub fn on_segments(
    judge: &mut Judge,
    algorithm: fn(&OperatorRing, &Terms) -> Vec<ShiftPolynomial>,
    limit: Limit,
) {
    let (ring, terms) = (judge.ring, judge.terms);
    let Some(&last) = terms.points.last() else { return };
    let origin = terms.points.iter().fold(last, |least, &index| least.combine(index, i32::min));
    let (mut segment, mut monomials) = (Terms::empty(terms.modulus), AscendingMonomials::new(ring));
    while !ring.is_closed_by(judge.verdicts.leads()) {
        let length = segment.points.len();
        let relations: Vec<_> = judge.verdicts.confirmed.iter().map(Guess::relation).collect();
        while segment.points.len() < length + length / 2 + 16
            && let Some(index) =
                monomials.peek().map(|next| next.shift).filter(|&i| origin + i <= last)
            && let Some(term) =
                terms.get(origin + index).or_else(|| supply(&segment, &relations, index))
        {
            segment.push(index, term);
            monomials.next();
        }
        let Some(&end) = segment.points[length..].last() else { return };
        let stairs = submit(judge, &algorithm(ring, &segment), end);
        if stairs >= limit.stairs
            || segment.points.len() >= limit.terms
            || end.degree() >= limit.degree
        {
            judge.verdicts.reached_limit = !ring.is_closed_by(judge.verdicts.leads());
            return;
        }
    }
}

/// Computes the term at `index` from earlier ones, by the first relation whose lead divides it.
fn supply(segment: &Terms, relations: &[Vec<(Monomial, u64)>], index: Point) -> Option<u64> {
    let relation = relations.iter().find(|relation| relation[0].0.shift.divides(index))?;
    let rest = segment.residual(index - relation[0].0.shift, &relation[1..])?;
    Some(segment.modulus.neg(rest))
}

/// Puts the new relations of `basis` before the judge, and returns the number of its stairs up to
/// the segment's `end`.
fn submit(judge: &mut Judge, basis: &[ShiftPolynomial], end: Point) -> usize {
    let mut monomials = AscendingMonomials::new(judge.ring);
    basis.iter().for_each(|relation| monomials.exclude_multiples(relation.lead().into()));
    let stairs: Vec<Monomial> = monomials.take_while(|stair| stair.shift <= end).collect();
    for guess in basis.iter().map(|relation| relation.guess(&stairs)) {
        if !judge.verdicts.leads().any(|known| judge.ring.divides(&known, &guess.lead)) {
            judge.confirms(guess);
        }
    }
    stairs.len()
}

/// The greatest set T of first monomials whose matrix H(T, T) has all its terms in `segment`.
pub fn square(segment: &Terms) -> &[Point] {
    &segment.points[..segment.points.partition_point(|&shift| segment.has(shift + shift))]
}

/// The border of the least staircase that holds `useful`, without the leads that lack a term on one
/// of `rows`.
pub fn testable_border(
    ring: &OperatorRing,
    terms: &Terms,
    useful: &[Point],
    rows: &[Point],
) -> Vec<Point> {
    let staircase = StableStaircase::stabilize(useful, ring.indices);
    let is_testable = |&lead: &Point| rows.iter().all(|&row| terms.has(row + lead));
    staircase.border().iter().copied().filter(is_testable).collect()
}
