//! Proofs about a parametrization that do not rely on how it was found.
//!
//! A system and [`Points`] go in, and a [`Certificate`] or a [`Refutation`] comes out. Start at
//! [`certify`] in this file. `docs/evidence.md` states each theorem that is used.

mod count;
mod exact;
mod excluded;
mod jacobian;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use exact::numerator_at;
pub(crate) use excluded::ExcludedZeros;

use rayon::prelude::*;
use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::arithmetic::{Modulus, PrimeSequence};
use crate::cancel;
use crate::ideal::Exclusion;
use crate::solve::substitution::{
    ModularPoints, factors_multiply_to_eliminant, image, modular_equations,
};
use crate::solve::{Factor, Malformed, Points};
use crate::system::System;
use crate::univariate::Poly;
use crate::univariate::integral;

/// One prime suffices to prove that w is square-free or a point simple. A true claim fails only at
/// the divisors of one non-zero integer, so this many failures at 62-bit primes reject it.
const PRIMES_TRIED: usize = 8;

/// Proof that the points are distinct, that each is a solution, and that those given multiplicity 1
/// are isolated and have it. For the undecided ones, it proves only that they solve the equations.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    /// How many distinct solutions are proved to exist.
    pub solutions: usize,
    /// How many of them have multiplicity 1.
    pub simple: usize,
    /// At how many further points the polynomial of a colon may vanish.
    pub undecided: usize,
    /// Why there is no other solution, of any dimension, and every multiplicity is right. It is
    /// `None` if that is not proved.
    pub count: Option<CountProof>,
}

/// The argument that shows that no solution is missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CountProof {
    Bezout,
    Gcd,
}

impl std::fmt::Display for CountProof {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Bezout => "the number of simple solutions meets the Bézout bound",
            Self::Gcd => "the solutions are the roots of the gcd of the equations",
        })
    }
}

/// Why there is no certificate. Equations are numbered from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refutation {
    #[error("the parametrization is malformed: {0}")]
    Malformed(#[from] Malformed),
    #[error("the eliminant has a repeated root")]
    RepeatedRoot,
    #[error("the linear form does not take the parameter's value at every point")]
    Form,
    #[error("a point does not satisfy equation {0}")]
    Equation(usize),
    #[error("a point does not have the stated multiplicity, or is not isolated")]
    Multiplicity,
    #[error("a point is a zero of a polynomial that the ideal is saturated by")]
    Excluded,
    /// This is the only case that says nothing against the answer.
    #[error(
        "the proof for equation {0} needs integers of more than 2^31 bits, which is the limit; \
         the answer passed its check modulo a prime"
    )]
    TooLarge(usize),
}

/// Proves `points` for the ideal that `exclusions` leave of `system`. The points may come from
/// anywhere, since none of their invariants is assumed. It runs on the current rayon pool.
pub fn certify(
    system: &System,
    exclusions: &[Exclusion],
    points: &Points,
) -> Result<Certificate, Refutation> {
    points.check_invariants(system)?;
    if !is_product_exact(system, points) {
        return Err(Malformed::Product.into());
    }
    let ModularProof { modulus, singular, undecided } =
        prove_modulo_a_prime(system, exclusions, points)?;
    if system.characteristic == 0 {
        exact::check(system, &points.parametrization)?;
    }
    let all = points.parametrization.solution_count();
    let simple = all - singular;
    // A proof of the count shows the points to be all of the system's, so nothing was excluded.
    let count = match undecided {
        0 => count::prove(system, points, simple, modulus)?,
        _ => None,
    };
    Ok(Certificate { solutions: all - undecided, simple, undecided, count })
}

/// Whether the product of the factors is w, in the system's own field.
fn is_product_exact(system: &System, points: &Points) -> bool {
    if system.characteristic != 0 {
        return factors_multiply_to_eliminant(points, Modulus::new(system.characteristic));
    }
    let w = &points.parametrization.eliminant;
    let factors = points.factors.iter().map(|factor| &factor.polynomial[..]);
    let bits: u64 = factors.clone().map(integral::norm_bits).sum();
    bits.saturating_mul(w.len() as u64) <= integral::MAX_BITS
        && factors.fold(vec![Integer::from(1)], |all, f| integral::mul(&all, f)) == *w
}

/// What one prime has proved about the points.
struct ModularProof {
    modulus: Modulus,
    /// At how many points the Jacobian matrix is singular.
    singular: usize,
    /// At how many points the polynomial of a colon vanishes. All of them are singular, because a
    /// colon removes a simple zero of its polynomial.
    undecided: usize,
}

/// Proves that w is square-free, which points are simple, and which are no excluded zeros. Over a
/// prime field it also proves the equations; over Q it refutes nearly every wrong answer before the
/// costly part.
fn prove_modulo_a_prime(
    system: &System,
    exclusions: &[Exclusion],
    points: &Points,
) -> Result<ModularProof, Refutation> {
    let mut failure = Refutation::RepeatedRoot;
    for modulus in moduli(system, points) {
        let Some(equations) = modular_equations(system, modulus) else { continue };
        let Some(modular) = ModularPoints::new(&points.parametrization, modulus) else { continue };
        if !modular.satisfy_form(&points.parametrization.parameter) {
            return Err(Refutation::Form);
        }
        let fails = |terms: &Vec<_>| !modular.evaluate(terms).is_zero();
        if let Some(index) = equations.par_iter().position_first(fails) {
            return Err(Refutation::Equation(index + 1));
        }
        let Some(zeros) = ExcludedZeros::new(&modular, exclusions) else { continue };
        if zeros.saturation != Poly::one() {
            failure = Refutation::Excluded;
            continue;
        }
        // The equations must be singular exactly at the multiple points, and at the zeros of a
        // colon's polynomial, whose multiplicity the colon has lowered.
        let multiple = factor_product(&points.factors, modulus, |m| usize::from(m > 1));
        let lowered = zeros.colon.div_rem(&zeros.colon.gcd(&multiple, modulus), modulus).0;
        let singular = multiple.mul(&lowered, modulus).monic(modulus);
        if jacobian::singular_part(&equations, &modular) == singular {
            let [singular, undecided] = [singular, zeros.colon].map(|f| f.degree().unwrap_or(0));
            return Ok(ModularProof { modulus, singular, undecided });
        }
        failure = Refutation::Multiplicity;
    }
    Err(failure)
}

/// The monic product of the factors modulo the prime, each raised to `exponent(multiplicity)`.
fn factor_product(factors: &[Factor], modulus: Modulus, exponent: impl Fn(usize) -> usize) -> Poly {
    let product = factors.iter().fold(Poly::one(), |product, factor| {
        let base = image(&factor.polynomial, modulus);
        (0..exponent(factor.multiplicity)).fold(product, |all, _| {
            cancel::poll();
            all.mul(&base, modulus)
        })
    });
    product.monic(modulus)
}

/// The primes to try in turn. A prime field has only its own.
fn moduli(system: &System, points: &Points) -> Vec<Modulus> {
    if system.characteristic != 0 {
        return vec![Modulus::new(system.characteristic)];
    }
    // The primes vary with w, because any fixed set of them is unlucky for some input.
    let seed = points.parametrization.eliminant.iter().fold(0u64, |seed, coefficient| {
        seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ u64::from(coefficient.mod_u(u32::MAX - 4))
    });
    PrimeSequence::new(62, seed).take(PRIMES_TRIED).map(Modulus::new).collect()
}
