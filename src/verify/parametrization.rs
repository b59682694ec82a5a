//! Checking a saved parametrization. Sizes are checked before any arithmetic.

use super::{Verdict, require};
use crate::format::derivative;
use crate::format::document::{self, Document, Exclusion, integer};
use polyfleet_core::arithmetic::{Modulus, Random, random_prime};
use polyfleet_core::solve::substitution::solves;
use polyfleet_core::solve::{
    Coordinate, Factor, MAX_IDEAL_DEGREE, Parameter, Parametrization, Points,
};
use polyfleet_core::system::System;
use polyfleet_core::univariate::Poly;
use rug::Integer;

pub const PRIME_BITS: u32 = 62;

/// A random prime cannot tell with odds below 2^-20, unless the eliminant has a square factor.
const PRIMES_TRIED: usize = 4;

/// The points that `saved` describes, if they solve the system and fit the document's counts.
pub fn checked(
    system: &System,
    document: &Document,
    saved: &document::Parametrization,
    random: &mut Random,
) -> Verdict<Points> {
    let p = system.characteristic;
    let degree = counts(system, document, saved)?;
    let mut points = Points { degree, parametrization: read(system, saved)?, factors: Vec::new() };
    let w = &points.parametrization.eliminant;
    require(
        *saved.denominator.0 == derivative(w, p),
        "the denominator is not the eliminant's derivative",
    )?;

    let (modulus, is_right) = moduli(p, random)
        .find_map(|modulus| Some((modulus, solves(system, &points.parametrization, modulus)?)))
        .ok_or("the eliminant is not square-free")?;
    require(is_right, "the parametrization does not solve the system, or does not fit its form")?;

    for document::Factor { multiplicity, polynomial } in &saved.factors {
        require(is_normalized(&polynomial.0, p), "a factor of the eliminant is not normalized")?;
        points
            .factors
            .push(Factor { multiplicity: *multiplicity, polynomial: polynomial.0.to_vec() });
    }
    let image = |f: &[Integer]| Poly::new(f.iter().map(|c| modulus.of_integer(c)).collect());
    let factors = points.factors.iter().map(|factor| image(&factor.polynomial));
    let product = factors.fold(Poly::one(), |product, factor| product.mul(&factor, modulus));
    require(product == image(w), "the product of the factors is not the eliminant")?;

    drop_parameter_variable(&mut points.parametrization);
    Ok(points)
}

/// The field itself, or fresh primes to try in turn.
pub fn moduli(p: u64, random: &mut Random) -> impl Iterator<Item = Modulus> {
    (0..if p == 0 { PRIMES_TRIED } else { 1 })
        .map(move |_| Modulus::new(if p == 0 { random_prime(PRIME_BITS, random) } else { p }))
}

/// The degree, if it agrees with the rest.
fn counts(
    system: &System,
    document: &Document,
    saved: &document::Parametrization,
) -> Verdict<usize> {
    require(document.dimension == 0, "only an answer of dimension 0 has a parametrization")?;
    // A colon can leave an embedded point, whose multiplicity Bézout's theorem does not bound.
    let has_colon = document.exclusions.iter().any(|it| matches!(it, Exclusion::Colon(_)));
    let bound = if has_colon { MAX_IDEAL_DEGREE } else { degree_bound(system) };
    let degree = document.degree.0.to_usize().filter(|&degree| degree <= bound);
    let degree = degree.ok_or("the degree is above the Bézout bound or the solver's limit")?;
    let count = saved.eliminant.0.len().saturating_sub(1);
    require(
        count > 0 && document.solution_count == Some(count),
        "the number of solutions is not the degree of the eliminant",
    )?;
    let (mut distinct, mut total, mut previous) = (0, 0usize, 0);
    for document::Factor { multiplicity, polynomial } in &saved.factors {
        let roots = polynomial.0.len().saturating_sub(1);
        require(roots > 0, "a factor of the eliminant is constant")?;
        require(
            *multiplicity > previous,
            "the multiplicities of the factors do not ascend from 1",
        )?;
        total = total.saturating_add(roots.saturating_mul(*multiplicity));
        (distinct, previous) = (distinct + roots, *multiplicity);
    }
    require(distinct == count, "the degrees of the factors do not sum to the eliminant's")?;
    require(total == degree, "the multiplicities do not sum to the degree")?;
    Ok(degree)
}

/// The multiplicities of isolated solutions sum to at most the product of the n largest degrees.
fn degree_bound(system: &System) -> usize {
    let mut degrees: Vec<usize> = system.polynomials.iter().map(|f| f.degree() as usize).collect();
    degrees.sort_unstable_by(|a, b| b.cmp(a));
    degrees.resize(system.variables.len(), 0);
    degrees.into_iter().fold(1, usize::saturating_mul).min(MAX_IDEAL_DEGREE)
}

/// With its parameter as a form, so that substitution covers every coordinate.
fn read(system: &System, saved: &document::Parametrization) -> Verdict<Parametrization> {
    let (p, n, w) = (system.characteristic, system.variables.len(), &saved.eliminant.0);
    require(
        saved.form.0.len() == n && saved.coordinates.len() == n,
        "the parametrization does not have one entry for each variable",
    )?;
    require(is_normalized(w, p), "the eliminant is not normalized")?;
    let form: Option<_> = saved.form.0.iter().map(|c| c.to_i64()?.checked_neg()).collect();
    let coordinate = |document::Coordinate { numerator, scale }: &document::Coordinate| {
        let (v, scale) = (&numerator.0, integer(scale).filter(Integer::is_positive)?);
        let is_reduced = if p == 0 { are_coprime(&scale, v) } else { scale == 1 };
        (is_reduced && is_in_field(v, p) && v.len() < w.len())
            .then(|| Coordinate { numerator: v.to_vec(), scale })
    };
    let coordinates: Option<_> = saved.coordinates.iter().map(coordinate).collect();
    Ok(Parametrization {
        parameter: Parameter::Form(form.ok_or("a coefficient of the form is too large")?),
        eliminant: w.to_vec(),
        coordinates: coordinates.ok_or("a coordinate of the parametrization is not normalized")?,
    })
}

/// Back to the solver's own shape, from which the same boxes come.
fn drop_parameter_variable(parametrization: &mut Parametrization) {
    if let Parameter::Form(form) = &parametrization.parameter
        && let [others @ .., -1] = &form[..]
        && others.iter().all(|&c| c == 0)
    {
        parametrization.parameter = Parameter::LastVariable;
        parametrization.coordinates.pop();
    }
}

/// Monic over a prime field; over Q, primitive with a positive leading coefficient.
fn is_normalized(f: &[Integer], p: u64) -> bool {
    let is_leading = |c: &Integer| if p == 0 { *c > 0 && are_coprime(c, f) } else { *c == 1 };
    is_in_field(f, p) && f.last().is_some_and(is_leading)
}

fn is_in_field(f: &[Integer], p: u64) -> bool {
    !f.last().is_some_and(Integer::is_zero) && (p == 0 || f.iter().all(|c| *c >= 0 && *c < p))
}

fn are_coprime(first: &Integer, others: &[Integer]) -> bool {
    others.iter().fold(first.clone(), |divisor, c| divisor.gcd(c)) == 1
}
