//! The monomials outside an ideal, and their chains.

use crate::cancel;
use crate::f4::Groebner;
use crate::monomial::{Monomial, Monomials};
use std::collections::HashSet;

/// The largest degree of a zero-dimensional ideal that is solved.
pub const MAX_IDEAL_DEGREE: usize = 1 << 18;

/// The staircase of a proper ideal, starting with 1, or `None` if it has over [`MAX_IDEAL_DEGREE`]
/// monomials.
pub fn staircase(groebner: &mut Groebner) -> Option<Vec<Monomial>> {
    staircase_up_to(groebner, u32::MAX)
}

/// The monomials of the [`staircase`] that have at most this degree, with the same limit on their
/// number.
pub fn staircase_up_to(groebner: &mut Groebner, degree: u32) -> Option<Vec<Monomial>> {
    let Groebner { monomials, basis, .. } = groebner;
    let mut staircase = vec![Monomial::ONE];
    for variable in (0..monomials.variables()).rev() {
        let variable = monomials.variable(variable);
        let mut next = 0;
        while let Some(&monomial) = staircase.get(next) {
            cancel::poll();
            if monomials.degree(monomial) < degree {
                let multiple = monomials.product(monomial, variable);
                staircase.extend(basis.reducer(monomials, multiple).is_none().then_some(multiple));
            }
            if staircase.len() > MAX_IDEAL_DEGREE || monomials.overflowed() {
                return None;
            }
            next += 1;
        }
    }
    Some(staircase)
}

/// A staircase cut into chains m, t·m, t²·m, …, the longest first. The first chain starts at 1.
pub struct Chains {
    /// The chains, one after the other.
    pub monomials: Vec<Monomial>,
    pub lengths: Vec<u32>,
    /// For each chain, t times its last monomial, which lies outside the staircase.
    pub successors: Vec<Monomial>,
}

impl Chains {
    pub fn new(monomials: &mut Monomials, staircase: &[Monomial], variable: usize) -> Self {
        let inside: HashSet<Monomial> = staircase.iter().copied().collect();
        let t = monomials.variable(variable);
        let mut chains = Vec::new();
        for &start in staircase {
            let (mut chain, mut next) = (Vec::new(), start);
            if !monomials.divides(t, start) {
                while inside.contains(&next) {
                    chain.push(next);
                    next = monomials.product(next, t);
                }
                chains.push((chain, next));
            }
        }
        chains.sort_by(|(a, _), (b, _)| b.len().cmp(&a.len()).then(monomials.compare(a[0], b[0])));
        Self {
            lengths: chains.iter().map(|(chain, _)| chain.len() as u32).collect(),
            successors: chains.iter().map(|&(_, next)| next).collect(),
            monomials: chains.into_iter().flat_map(|(chain, _)| chain).collect(),
        }
    }
}
