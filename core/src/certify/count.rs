//! Proofs that no solution is missing.

use rug::Integer;

use super::reduction::{Reduction, Term};
use super::{CountProof, Refutation, exact, integral};
use crate::solve::{Parameter, Points};
use crate::system::{Polynomial, System};
use crate::univariate::Poly;

/// The points must be proved solutions, and `simple` of them proved isolated: any number of points
/// lie on a curve, so without that the Bézout bound would say nothing.
pub fn prove(
    system: &System,
    points: &Points,
    simple: usize,
    reduction: &Reduction,
) -> Result<Option<CountProof>, Refutation> {
    if bezout_bound(system) == Some(simple) {
        return Ok(Some(CountProof::Bezout));
    }
    let parameter = &points.parametrization.parameter;
    let is_univariate = system.variables.len() == 1 && *parameter == Parameter::LastVariable;
    Ok((is_univariate && is_gcd(system, points, reduction)?).then_some(CountProof::Gcd))
}

/// The product of the n largest degrees, which bounds the number of irreducible components of all
/// dimensions together. `None` if there are fewer than n equations, or on overflow.
fn bezout_bound(system: &System) -> Option<usize> {
    let mut degrees: Vec<usize> = system.polynomials.iter().filter_map(degree).collect();
    degrees.sort_unstable_by(|a, b| b.cmp(a));
    degrees.get(..system.variables.len())?.iter().try_fold(1usize, |all, &d| all.checked_mul(d))
}

fn degree(polynomial: &Polynomial) -> Option<usize> {
    polynomial.terms.iter().map(|term| term.exponents.iter().map(|&e| usize::from(e)).sum()).max()
}

/// Whether the product of the factors, with their multiplicities, is the gcd of the equations. Over
/// Q it divides each, and the gcd has no higher degree than it has modulo a prime that keeps the
/// degree of an equation.
fn is_gcd(system: &System, points: &Points, reduction: &Reduction) -> Result<bool, Refutation> {
    let least = system.polynomials.iter().filter_map(degree).min();
    if least.is_none_or(|least| least < points.degree) {
        return Err(Refutation::Multiplicity);
    }
    let modulus = reduction.ring.modulus();
    let images: Vec<Poly> = reduction.equations.iter().map(|terms| dense(terms)).collect();
    let gcd = images.iter().fold(Poly::default(), |gcd, image| image.gcd(&gcd, modulus));
    let claimed = reduction.product(&points.factors, |multiplicity| multiplicity as u64);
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

fn dense(terms: &[Term]) -> Poly {
    let mut coefficients = Vec::new();
    for (coefficient, exponents) in terms {
        let degree = usize::from(exponents[0]);
        coefficients.resize(coefficients.len().max(degree + 1), 0);
        coefficients[degree] = *coefficient;
    }
    Poly::new(coefficients)
}
