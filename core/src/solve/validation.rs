//! Checks an answer that was stored, before anything relies on the invariants of its types.

use super::substitution::{factors_multiply_to_eliminant, solves};
use super::{Answer, MAX_IDEAL_DEGREE, Unseparated};
use crate::arithmetic::Modulus;
use crate::system::System;

impl Answer {
    /// Whether the answer keeps its invariants, and its points, if it has any, solve `system`.
    /// Over Q, the first of `moduli` that can tell decides the latter.
    pub(super) fn passes_for(
        &self,
        system: &System,
        mut moduli: impl Iterator<Item = Modulus>,
    ) -> bool {
        let (variables, p) = (system.variables.len(), system.characteristic);
        match self {
            Self::Empty => true,
            Self::Infinite { dimension, degree, free } => {
                (1..=variables).contains(dimension)
                    && *degree > 0
                    && free.len() <= *dimension
                    && free.iter().all(|&x| x < variables)
            }
            Self::Unseparated(Unseparated { degree, solution_count, field_points }) => {
                let fits = |x: &Vec<u64>| x.len() == variables && x.iter().all(|&x| x < p);
                p != 0
                    && [field_points.len(), *solution_count, *degree, MAX_IDEAL_DEGREE].is_sorted()
                    && field_points.iter().all(fits)
            }
            Self::Finite(points) => {
                let check = |modulus| {
                    let is_right = solves(system, &points.parametrization, modulus)?;
                    Some(is_right && factors_multiply_to_eliminant(points, modulus))
                };
                points.check_invariants(system).is_ok()
                    && Some(true)
                        == if p == 0 { moduli.find_map(check) } else { check(Modulus::new(p)) }
            }
        }
    }
}
