//! The invariants of [`Points`], which a saved answer may break.

use rug::Integer;

use super::Refutation;
use super::integral::{self, MAX_BITS};
use super::reduction::image;
use crate::arithmetic::Modulus;
use crate::solve::{Coordinate, Factor, Parameter, Parametrization, Points};
use crate::system::System;
use crate::univariate::Poly;

pub fn check(system: &System, points: &Points) -> Result<(), Refutation> {
    let Parametrization { parameter, eliminant, coordinates } = &points.parametrization;
    let (variables, p) = (system.variables.len(), system.characteristic);
    let fits = match parameter {
        Parameter::LastVariable => coordinates.len() + 1 == variables,
        Parameter::Form(form) => coordinates.len() == variables && form.len() == variables,
    };
    require(fits, "it does not have the system's number of variables")?;
    require(is_normalized(eliminant, p), "the eliminant is constant or not normalized")?;
    require(
        coordinates.iter().all(|v| v.numerator.len() < eliminant.len() && is_reduced(v, p)),
        "a coordinate is not reduced",
    )?;
    let factors = &points.factors;
    require(
        factors.is_sorted_by(|a, b| a.multiplicity < b.multiplicity)
            && factors.iter().all(|f| f.multiplicity > 0 && is_normalized(&f.polynomial, p)),
        "the factors are not normalized, or their multiplicities do not ascend from 1 or more",
    )?;
    let degree = factors.iter().try_fold(0usize, |sum, factor| {
        sum.checked_add(factor.multiplicity.checked_mul(factor.polynomial.len() - 1)?)
    });
    require(degree == Some(points.degree), "the multiplicities do not add up to the degree")?;
    require(is_product(eliminant, factors, p), "the factors do not multiply to the eliminant")
}

fn require(holds: bool, otherwise: &'static str) -> Result<(), Refutation> {
    if holds { Ok(()) } else { Err(Refutation::Malformed(otherwise)) }
}

fn is_normalized(polynomial: &[Integer], p: u64) -> bool {
    match polynomial {
        [_, .., leading] if p == 0 => leading.is_positive() && is_coprime(leading, polynomial),
        [_, .., leading] => *leading == 1 && are_residues(polynomial, p),
        _ => false,
    }
}

fn is_reduced(Coordinate { numerator, scale }: &Coordinate, p: u64) -> bool {
    !numerator.last().is_some_and(Integer::is_zero)
        && match p {
            0 => scale.is_positive() && is_coprime(scale, numerator),
            _ => *scale == 1 && are_residues(numerator, p),
        }
}

fn is_coprime(number: &Integer, coefficients: &[Integer]) -> bool {
    coefficients.iter().fold(number.clone(), |gcd, c| gcd.gcd(c)) == 1
}

fn are_residues(coefficients: &[Integer], p: u64) -> bool {
    coefficients.iter().all(|c| !c.is_negative() && *c < p)
}

fn is_product(eliminant: &[Integer], factors: &[Factor], p: u64) -> bool {
    let factors = factors.iter().map(|factor| &factor.polynomial[..]);
    if factors.clone().map(|factor| factor.len() - 1).sum::<usize>() + 1 != eliminant.len() {
        return false;
    }
    if p != 0 {
        let modulus = Modulus::new(p);
        let product = factors.fold(Poly::one(), |all, f| all.mul(&image(f, modulus), modulus));
        return product == image(eliminant, modulus);
    }
    let bits: u64 = factors.clone().map(integral::norm_bits).sum();
    bits.saturating_mul(eliminant.len() as u64) <= MAX_BITS
        && factors.fold(vec![Integer::from(1)], |all, f| integral::mul(&all, f)) == eliminant
}
