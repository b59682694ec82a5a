//! Relations with constant coefficients, as an ideal for the solver's Gröbner bases.

use super::judge::Guess;
use super::{Monomial, Point};
use crate::arithmetic::Modulus;
use crate::bases::{GroebnerJob, Order, Scaled};
use crate::converge::run_here;
use crate::job::JobError;
use crate::system::{MAX_DEGREE, Polynomial, System, Term};
use rug::Integer;

type IntegerTerms = Vec<(Monomial, Integer)>;

/// The reduced basis for `order` of the ideal of `relations`.
pub fn basis(
    relations: Vec<IntegerTerms>,
    order: &Order,
    indices: usize,
    characteristic: u64,
    seed: u64,
) -> Result<Vec<IntegerTerms>, JobError> {
    let job = job(relations, indices, characteristic)?;
    let answer = run_here(&GroebnerJob { order: order.clone(), seed, ..job })?;
    let shift = |place: u32| {
        Point::of(&answer.monomials[place as usize].iter().map(|&e| e.into()).collect::<Vec<_>>())
    };
    let terms = |f: &Scaled| f.terms.iter().map(|(m, c)| (shift(*m).into(), c.clone())).collect();
    Ok(answer.basis.iter().map(terms).collect())
}

/// Whether `guess` is in the ideal of `relations`. A basis that cannot be computed counts as no.
pub fn contains(relations: &[Guess], guess: &Guess, indices: usize, modulus: Modulus) -> bool {
    let terms = |guess: &Guess| guess.relation().into_iter().map(|(m, c)| (m, c.into())).collect();
    let remainder = || {
        let job = job(relations.iter().map(terms).collect(), indices, modulus.get())?;
        let reduce = vec![polynomial(terms(guess), indices)?];
        run_here(&GroebnerJob { tails: false, reduce, ..job })
    };
    !relations.is_empty() && remainder().is_ok_and(|answer| answer.remainders[0].terms.is_empty())
}

fn job(
    relations: Vec<IntegerTerms>,
    indices: usize,
    characteristic: u64,
) -> Result<GroebnerJob, JobError> {
    let polynomials = relations.into_iter().map(|terms| polynomial(terms, indices));
    let system = System {
        variables: (0..indices).map(|axis| format!("x{axis}")).collect(),
        characteristic,
        polynomials: polynomials.collect::<Result<_, _>>()?,
    };
    Ok(GroebnerJob {
        system,
        exclusions: Vec::new(),
        eliminate: 0,
        order: Order::Grevlex,
        tails: true,
        reduce: Vec::new(),
        seed: 0,
        first_prime: None,
    })
}

fn polynomial(mut terms: IntegerTerms, indices: usize) -> Result<Polynomial, JobError> {
    terms.sort_by_key(|term| std::cmp::Reverse(term.0));
    if terms.first().is_some_and(|term| term.0.shift.degree() > i64::from(MAX_DEGREE)) {
        return Err(JobError::Refused(format!("a relation's order is above {MAX_DEGREE}")));
    }
    let term = |(monomial, c): (Monomial, Integer)| Term {
        coefficient: c.into(),
        exponents: monomial.shift.0[..indices].iter().map(|&e| e as u16).collect(),
    };
    Ok(terms.into_iter().map(term).collect())
}
