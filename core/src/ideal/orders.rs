//! From a grevlex basis to one for another order, by F4.

use crate::f4::{Groebner, LearningError};
use crate::monomial::{Exponents, Monomials, Ranking, total_degree};
use crate::system::MAX_DEGREE;

/// Turns the grevlex basis into the basis for `ranking`.
pub fn reorder(groebner: &mut Groebner, ranking: Ranking) -> Result<(), LearningError> {
    if ranking.weights().is_none() {
        return through_homogenization(groebner, ranking.clone(), 0, ranking);
    }
    let generators = groebner.restart(Monomials::ranked(ranking));
    groebner.carry(&generators, |term, _| term.to_vec());
    groebner.complete()
}

/// Turns the grevlex basis into that of the ideal's polynomials without the first `count`
/// variables.
pub fn eliminate(groebner: &mut Groebner, count: usize) -> Result<(), LearningError> {
    let rest = Ranking::grevlex(groebner.monomials.variables() - count);
    through_homogenization(groebner, rest.clone().below(count), count, rest)
}

/// Computes the basis for `ranking`, and keeps the elements without the first `eliminated`
/// variables, in the order `rest`.
///
/// In an order that does not compare degrees first, a reduction may raise the degree without bound.
/// A homogenized grevlex basis generates the homogenized ideal, and there F4 goes up one degree at
/// a time. That ideal has the Hilbert series of the grevlex leading ideal, which says when a degree
/// is done.
fn through_homogenization(
    groebner: &mut Groebner,
    ranking: Ranking,
    eliminated: usize,
    rest: Ranking,
) -> Result<(), LearningError> {
    let variables = ranking.variables();
    let leads = groebner.leading_ideal();
    let generators = groebner.restart(Monomials::ranked(ranking.homogenized()));
    groebner.carry(&generators, homogenized);
    groebner.expect_series(leads);
    groebner.complete()?;
    groebner
        .restrict(Monomials::ranked(rest), |term| after(&term[..variables], &vec![0; eliminated]));
    Ok(())
}

/// `term` times the power of a new last variable that gives it the degree of `top`. An exponent
/// above the limit stays above it, so that the monomial table reports the overflow.
pub(super) fn homogenized(term: &[u16], top: &[u16]) -> Exponents {
    [term, &[(total_degree(top) - total_degree(term)).min(MAX_DEGREE + 1) as u16]].concat()
}

/// The exponents of `term` after `first`, or `None` if it does not start with those.
pub(super) fn after(term: &[u16], first: &[u16]) -> Option<Exponents> {
    term.strip_prefix(first).map(Vec::from)
}
