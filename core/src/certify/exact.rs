//! Substituting a parametrization into its system, exactly over Z.
//!
//! With x_i = X_i(t) / X_0(t), an equation of degree d in these variables holds at every root of
//! the square-free w exactly if w divides X_0^d · f(X / X_0). Nothing is reduced modulo w on the
//! way, since each step of a pseudo-division would multiply by its leading coefficient.

use rayon::prelude::*;
use rug::Integer;

use super::Refutation;
use crate::cancel;
use crate::solve::{Parameter, Parametrization};
use crate::system::{Polynomial, System};
use crate::univariate::integral::{MAX_BITS, add_multiple, divides, mul, norm_bits, pow};

/// The product coefficient · t^shift · Π X_i^exponents\[i\].
struct HomogeneousTerm {
    coefficient: Integer,
    shift: usize,
    exponents: Vec<u16>,
}

/// Proves the form and every equation. The eliminant must be primitive and square-free.
pub fn check(system: &System, parametrization: &Parametrization) -> Result<(), Refutation> {
    let (w, point) = (&parametrization.eliminant, projective_point(parametrization));
    if let Parameter::Form(form) = &parametrization.parameter {
        let mut sum = Vec::new();
        add_multiple(&mut sum, &Integer::from(1), 1, &point[0]);
        point[1..].iter().zip(form).for_each(|(x, &c)| add_multiple(&mut sum, &c.into(), 0, x));
        // The sum has at most the degree of w, so it must be a constant multiple of it.
        let degree = w.len() - 1;
        if sum.iter().zip(w).any(|(s, c)| s.clone() * &w[degree] != c.clone() * &sum[degree]) {
            return Err(Refutation::Form);
        }
    }
    let equations = system.polynomials.par_iter().enumerate();
    let failure = equations.find_map_first(|(index, f)| match vanishes(f, &point, w) {
        Some(true) => None,
        Some(false) => Some(Refutation::Equation(index + 1)),
        None => Some(Refutation::TooLarge(index + 1)),
    });
    failure.map_or(Ok(()), Err)
}

/// The polynomial X_0, and then an X_i for each variable that is not the parameter.
fn projective_point(parametrization: &Parametrization) -> Vec<Vec<Integer>> {
    let coordinates = &parametrization.coordinates;
    let scale = coordinates.iter().fold(Integer::from(1), |lcm, v| lcm.lcm(&v.scale));
    let mut point = vec![parametrization.denominator(0).into_iter().map(|c| c * &scale).collect()];
    point.extend(coordinates.iter().map(|v| {
        cancel::poll();
        let factor = -Integer::from(&scale / &v.scale);
        v.numerator.iter().map(|c| Integer::from(c * &factor)).collect()
    }));
    point
}

/// Whether `w` divides the numerator of `f` at `point`. A variable beyond those of the point is t.
/// Returns `None` if that takes an integer of more than [`MAX_BITS`].
pub fn vanishes(f: &Polynomial, point: &[Vec<Integer>], w: &[Integer]) -> Option<bool> {
    let terms = homogenize(f, point.len().saturating_sub(1));
    let bits = point.iter().map(|x| norm_bits(x)).max().unwrap_or(0);
    let size = |term: &HomogeneousTerm| {
        let degree = u64::from(degree(&term.exponents));
        let length = degree * (w.len() as u64 - 2) + term.shift as u64 + 1;
        (length, degree * bits + u64::from(term.coefficient.significant_bits()) + 64)
    };
    let (length, bits) = terms.iter().map(size).fold((0, 0), |a, b| (a.0.max(b.0), a.1.max(b.1)));
    if length.saturating_mul(bits) > MAX_BITS {
        return None;
    }
    divides(w, &horner(terms, point))
}

