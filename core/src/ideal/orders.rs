//! From a grevlex basis to one for another order, by F4.

use crate::f4::{Groebner, LearningError};
use crate::monomial::{Exponents, Monomials, Ranking};
use crate::system::MAX_DEGREE;

pub fn reorder(groebner: &mut Groebner, ranking: Ranking) -> Result<(), LearningError> {
    if ranking.weights().is_none() {
        return through_homogenization(groebner, ranking.clone(), 0, ranking);
    }
    let generators = groebner.restart(Monomials::ranked(ranking));
    groebner.carry(&generators, |term, _| term.to_vec());
    groebner.complete()
}

/// To the grevlex basis of the polynomials without the first `count` variables.
pub fn eliminate(groebner: &mut Groebner, count: usize) -> Result<(), LearningError> {
    let rest = Ranking::grevlex(groebner.monomials.variables() - count);
    through_homogenization(groebner, rest.clone().below(count), count, rest)
}

/// Where no degree decides first, a reduction may raise the degree without bound. A homogenized
/// grevlex basis generates the homogenized ideal, and there F4 goes up one degree at a time.
fn through_homogenization(
    groebner: &mut Groebner,
    ranking: Ranking,
    eliminated: usize,
    rest: Ranking,
) -> Result<(), LearningError> {
    let variables = ranking.variables();
    let generators = groebner.restart(Monomials::ranked(ranking.homogenized()));
    groebner.carry(&generators, homogenized);
    groebner.complete()?;
    groebner
        .restrict(Monomials::ranked(rest), |term| after(&term[..variables], &vec![0; eliminated]));
    Ok(())
}

/// Times the power of a new last variable that gives it the degree of `top`. A power above the
/// limit stays above it.
pub(super) fn homogenized(term: &[u16], top: &[u16]) -> Exponents {
    let degree = |exponents: &[u16]| exponents.iter().map(|&e| u32::from(e)).sum::<u32>();
    [term, &[(degree(top) - degree(term)).min(MAX_DEGREE + 1) as u16]].concat()
}

/// The other exponents, if the first are `first`.
pub(super) fn after(term: &[u16], first: &[u16]) -> Option<Exponents> {
    term.strip_prefix(first).map(Vec::from)
}
