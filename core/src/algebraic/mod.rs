//! The minimal polynomial of each coordinate of each real solution.
//!
//! [`Points`] over Q go into [`MinimalPolynomials`], which factors their eliminant. Then the box of
//! a real solution goes in, and the minimal polynomials of its coordinates come out.
//! `docs/algebraic.md` describes the method, and what it proves.
//!
//! The solutions that belong to one irreducible factor are conjugate, so they share their minimal
//! polynomials. Read this file first. `exclusion.rs` tells which factor a box belongs to, and
//! `conjugates.rs` computes the polynomials of a factor from the residues of `images.rs`.

mod conjugates;
mod exclusion;
mod images;
#[cfg(test)]
mod tests;

use crate::factor::irreducible_factors;
use crate::solve::Points;
use images::Images;
use rug::{Integer, Rational};
use std::sync::OnceLock;

/// The irreducible factors of an eliminant, with the minimal polynomials that were asked for.
pub struct MinimalPolynomials {
    /// The coefficients a_i of t = Σ a_i x_i.
    form: Vec<Integer>,
    /// The factors ascend by degree.
    factors: Vec<IrreducibleFactor>,
    images: Images,
}

struct IrreducibleFactor {
    polynomial: Vec<Integer>,
    /// The minimal polynomial of each variable at the roots of this factor.
    coordinates: OnceLock<Vec<Vec<Integer>>>,
}

impl MinimalPolynomials {
    /// Factors the eliminant of `points`, which must lie over Q and keep all their invariants. The
    /// work runs on the current rayon pool, whose size does not affect any result.
    pub fn new(points: &Points) -> Self {
        let parts = points.factors.iter().flat_map(|part| irreducible_factors(&part.polynomial));
        let mut factors: Vec<_> = parts
            .map(|polynomial| IrreducibleFactor { polynomial, coordinates: OnceLock::new() })
            .collect();
        factors.sort_by_key(|factor| factor.polynomial.len());
        let parametrization = &points.parametrization;
        Self { form: parametrization.form(), factors, images: Images::new(parametrization) }
    }

    /// The minimal polynomial of each coordinate of the real solution in a box, which has a closed
    /// interval for each variable. Coefficients ascend by degree, are coprime, and end positive.
    ///
    /// The box must hold a solution. The result is `None` if the box is too wide to tell which
    /// factor that solution belongs to, and every box that is narrow enough gives an answer.
    ///
    /// The first call for a factor does the work, on the current rayon pool. Calls at the same time
    /// may each repeat it, so it is best to make them one after another.
    pub fn of_real(&self, bounds: &[[Rational; 2]]) -> Option<Vec<Vec<Integer>>> {
        if bounds.len() != self.form.len() {
            return None;
        }
        if bounds.iter().all(|[low, high]| low == high) {
            let linear = |[x, _]: &[Rational; 2]| vec![-x.numer().clone(), x.denom().clone()];
            return Some(bounds.iter().map(linear).collect());
        }
        self.of_factor(self.factor_with_root_in(&self.parameter_range(bounds))?)
    }

    /// The same for a solution that is not real, whose box has about `bits` bits.
    pub fn of_complex(
        &self,
        real: &[[Rational; 2]],
        imaginary: &[[Rational; 2]],
        bits: u32,
    ) -> Option<Vec<Vec<Integer>>> {
        let t = [real, imaginary].map(|parts| self.parameter_range(parts));
        let mut suspects = self
            .factors
            .iter()
            .filter(|f| exclusion::may_vanish_in_rectangle(&f.polynomial, &t, bits));
        let factor = suspects.next().filter(|_| suspects.next().is_none())?;
        self.of_factor(factor)
    }

    fn of_factor(&self, factor: &IrreducibleFactor) -> Option<Vec<Vec<Integer>>> {
        // A thread that waited for this cell could be one that the computation itself waits for.
        if factor.coordinates.get().is_none() {
            let polynomials = conjugates::minimal_polynomials(&factor.polynomial, &self.images);
            factor.coordinates.get_or_init(|| polynomials);
        }
        factor.coordinates.get().cloned()
    }

    /// The values that t takes on a box.
    fn parameter_range(&self, bounds: &[[Rational; 2]]) -> [Rational; 2] {
        [false, true].map(|upper| {
            let term = |(a, side): (&Integer, &[Rational; 2])| {
                Rational::from(&side[usize::from(upper != a.is_negative())] * a)
            };
            self.form.iter().zip(bounds).map(term).sum()
        })
    }

    /// The only factor that can vanish in a range that holds a root of the eliminant.
    fn factor_with_root_in(&self, range: &[Rational; 2]) -> Option<&IrreducibleFactor> {
        let may_vanish = |f: &&IrreducibleFactor| exclusion::may_vanish(&f.polynomial, range);
        // The longest factor has most roots, and needs no test if the others are excluded.
        let (longest, others) = self.factors.split_last()?;
        let mut suspects = others.iter().filter(may_vanish);
        match suspects.next() {
            None => Some(longest),
            Some(first) => (suspects.next().is_none() && !may_vanish(&longest)).then_some(first),
        }
    }
}
