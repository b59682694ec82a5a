//! Scalar-FGLM on one sequence with polynomial coefficients. Its matrix is a row of Hankel blocks,
//! so an order basis finds the first dependent column without building it.

use super::judge::Judge;
use super::order_basis::{Sequence, least_lead, least_relation};
use super::scalar::scalar_fglm;
use super::terms::Terms;
use super::{Point, Question};
use crate::progress::Observer;

/// The search starts on this many terms, and quadruples them.
const FIRST_TERMS: usize = 32;

/// On more terms than this, a relation that they merely force is not computed. It could have only the
/// last term to confirm it, and testing it would cost more than the basis.
const MOST_FORCING_TERMS: usize = 1024;

/// A bound on m·N², for an order basis of m elements on N terms. It is about ten seconds of work.
const MOST_WORK: usize = 1 << 35;

/// How many terms an order basis for this degree may take.
pub fn most_terms(degree: usize) -> usize {
    (MOST_WORK / (degree + 2)).isqrt()
}

/// Whether the question is about all shifts of a sequence without gaps.
pub fn applies(question: &Question, indices: usize, terms: &Terms) -> bool {
    let is_unbroken = || terms.points.windows(2).all(|pair| pair[0] + Point::unit(0) == pair[1]);
    indices == 1 && question.cone.is_empty() && question.lattice.is_empty() && is_unbroken()
}

/// Gives `judge` the verdicts of [`scalar_fglm`]. That still decides the degenerate cases, in which
/// the first dependent column is not confirmed, and a later one might be.
pub fn by_order_basis(judge: &mut Judge) {
    let terms = judge.terms;
    let degree = (judge.ring.degree as usize).min(judge.ring.exponent_bounds[0] as usize - 1);
    let values = terms.values();
    // The last term is held out, as the judge would have it.
    let (all, most) = (values.len() - 1, most_terms(degree));
    if degree == 0 || all == 0 || judge.is_lenient() {
        return scalar_fglm(judge);
    }
    let mut length = FIRST_TERMS;
    loop {
        // A round on more than half of the terms would cost nearly as much as the last.
        let is_last = 2 * length > all.min(most);
        length = if is_last { all.min(most) } else { length };
        Observer::current().report_search(length, degree);
        let sequence = Sequence {
            modulus: terms.modulus,
            first: terms.points[0].0[0],
            values: &values[..length],
        };
        let is_forced = length > MOST_FORCING_TERMS && {
            let (order, power) = least_lead(sequence, degree);
            order * (degree + 2) + power >= length
        };
        if !is_forced {
            let (guess, is_determined) = least_relation(sequence, degree);
            let used = guess.stairs.len() + guess.lead.shift.0[0] as usize;
            let holds = used <= length && terms.satisfy(&guess.relation());
            if holds && is_determined && judge.confirms(guess) {
                return;
            }
            if holds && is_determined || is_last && (holds || used < length) {
                judge.verdicts = Default::default();
                return scalar_fglm(judge);
            }
        }
        if is_last {
            judge.verdicts.reached_limit = length < all;
            return;
        }
        length *= 4;
    }
}
