//! Checks claimed points against the equations, the saturations and the colons.

use crate::arithmetic::{Modulus, Random, random_prime};
use crate::certify::{ExcludedZeros, Refutation};
use crate::ideal::{Exclusion, Operation};
use crate::job::{JobError, Learned, ModularJob};
use crate::solve::substitution::{ModularPoints, factors_multiply_to_eliminant, solves};
use crate::solve::{
    Answer, MAX_IDEAL_DEGREE, Malformed, Method, Parametrization, Points, SolveJob,
};
use crate::system::System;

/// The size of the random primes modulo which an answer over Q is checked.
pub const PRIME_BITS: u32 = 62;

/// Unless the eliminant has a square factor, a random prime fails to tell with odds below 2^-20.
const PRIMES_TRIED: usize = 4;

/// Why an answer is not accepted. In the messages, "it" is the answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    #[error(transparent)]
    Malformed(#[from] Malformed),
    #[error("the eliminant is not square-free")]
    RepeatedRoot,
    #[error("the parametrization does not solve the system, or does not fit its form")]
    NoSolution,
    #[error("its exclusions cannot be evaluated at its points")]
    ExclusionsUndefined,
    #[error("{}", Refutation::Excluded)]
    Excluded,
    #[error("the system has finitely many solutions, and a parametrization")]
    MissingParametrization,
    #[error("it cannot be checked: {0}")]
    Uncheckable(JobError),
}

/// The greatest degree that an answer with finitely many solutions can have.
pub fn degree_bound(system: &System, exclusions: &[Exclusion]) -> usize {
    // A colon can leave an embedded point, whose multiplicity Bézout's theorem does not bound.
    if exclusions.iter().any(|exclusion| exclusion.operation == Operation::Colon) {
        return MAX_IDEAL_DEGREE;
    }
    system.bezout_bound().unwrap_or(0).min(MAX_IDEAL_DEGREE)
}

/// Checks that `points` keep their invariants, are distinct, and solve `system`.
pub fn check_points(
    system: &System,
    points: &Points,
    random: &mut Random,
) -> Result<(), Rejection> {
    points.check_invariants(system)?;
    let (modulus, is_right) = moduli(system, random)
        .find_map(|modulus| Some((modulus, solves(system, &points.parametrization, modulus)?)))
        .ok_or(Rejection::RepeatedRoot)?;
    if !is_right {
        Err(Rejection::NoSolution)
    } else if !factors_multiply_to_eliminant(points, modulus) {
        Err(Malformed::Product.into())
    } else {
        Ok(())
    }
}

/// Counts the points at which the polynomial of a colon vanishes, and rejects any at which the
/// polynomial of a saturation does. The points must have passed [`check_points`].
pub fn colon_zeros(
    system: &System,
    exclusions: &[Exclusion],
    points: &Parametrization,
    random: &mut Random,
) -> Result<usize, Rejection> {
    let zeros = moduli(system, random)
        .find_map(|modulus| ExcludedZeros::new(&ModularPoints::new(points, modulus)?, exclusions))
        .ok_or(Rejection::ExclusionsUndefined)?;
    match zeros.saturation.degree() {
        Some(0) => Ok(zeros.colon.degree().unwrap_or(0)),
        _ => Err(Rejection::Excluded),
    }
}

/// Computes the answer anew, for comparison with one that has no parametrization to check. It lifts
/// nothing, so it rejects a system over Q that has finitely many solutions.
pub fn learn_again(
    system: &System,
    exclusions: &[Exclusion],
    seed: u64,
) -> Result<Answer, Rejection> {
    let (system, exclusions) = (system.clone(), exclusions.to_vec());
    let job = SolveJob { system, exclusions, seed, first_prime: None, method: Method::default() };
    match job.learn(0).map_err(Rejection::Uncheckable)? {
        Learned::Answer(answer) => Ok(answer),
        Learned::Plan(_) => Err(Rejection::MissingParametrization),
    }
}

/// The primes to try in turn: fresh ones over Q, or else the characteristic.
fn moduli(system: &System, random: &mut Random) -> impl Iterator<Item = Modulus> {
    let p = system.characteristic;
    (0..if p == 0 { PRIMES_TRIED } else { 1 })
        .map(move |_| Modulus::new(if p == 0 { random_prime(PRIME_BITS, random) } else { p }))
}