/// The numerator of `f` at the parametrization: a polynomial in t, without leading zeros, that
/// vanishes at a root of w exactly if `f` does at its point.
pub(crate) fn numerator_at(f: &Polynomial, parametrization: &Parametrization) -> Vec<Integer> {
    let point = projective_point(parametrization);
    let mut numerator = horner(homogenize(f, point.len() - 1), &point);
    numerator.truncate(numerator.iter().rposition(|c| !c.is_zero()).map_or(0, |top| top + 1));
    numerator
}

/// Clears denominators, and makes `f` homogeneous in X_0 and its first `variables`.
fn homogenize(f: &Polynomial, variables: usize) -> Vec<HomogeneousTerm> {
    let denominator = f.coefficients().fold(Integer::from(1), |d, c| d.lcm(c.denom()));
    let total = f.terms().map(|t| degree(&t.exponents[..variables])).max().unwrap_or(0);
    let terms = f.terms().map(|term| {
        let (exponents, parameter) = term.exponents.split_at(variables);
        let (numerator, own) = (term.coefficient.numer(), term.coefficient.denom());
        HomogeneousTerm {
            coefficient: Integer::from(&denominator / own) * numerator,
            shift: degree(parameter).into(),
            exponents: [&[total - degree(exponents)], exponents].concat(),
        }
    });
    terms.collect()
}

fn degree(exponents: &[u16]) -> u16 {
    exponents.iter().sum()
}

/// The sum of terms of one degree, by a greedy Horner scheme whose innermost sums are linear.
fn horner(mut terms: Vec<HomogeneousTerm>, point: &[Vec<Integer>]) -> Vec<Integer> {
    let one = [Integer::from(1)];
    let mut sum = Vec::new();
    if terms.first().is_none_or(|term| degree(&term.exponents) <= 1) {
        for HomogeneousTerm { coefficient, shift, exponents } in &terms {
            let variable = exponents.iter().position(|&exponent| exponent > 0);
            add_multiple(&mut sum, coefficient, *shift, variable.map_or(&one, |i| &point[i]));
        }
        return sum;
    }
    while !terms.is_empty() {
        let (common, group) = split_off_group(&mut terms);
        let (left, right) = rayon::join(|| monomial(&common, point), || horner(group, point));
        add_multiple(&mut sum, &one[0], 0, &mul(&left, &right));
    }
    sum
}

/// Removes the terms with a high power of the most frequent variable, and divides them by their
/// common monomial, which is not 1. Halving the power keeps the recursion shallow.
fn split_off_group(terms: &mut Vec<HomogeneousTerm>) -> (Vec<u16>, Vec<HomogeneousTerm>) {
    let frequency = |&i: &usize| terms.iter().filter(|term| term.exponents[i] > 0).count();
    let variable = (0..terms[0].exponents.len()).max_by_key(frequency).unwrap_or(0);
    let highest = terms.iter().map(|term| term.exponents[variable]).max().unwrap_or(0);
    let is_high = |term: &mut HomogeneousTerm| term.exponents[variable] >= (highest / 2).max(1);
    let mut group: Vec<HomogeneousTerm> = terms.extract_if(.., is_high).collect();
    let mut common = group[0].exponents.clone();
    for term in &group {
        common.iter_mut().zip(&term.exponents).for_each(|(least, &e)| *least = e.min(*least));
    }
    for term in &mut group {
        term.exponents.iter_mut().zip(&common).for_each(|(exponent, least)| *exponent -= least);
    }
    (common, group)
}

/// The value at `point` of a monomial other than 1, whose factors are multiplied in a balanced
/// tree.
fn monomial(exponents: &[u16], point: &[Vec<Integer>]) -> Vec<Integer> {
    let powers = point.iter().zip(exponents).filter(|&(_, &exponent)| exponent > 0);
    let mut level: Vec<_> = powers.map(|(x, &exponent)| pow(x, exponent.into())).collect();
    while level.len() > 1 {
        let product = |pair: &[Vec<Integer>]| match pair {
            [f, g] => mul(f, g),
            _ => pair[0].clone(),
        };
        level = level.par_chunks(2).map(product).collect();
    }
    level.swap_remove(0)
}
