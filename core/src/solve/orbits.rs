//! The parametrization of a system with a scaling symmetry, from that of its orbits.
//!
//! Let W be the minimal polynomial of s = t^d on the m invariants. If it is square-free of degree m,
//! each root but 0 stands for d solutions. Where those make up the degree, alone or with one
//! solution at t = 0, all solutions are simple and t separates them.

use super::Method;
use super::modular::{ModularParametrization, plain, plain_rows};
use crate::arithmetic::Modulus;
use crate::fglm::{Grading, Tableau, numerators};
use crate::kernel::{Entry, Field, LANES};
use crate::univariate::Poly;
use std::sync::atomic::AtomicBool;

/// The parametrization modulo each prime of the field. It is right if its eliminant is square-free
/// over the ground field, which learning checks.
pub fn parametrizations<E: Entry>(
    field: &Field,
    tableau: Tableau<E>,
    grading: &Grading,
    stop: &AtomicBool,
) -> Vec<Option<ModularParametrization>> {
    let (degree, order) = (tableau.dimension(), grading.order as usize);
    let mut invariants = tableau.invariants(field, grading);
    drop(tableau);
    let orbits = invariants.dimension();
    let has_origin = degree == order * (orbits - 1) + 1;
    let minimal = invariants.minimal_polynomial(field, Method::Hermite, stop);
    if minimal.len() <= orbits || (degree != order * orbits && !has_origin) {
        return vec![None; LANES / E::PER_VECTOR];
    }
    let rows = plain_rows(field, &numerators(field, &minimal, &invariants.elements_in_t()));
    let weights = &grading.grades[grading.grades.len() - rows.len()..];
    let parametrization = |(lane, minimal): (usize, Poly)| {
        let orbits = Orbits { order, minimal, modulus: field.modulus(lane) };
        let coordinates = rows.iter().zip(weights).map(|(row, &a)| (&row[lane], a as usize));
        let fits = field.is_lucky(lane) && has_origin == (orbits.minimal.coefficients()[0] == 0);
        let (eliminant, numerators) = match (fits, has_origin) {
            (false, _) => return None,
            (true, false) => orbits.without_origin(coordinates),
            (true, true) => orbits.with_origin(coordinates)?,
        };
        Some(ModularParametrization {
            factors: vec![(eliminant.clone(), 1)],
            eliminant,
            numerators,
        })
    };
    plain(field, minimal.iter().copied()).into_iter().enumerate().map(parametrization).collect()
}

/// The orbits, as the roots of W. A coordinate x of weight a is given by the polynomial
/// V = -x·t^(-a mod d)·W'(s) in s.
struct Orbits {
    order: usize,
    minimal: Poly,
    modulus: Modulus,
}

impl Orbits {
    /// Without a solution at t = 0, w = W(t^d), so w' = d·t^(d-1)·W'(s).
    fn without_origin<'a>(
        &self,
        coordinates: impl Iterator<Item = (&'a Poly, usize)>,
    ) -> (Poly, Vec<Poly>) {
        let numerator = |(v, weight): (&Poly, usize)| {
            self.in_t(self.times_order(v).coefficients(), (weight + self.order - 1) % self.order)
        };
        (self.in_t(self.minimal.coefficients(), 0), coordinates.map(numerator).collect())
    }

    /// With a solution at t = 0, W = s·U and w = t·U(t^d). So w' = d·W'(s) at the roots of U, but
    /// w'(0) = W'(0).
    fn with_origin<'a>(
        &self,
        coordinates: impl Iterator<Item = (&'a Poly, usize)>,
    ) -> Option<(Poly, Vec<Poly>)> {
        let modulus = self.modulus;
        let u = &self.minimal.coefficients()[1..];
        let inverse = modulus.inv(Some(u[0]).filter(|&c| c != 0)?);
        let numerator = |(v, weight): (&Poly, usize)| {
            let scaled = self.times_order(v);
            if weight > 0 {
                return self.in_t(scaled.coefficients().get(1..).unwrap_or_default(), weight);
            }
            let at_zero = |f: &Poly| f.coefficients().first().copied().unwrap_or(0);
            let excess = modulus.mul(modulus.sub(at_zero(&scaled), at_zero(v)), inverse);
            let corrected = scaled.sub(&Poly::new(u.to_vec()).scale(excess, modulus), modulus);
            self.in_t(corrected.coefficients(), 0)
        };
        Some((self.in_t(u, 1), coordinates.map(numerator).collect()))
    }

    fn times_order(&self, f: &Poly) -> Poly {
        f.scale(self.order as u64 % self.modulus.get(), self.modulus)
    }

    /// Returns t^`shift`·f(t^d).
    fn in_t(&self, f: &[u64], shift: usize) -> Poly {
        let mut coefficients = vec![0; shift + f.len() * self.order];
        coefficients[shift..].iter_mut().step_by(self.order).zip(f).for_each(|(to, &c)| *to = c);
        Poly::new(coefficients)
    }
}
