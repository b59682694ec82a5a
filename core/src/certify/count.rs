//! Proofs that no solution is missing.

use rug::Integer;

use super::{CountProof, Refutation, exact, factor_product, integral};
use crate::arithmetic::Modulus;
use crate::solve::substitution::{ModularTerm, modular_equations};
use crate::solve::{Parameter, Points};
use crate::system::{Polynomial, System};
use crate::univariate::Poly;

/// Finds a proof that the system has no solutions but `points`.
///
/// The points must be proved solutions, and `simple` of them proved isolated: any number of points
/// lie on a curve, so without that the Bézout bound would say nothing.
pub fn prove(
    system: &System,
    points: &Points,
    simple: usize,
    modulus: Modulus,
) -> Result<Option<CountProof>, Refutation> {
    if system.bezout_bound() == Some(simple) {
        return Ok(Some(CountProof::Bezout));
    }
    let parameter = &points.parametrization.parameter;
    let is_univariate = system.variables.len() == 1 && *parameter == Parameter::LastVariable;
    Ok((is_univariate && is_gcd(system, points, modulus)?).then_some(CountProof::Gcd))
}

/// Whether the product of the factors, with their multiplicities, is the gcd of the equations. Over
/// Q the product must divide each equation, and the gcd has no higher degree than it has modulo a
/// prime that keeps the degree of an equation.
fn is_gcd(system: &System, points: &Points, modulus: Modulus) -> Result<bool, Refutation> {
    let degree = |f: &Polynomial| (!f.is_zero()).then(|| f.degree() as usize);
    let least = system.polynomials.iter().filter_map(degree).min();
    if least.is_none_or(|least| least < points.degree) {
        return Err(Refutation::Multiplicity);
    }
    let Some(equations) = modular_equations(system, modulus) else { return Ok(false) };
    let images: Vec<Poly> = equations.iter().map(|terms| dense(terms)).collect();
    let gcd = images.iter().fold(Poly::default(), |gcd, image| image.gcd(&gcd, modulus));
    let claimed = factor_product(&points.factors, modulus, |multiplicity| multiplicity);
    if !gcd.div_rem(&claimed, modulus).1.is_zero() {
        return Err(Refutation::Multiplicity);
    }
    let mut pairs = images.iter().zip(&system.polynomials);
    let keeps_a_degree = pairs.any(|(image, f)| !image.is_zero() && image.degree() == degree(f));
    if !keeps_a_degree || gcd.degree() != Some(points.degree) {
        return Ok(false);
    }
    if system.characteristic == 0 {
        let powers = points.factors.iter().map(|f| integral::pow(&f.polynomial, f.multiplicity));
        let product = powers.fold(vec![Integer::from(1)], |all, f| integral::mul(&all, &f));
        for (index, polynomial) in system.polynomials.iter().enumerate() {
            match exact::vanishes(polynomial, &[], &product) {
                Some(true) => {}
                Some(false) => return Err(Refutation::Multiplicity),
                None => return Err(Refutation::TooLarge(index + 1)),
            }
        }
    }
    Ok(true)
}

/// The polynomial in one variable that has these terms.
fn dense(terms: &[ModularTerm]) -> Poly {
    let mut coefficients = Vec::new();
    for (coefficient, exponents) in terms {
        let degree = usize::from(exponents[0]);
        coefficients.resize(coefficients.len().max(degree + 1), 0);
        coefficients[degree] = *coefficient;
    }
    Poly::new(coefficients)
}
