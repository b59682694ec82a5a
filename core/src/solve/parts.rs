//! Splits a parametrization by multiplicity modulo a prime, and joins the lifted parts over Q.
//!
//! The fraction v_i/w is the sum of -x_i/(t - θ) over the solutions, where θ is the value of t at
//! each. So the fractions of the parts are the partial fractions of the whole. A part has a lower
//! degree and shorter coefficients, and Newton's iteration can lift it alone.

use super::modular::ModularParametrization;
use super::{Coordinate, Parametrization};
use crate::arithmetic::Modulus;
use crate::lift::cancel;
use crate::univariate::{Poly, Quotient, integral};
use rayon::prelude::*;
use rug::Integer;

impl ModularParametrization {
    /// The solutions of each multiplicity, in ascending order. Returns `None` if two factors of w
    /// share a root.
    pub fn split(self, modulus: Modulus) -> Option<Vec<Self>> {
        if self.factors.len() == 1 {
            return Some(vec![self]);
        }
        let part = |(factor, multiplicity): &(Poly, usize)| {
            let ring = Quotient::new(factor.clone(), modulus);
            let inverse = ring.inverse(&self.eliminant.div_rem(factor, modulus).0)?;
            let numerators = self.numerators.iter().map(|v| ring.mul(&ring.reduce(v), &inverse));
            let factors = vec![(factor.clone(), *multiplicity)];
            Some(Self { eliminant: factor.clone(), numerators: numerators.collect(), factors })
        };
        self.factors.iter().map(part).collect()
    }
}

/// The union of some parts that have the same parameter, or `None` if there is no part.
pub fn join(mut parts: Vec<Parametrization>) -> Option<Parametrization> {
    // The largest part comes last, so that it is multiplied only once.
    parts.sort_by_key(Parametrization::solution_count);
    parts.into_iter().reduce(|a, b| {
        let coordinate = |(x, y): (&Coordinate, &Coordinate)| {
            let multiple = x.scale.clone().lcm(&y.scale);
            let mut numerator = Vec::new();
            for (own, other) in [(x, &b.eliminant), (y, &a.eliminant)] {
                let factor = multiple.clone().div_exact(&own.scale);
                let product = integral::mul(&own.numerator, other);
                integral::add_multiple(&mut numerator, &factor, 0, &product);
            }
            while numerator.last().is_some_and(Integer::is_zero) {
                numerator.pop();
            }
            let common = cancel(&mut numerator, &multiple);
            Coordinate { numerator, scale: multiple.div_exact(&common) }
        };
        let coordinates = a.coordinates.par_iter().zip(&b.coordinates).map(coordinate).collect();
        // A product of primitive polynomials is primitive (Gauss).
        let eliminant = integral::mul(&a.eliminant, &b.eliminant);
        Parametrization { parameter: a.parameter, eliminant, coordinates }
    })
}
