//! Learning a change of order, for an ideal with finitely many solutions.

use super::normal_forms::{Conversion, EvaluatedGroup, Fglm, NormalFormGroup};
use crate::arithmetic::random;
use crate::f4::{Groebner, LearningError, SymbolicRow};
use crate::fglm::{
    Algebra, Chains, GDegrees, MAX_ENTRIES, ProductTable, TargetStaircase, staircase,
};
use crate::ideal::Equations;
use crate::monomial::{Exponents, Monomial, Monomials, Order, Ranking};
use crate::system::MAX_DEGREE;

/// FGLM is cubic in the degree, and its matrices are dense. Above this degree, F4 takes over.
const MOST_DEGREE: usize = 1 << 13;
/// F4 also takes over if the normal forms of the border have more entries than this.
const MOST_BORDER_ENTRIES: usize = 1 << 28;
/// Each of D minors of the Hankel matrix vanishes by chance with odds of about 1/p. So Adaptive
/// Scalar-FGLM is tried only if p is at least this many times D.
const ADAPTIVE_FIELD: u64 = 8;

/// The leading monomials for the new order, ascending, and a group that has their normal forms and
/// then those of the elements.
pub type Converted = (Vec<Exponents>, EvaluatedGroup);

/// Converts a grevlex basis to the basis for `ranking`, and reduces `elements` by that. If
/// `ranking` has fewer variables, the first ones are eliminated. Returns `None` if the change is
/// left to F4. The basis is that of `equations`, or of an elimination ideal of theirs.
pub fn convert(
    groebner: &mut Groebner,
    equations: &Equations,
    ranking: &Ranking,
    elements: &[SymbolicRow],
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
    by_fglm(groebner, equations, &staircase, ranking, elements)
}

/// Converts to lex on the last `variables` variables by a tableau, if the ideal is in shape
/// position.
fn by_shape(
    groebner: &mut Groebner,
    staircase: &[Monomial],
    variables: usize,
    elements: &[SymbolicRow],
) -> Result<Option<Converted>, LearningError> {
    let monomials = &mut groebner.monomials;
    let t = monomials.variables() - 1;
    let chains = Chains::new(monomials, staircase, t);
    let others = (1..variables).map(|back| monomials.variable(t - back));
    let targets = chains.successors.into_iter().chain([Monomial::ONE]).chain(others);
    let rows: Vec<SymbolicRow> =
        targets.map(SymbolicRow::monomial).chain(elements.iter().copied()).collect();
    if rows.len() * staircase.len() > MAX_ENTRIES {
        return Ok(None);
    }
    let (step, _) = groebner.reduction(&rows, Some(&chains.monomials))?;
    let power = |back: usize, exponent: usize| -> Exponents {
        (0..variables).rev().map(|i| if i == back { exponent as u16 } else { 0 }).collect()
    };
    let group = NormalFormGroup { step, conversion: Conversion::Shape(chains.lengths) };
    let evaluated = EvaluatedGroup::learn(groebner, group, |degree| {
        (0..degree).map(|k| power(0, k)).collect()
    })?;
    Ok(evaluated.filter(|evaluated| evaluated.monomials.len() <= MAX_DEGREE as usize).map(
        |evaluated| {
            tracing::info!("the ideal is in shape position");
            let others = (1..variables).map(|back| power(back, 1));
            ([power(0, evaluated.monomials.len())].into_iter().chain(others).collect(), evaluated)
        },
    ))
}

/// The G-degrees of `places`, for the diagonal symmetries of `equations`. The ring of `monomials`
/// may lack their first variables.
pub fn g_degrees(equations: &Equations, monomials: &Monomials, places: &[Monomial]) -> GDegrees {
    let Some(lattice) = equations.lattice() else { return GDegrees::default() };
    let eliminated = vec![0; equations.variables - monomials.variables()];
    let exponents = |&m: &Monomial| [&eliminated[..], &monomials.exponents(m)[..]].concat();
    GDegrees::new(&lattice, places.iter().map(exponents))
}

/// Converts by Lattice Adaptive Scalar-FGLM if that succeeds, and otherwise by classical FGLM.
fn by_fglm(
    groebner: &mut Groebner,
    equations: &Equations,
    staircase: &[Monomial],
    ranking: &Ranking,
    elements: &[SymbolicRow],
) -> Result<Option<Converted>, LearningError> {
    let (degree, first) = (staircase.len(), groebner.monomials.variables() - ranking.variables());
    if degree > MOST_DEGREE {
        return Ok(None);
    }
    let (products, border) = ProductTable::new(&mut groebner.monomials, staircase, first);
    let rows: Vec<SymbolicRow> =
        border.iter().copied().map(SymbolicRow::monomial).chain(elements.iter().copied()).collect();
    if rows.len() * degree > MOST_BORDER_ENTRIES {
        return Ok(None);
    }
    let (step, _) = groebner.reduction(&rows, Some(staircase))?;
    let normal_forms = groebner.reduce(&step);
    let degrees = g_degrees(equations, &groebner.monomials, &[staircase, &border].concat());
    let is_graded = degrees.count() > 1;
    if is_graded {
        tracing::info!(
            "diagonal symmetries split the change of order into {} G-degrees",
            degrees.count()
        );
    }
    let algebra = Algebra::new(&groebner.field, &products, &normal_forms, &degrees);
    // A target staircase is right if its monomials are independent, and the normal form of each
    // leading monomial has only lesser ones.
    let checked =
        |TargetStaircase { staircase, leads, links }| -> Result<Option<Converted>, LearningError> {
            let (size, elements) = (staircase.len() as u32, elements.len() as u32);
            let fglm = Fglm { products: products.clone(), links, size, elements };
            let conversion = match is_graded {
                true => Conversion::GradedFglm(fglm, degrees.clone()),
                false => Conversion::Fglm(fglm),
            };
            let evaluated = EvaluatedGroup::learn(
                groebner,
                NormalFormGroup { step: step.clone(), conversion },
                |_| staircase,
            )?;
            let is_triangular = |evaluated: &EvaluatedGroup| {
                let tops = evaluated.supports.iter().map(|support| support.last());
                tops.zip(&leads).all(|(top, lead)| {
                    top.is_none_or(|&top| {
                        ranking.compare(&evaluated.monomials[top as usize], lead).is_lt()
                    })
                })
            };
            Ok(evaluated.filter(is_triangular).map(|evaluated| (leads, evaluated)))
        };
    let prime = groebner.field.modulus(0).get();
    if first == 0
        && prime / ADAPTIVE_FIELD >= degree as u64
        && let Some(target) = algebra.lattice_adaptive_fglm(ranking, &mut random(prime, 0))
        && let Some(converted) = checked(target)?
    {
        tracing::info!("the order was changed by Adaptive Scalar-FGLM");
        return Ok(Some(converted));
    }
    tracing::info!("the order is changed by classical FGLM");
    checked(algebra.classical_fglm(ranking))?.ok_or(LearningError::Disagreement).map(Some)
}
