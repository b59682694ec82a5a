//! Learning a change of order, for an ideal with finitely many solutions.

use super::part::{Conversion, Part, Sheet};
use crate::arithmetic::random;
use crate::f4::{Groebner, LearningError, Source};
use crate::fglm::{Algebra, Chains, MAX_ENTRIES, Products, Walk, staircase};
use crate::monomial::{Exponents, Monomial, Order, Ranking};
use crate::system::MAX_DEGREE;

/// A walk is cubic in the degree, and its matrices are dense. Above these, F4 takes over.
const MOST_DEGREE: usize = 1 << 13;
const MOST_BORDER_ENTRIES: usize = 1 << 28;
/// Each of D minors of the Hankel matrix vanishes by chance with odds of about 1/p. Adaptive
/// Scalar-FGLM is tried if p is this many times D.
const ADAPTIVE_FIELD: u64 = 8;

/// The leading monomials, ascending. The sheet has their normal forms, and then those of the elements.
pub type Converted = (Vec<Exponents>, Sheet);

/// From a grevlex basis to the one for `ranking` of the polynomials in its last variables.
/// `None` if that is left to F4.
pub fn convert(
    groebner: &mut Groebner,
    ranking: &Ranking,
    elements: &[Source],
) -> Result<Option<Converted>, LearningError> {
    if groebner.basis.is_unit() || !groebner.is_finite() {
        return Ok(None);
    }
    let Some(staircase) = staircase(groebner) else { return Ok(None) };
    if *ranking == Order::Lex.ranking(ranking.variables())
        && let Some(converted) = by_shape(groebner, &staircase, ranking.variables(), elements)?
    {
        return Ok(Some(converted));
    }
    by_walk(groebner, &staircase, ranking, elements)
}

fn by_shape(
    groebner: &mut Groebner,
    staircase: &[Monomial],
    variables: usize,
    elements: &[Source],
) -> Result<Option<Converted>, LearningError> {
    let monomials = &mut groebner.monomials;
    let t = monomials.variables() - 1;
    let chains = Chains::new(monomials, staircase, t);
    let others = (1..variables).map(|back| monomials.variable(t - back));
    let targets = chains.successors.into_iter().chain([Monomial::ONE]).chain(others);
    let rows: Vec<Source> = targets.map(Source::monomial).chain(elements.iter().copied()).collect();
    if rows.len() * staircase.len() > MAX_ENTRIES {
        return Ok(None);
    }
    let (step, _) = groebner.reduction(&rows, Some(&chains.monomials))?;
    let power = |back: usize, exponent: usize| -> Exponents {
        (0..variables).rev().map(|i| if i == back { exponent as u16 } else { 0 }).collect()
    };
    let part = Part { step, conversion: Conversion::Shape(chains.lengths) };
    let sheet = Sheet::learn(groebner, part, |degree| (0..degree).map(|k| power(0, k)).collect())?;
    Ok(sheet.filter(|sheet| sheet.monomials.len() <= MAX_DEGREE as usize).map(|sheet| {
        tracing::info!("the ideal is in shape position");
        let others = (1..variables).map(|back| power(back, 1));
        ([power(0, sheet.monomials.len())].into_iter().chain(others).collect(), sheet)
    }))
}

fn by_walk(
    groebner: &mut Groebner,
    staircase: &[Monomial],
    ranking: &Ranking,
    elements: &[Source],
) -> Result<Option<Converted>, LearningError> {
    let (degree, first) = (staircase.len(), groebner.monomials.variables() - ranking.variables());
    if degree > MOST_DEGREE {
        return Ok(None);
    }
    let (products, border) = Products::new(&mut groebner.monomials, staircase, first);
    let rows: Vec<Source> =
        border.into_iter().map(Source::monomial).chain(elements.iter().copied()).collect();
    if rows.len() * degree > MOST_BORDER_ENTRIES {
        return Ok(None);
    }
    let (step, _) = groebner.reduction(&rows, Some(staircase))?;
    let normal_forms = groebner.reduce(&step);
    let algebra =
        Algebra { field: &groebner.field, products: &products, normal_forms: &normal_forms };
    // A sheet shows the walk to be right if its staircase is a basis, and no lead needs a greater monomial.
    let checked = |Walk { staircase, leads, links }| -> Result<Option<Converted>, LearningError> {
        let (size, elements) = (staircase.len() as u32, elements.len() as u32);
        let conversion = Conversion::Walk { products: products.clone(), links, size, elements };
        let sheet = Sheet::learn(groebner, Part { step: step.clone(), conversion }, |_| staircase)?;
        let is_triangular = |sheet: &Sheet| {
            let tops = sheet.supports.iter().map(|support| support.last());
            tops.zip(&leads).all(|(top, lead)| {
                top.is_none_or(|&top| ranking.compare(&sheet.monomials[top as usize], lead).is_lt())
            })
        };
        Ok(sheet.filter(is_triangular).map(|sheet| (leads, sheet)))
    };
    let prime = groebner.field.modulus(0).get();
    if first == 0
        && prime / ADAPTIVE_FIELD >= degree as u64
        && let Some(walk) = algebra.adaptive_walk(ranking, &mut random(prime, 0))
        && let Some(converted) = checked(walk)?
    {
        tracing::info!("the order was changed by Adaptive Scalar-FGLM");
        return Ok(Some(converted));
    }
    tracing::info!("the order is changed by classical FGLM");
    checked(algebra.classical_walk(ranking))?.ok_or(LearningError::Disagreement).map(Some)
}
