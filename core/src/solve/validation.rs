//! Checks an answer that was stored, before anything relies on the invariants of its types.

use super::substitution::solves;
use super::{Answer, Coordinate, MAX_IDEAL_DEGREE, Points, Unseparated};
use crate::arithmetic::Modulus;
use crate::system::System;
use crate::univariate::Poly;
use rug::Integer;

impl Answer {
    /// Over Q, the first of `moduli` that can tell decides whether the points solve `system`.
    pub(super) fn passes_for(
        &self,
        system: &System,
        mut moduli: impl Iterator<Item = Modulus>,
    ) -> bool {
        let (variables, p) = (system.variables.len(), system.characteristic);
        match self {
            Self::Empty => true,
            Self::Infinite { dimension, degree } => {
                (1..=variables).contains(dimension) && *degree > 0
            }
            Self::Unseparated(Unseparated { degree, solution_count, field_points }) => {
                let fits = |x: &Vec<u64>| x.len() == variables && x.iter().all(|&x| x < p);
                p != 0
                    && [field_points.len(), *solution_count, *degree, MAX_IDEAL_DEGREE].is_sorted()
                    && field_points.iter().all(fits)
            }
            Self::Finite(points) => {
                let check = |modulus| {
                    Some(
                        solves(system, &points.parametrization, modulus)? && points.factor(modulus),
                    )
                };
                points.are_well_formed(p)
                    && Some(true)
                        == if p == 0 { moduli.find_map(check) } else { check(Modulus::new(p)) }
            }
        }
    }
}

impl Points {
    fn are_well_formed(&self, p: u64) -> bool {
        let w = &self.parametrization.eliminant;
        let in_field = |f: &[Integer]| p == 0 || f.iter().all(|c| *c >= 0 && *c < p);
        let is_normal = |c: &Integer| if p == 0 { *c > 0 } else { *c == 1 };
        let is_divisor =
            |f: &[Integer]| f.len() > 1 && f.last().is_some_and(is_normal) && in_field(f);
        let coordinate_fits = |Coordinate { numerator, scale }: &Coordinate| {
            numerator.len() < w.len()
                && numerator.last().is_none_or(|top| !top.is_zero())
                && in_field(numerator)
                && is_normal(scale)
        };
        let degrees = self.factors.iter().map(|f| f.multiplicity * (f.polynomial.len() - 1));
        is_divisor(w)
            && self.parametrization.coordinates.iter().all(coordinate_fits)
            && self.factors.is_sorted_by(|a, b| a.multiplicity < b.multiplicity)
            && self.factors.iter().all(|factor| {
                is_divisor(&factor.polynomial)
                    && (1..=MAX_IDEAL_DEGREE).contains(&factor.multiplicity)
            })
            && degrees.sum::<usize>() == self.degree
    }

    /// Whether the product of the factors is w.
    fn factor(&self, modulus: Modulus) -> bool {
        let image = |f: &[Integer]| Poly::new(f.iter().map(|c| modulus.of_integer(c)).collect());
        let factors = self.factors.iter().map(|factor| image(&factor.polynomial));
        factors.fold(Poly::one(), |product, factor| product.mul(&factor, modulus))
            == image(&self.parametrization.eliminant)
    }
}
