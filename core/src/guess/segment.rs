//! Runs BMS and Polynomial Scalar-FGLM on a table of any shape. Both read a *segment*: the first
//! terms in grevlex, without a gap.
//!
//! The segment grows in rounds. Where it leaves the table, confirmed relations supply its terms.
//! The judge never sees the supplied terms.

use super::judge::{Guess, Judge};
use super::monomials::AscendingMonomials;
use super::ring::OperatorRing;
use super::sparse::ShiftPolynomial;
use super::terms::Terms;
use super::{Monomial, Point};

/// Polynomial Scalar-FGLM holds a polynomial as long as the segment for each stair.
const MOST_TERMS: usize = 1 << 16;
const MOST_STAIRS: usize = 1024;

/// Runs `algorithm` on ever longer segments, until the confirmed relations close the staircase, the
/// terms run out or a limit is reached. `algorithm` must give a reduced basis, by ascending lead.
pub fn on_segments(
    judge: &mut Judge,
    algorithm: fn(&OperatorRing, &Terms) -> Vec<ShiftPolynomial>,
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
        if segment.points.len() == length {
            return;
        }
        let stairs = submit(judge, &algorithm(ring, &segment));
        if stairs >= MOST_STAIRS || segment.points.len() >= MOST_TERMS {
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

/// Puts the new relations of `basis` before the judge, and returns the size of its staircase.
fn submit(judge: &mut Judge, basis: &[ShiftPolynomial]) -> usize {
    let mut monomials = AscendingMonomials::new(judge.ring);
    basis.iter().for_each(|relation| monomials.exclude_multiples(relation.lead().into()));
    let stairs: Vec<Monomial> = monomials.collect();
    for relation in basis {
        let lead = Monomial::from(relation.lead());
        let stairs = stairs[..stairs.partition_point(|stair| *stair < lead)].to_vec();
        let coefficient = |stair: &Monomial| {
            let place = relation.0.binary_search_by(|term| stair.shift.cmp(&term.0));
            place.map_or(0, |place| relation.0[place].1)
        };
        let coefficients = stairs.iter().map(coefficient).collect();
        if !judge.verdicts.leads().any(|known| judge.ring.divides(&known, &lead)) {
            judge.confirms(Guess { lead, stairs, coefficients, ..Guess::default() });
        }
    }
    stairs.len()
}
