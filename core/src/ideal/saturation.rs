//! The saturation I : φ^∞, by the three algorithms of §3.2 of Berthomieu's thesis.

use super::orders::{after, homogenized};
use super::{Equation, Equations, Excluded, Saturation};
use crate::f4::{Groebner, LearningError};
use crate::fglm::staircase_up_to;
use crate::monomial::{Exponents, Monomials, Ranking, least_zero_divisor};

/// The most rows of a saturation step, whose matrix is dense.
const MOST_ROWS: usize = 1 << 15;

/// Turns generators of I into the grevlex basis of I : φ^∞.
pub fn saturate(
    groebner: &mut Groebner,
    excluded: &Excluded,
    method: Saturation,
) -> Result<(), LearningError> {
    let variable = match &excluded.polynomial[..] {
        [(exponents, _)] if excluded.degree() == 1 => exponents.iter().position(|&e| e == 1),
        _ => None,
    };
    match (method, variable) {
        (Saturation::Bayer, Some(variable)) => bayer(groebner, variable),
        (Saturation::F4sat, _) => f4sat(groebner, excluded),
        _ => rabinowitsch(groebner, excluded),
    }
}

/// Eliminates t from I + (t·φ + 1).
fn rabinowitsch(groebner: &mut Groebner, excluded: &Excluded) -> Result<(), LearningError> {
    let variables = groebner.monomials.variables();
    let generators = groebner.restart(Monomials::ranked(Ranking::grevlex(variables).below(1)));
    groebner.carry(&generators, |term, _| [&[0], term].concat());
    drop(generators);
    let inverse = excluded.combination(groebner, &[1], &[0]);
    groebner.add_generator(inverse);
    groebner.complete()?;
    groebner.restrict(Monomials::new(variables), |term| after(term, &[0]));
    Ok(())
}

/// Saturates by a variable. For grevlex, the last variable divides a homogeneous polynomial as
/// often as it divides the leading monomial. So this homogenizes, puts `variable` last, and divides
/// each element of that basis by it.
fn bayer(groebner: &mut Groebner, variable: usize) -> Result<(), LearningError> {
    let last = groebner.monomials.variables();
    let generators = groebner.restart(Monomials::new(last + 1));
    groebner.carry(&generators, |term, top| {
        let mut term = homogenized(term, top);
        term[variable..].rotate_left(1);
        term
    });
    groebner.complete()?;
    let generators = groebner.restart(Monomials::new(last));
    groebner.carry(&generators, |term, top| {
        [&term[..variable], &[term[last] - top[last]], &term[variable..last - 1]].concat()
    });
    groebner.complete()
}

/// Runs F4, and whenever a degree is done adds the h that have h·φ in the ideal so far.
/// Rabinowitsch's trick finishes if the last search is too large or fails.
fn f4sat(groebner: &mut Groebner, excluded: &Excluded) -> Result<(), LearningError> {
    let factor = excluded.source(groebner);
    let search = |groebner: &mut Groebner, degree: u32| {
        let staircase = staircase_up_to(groebner, degree).filter(|s| s.len() <= MOST_ROWS);
        staircase.map(|staircase| groebner.add_kernel(factor, staircase)).transpose()
    };
    loop {
        while let Some(done) = groebner.next_weight() {
            groebner.step()?;
            if groebner.next_weight().is_some_and(|next| next > done)
                && let Some(degree) = (done as u32).checked_sub(excluded.degree())
            {
                search(groebner, degree)?;
            }
        }
        if groebner.basis.is_unit() {
            return Ok(());
        }
        let is_finite = groebner.is_finite();
        let degree = if is_finite { Some(u32::MAX) } else { missing_degree(groebner, excluded)? };
        let Some(degree) = degree else { return Ok(()) };
        match search(groebner, degree)? {
            Some(true) => {}
            Some(false) if is_finite => return Ok(()),
            _ => return rabinowitsch(groebner, excluded),
        }
    }
}

/// The least degree of an h outside the ideal that has h·φ in it, or `None` if the ideal is
/// saturated.
fn missing_degree(groebner: &Groebner, excluded: &Excluded) -> Result<Option<u32>, LearningError> {
    let exponents =
        |(monomial, c): (_, u64)| (groebner.monomials.exponents(monomial).into(), c.into());
    let basis = groebner.polynomials().map(|f| f.into_iter().rev().map(exponents).collect());
    let homogeneous = |f: Equation| {
        let top = f[0].0.clone();
        f.into_iter().map(|(term, c)| (homogenized(&term, &top).into(), c)).collect()
    };
    let variables = groebner.monomials.variables() + 1;
    let sum = basis.chain([excluded.polynomial.clone()]).map(homogeneous).collect();
    let sum = Equations::new(variables, sum).groebner(groebner.field.modulus(0).get(), false, 0)?;
    let leads: Vec<Exponents> =
        groebner.leading_ideal().iter().map(|m| homogenized(m, m)).collect();
    let degree =
        least_zero_divisor(leads, sum.leading_ideal(), variables, excluded.degree() as usize);
    Ok(degree.map(|degree| degree as u32))
}
