//! Proofs about a parametrization that do not rely on how it was found.
//!
//! `docs/evidence.md` states each theorem that is used.

mod count;
mod exact;
mod excluded;
mod integral;
mod jacobian;
mod reduction;
mod shape;
#[cfg(test)]
pub(crate) mod tests;

pub use excluded::ExcludedZeros;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::arithmetic::{Modulus, PrimeSequence};
use crate::ideal::Exclusion;
use crate::solve::Points;
use crate::system::System;
use crate::univariate::Poly;
use reduction::Reduction;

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
    /// Why there is no other solution, of any dimension, and every multiplicity is right. `None`
    /// if that is not proved.
    pub count: Option<CountProof>,
}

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
    Malformed(&'static str),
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
    /// The only case that says nothing against the answer.
    #[error(
        "the proof for equation {0} needs integers of more than 2^31 bits, which is the limit; \
         the answer passed its check modulo a prime"
    )]
    TooLarge(usize),
}

/// Proves `points` for the ideal that `exclusions` leave of `system`. They may come from anywhere:
/// no invariant of theirs is assumed. Runs on the current rayon pool.
pub fn certify(
    system: &System,
    exclusions: &[Exclusion],
    points: &Points,
) -> Result<Certificate, Refutation> {
    shape::check(system, points)?;
    let (reduction, Tally { singular, undecided }) =
        prove_modulo_a_prime(system, exclusions, points)?;
    if system.characteristic == 0 {
        exact::check(system, &points.parametrization)?;
    }
    let all = points.parametrization.eliminant.len() - 1;
    let simple = all - singular;
    // A proof of the count shows the points to be all of the system's, so nothing was excluded.
    let count = match undecided {
        0 => count::prove(system, points, simple, &reduction)?,
        _ => None,
    };
    Ok(Certificate { solutions: all - undecided, simple, undecided, count })
}

/// Numbers of points.
struct Tally {
    singular: usize,
    /// Among the singular ones: a colon removes a simple zero of its polynomial.
    undecided: usize,
}

/// Proves that w is square-free, which points are simple, and which are no excluded zeros. Over a
/// prime field it also proves the equations; over Q it refutes nearly every wrong answer before the
/// costly part.
fn prove_modulo_a_prime(
    system: &System,
    exclusions: &[Exclusion],
    points: &Points,
) -> Result<(Reduction, Tally), Refutation> {
    let mut failure = Refutation::RepeatedRoot;
    for modulus in moduli(system, points) {
        let Some(reduction) = Reduction::new(system, &points.parametrization, modulus) else {
            continue;
        };
        if !reduction.satisfies_form(&points.parametrization.parameter) {
            return Err(Refutation::Form);
        }
        let fails = |terms: &Vec<_>| !reduction.evaluate(terms).is_zero();
        if let Some(index) = reduction.equations.par_iter().position_first(fails) {
            return Err(Refutation::Equation(index + 1));
        }
        let Some(zeros) = ExcludedZeros::of(&reduction, exclusions) else { continue };
        if zeros.saturation != Poly::one() {
            failure = Refutation::Excluded;
            continue;
        }
        let multiple = reduction.product(&points.factors, |m| u64::from(m > 1));
        let lowered = zeros.colon.div_rem(&zeros.colon.gcd(&multiple, modulus), modulus).0;
        let singular = multiple.mul(&lowered, modulus).monic(modulus);
        if jacobian::singular_part(&reduction) == singular {
            let [singular, undecided] = [singular, zeros.colon].map(|f| f.degree().unwrap_or(0));
            return Ok((reduction, Tally { singular, undecided }));
        }
        failure = Refutation::Multiplicity;
    }
    Err(failure)
}

fn moduli(system: &System, points: &Points) -> Vec<Modulus> {
    if system.characteristic != 0 {
        return vec![Modulus::new(system.characteristic)];
    }
    // Primes that vary with w, so that no fixed set of them is unlucky for some input.
    let seed = points.parametrization.eliminant.iter().fold(0u64, |seed, coefficient| {
        seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ u64::from(coefficient.mod_u(u32::MAX - 4))
    });
    PrimeSequence::new(62, seed).take(PRIMES_TRIED).map(Modulus::new).collect()
}
