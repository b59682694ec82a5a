//! The minimal polynomials of the coordinates at the roots of one irreducible factor.
//!
//! In a field of degree d, an element x of degree e has each of its conjugates d/e times. So e/d
//! times the traces of x, …, x^e are the power sums of the roots of its minimal polynomial. These
//! are computed modulo primes, until the coefficients can be lifted to Q and pass their checks.

use super::images::Images;
use crate::lift::{Lifted, Lifter, common_denominator};
use crate::solve::substitution::image;
use crate::univariate::{Poly, Quotient};
use rayon::prelude::*;
use rug::Integer;

/// A lifted polynomial is checked modulo this many primes that had no part in it.
const CHECKS: usize = 2;

/// The minimal polynomial of each variable at the roots of `factor`.
pub fn minimal_polynomials(factor: &[Integer], images: &Images) -> Vec<Vec<Integer>> {
    let mut searches: Vec<Search> =
        (0..images.coordinate_count()).map(|_| Search::new(0)).collect();
    let mut images_of_factor = images.modulo(factor);
    while !searches.iter().all(Search::is_done)
        && let Some((ring, values)) = images_of_factor.next()
    {
        let open = searches.par_iter_mut().zip(values).filter(|(search, _)| !search.is_done());
        open.for_each(|(search, x)| search.advance(&ring, &x));
    }
    let parameter = images.parameter_is_variable().then(|| factor.to_vec());
    searches.into_iter().filter_map(|search| search.candidate).chain(parameter).collect()
}

/// The search for the minimal polynomial of one element.
struct Search {
    /// The greatest degree that a prime has shown, or zero before the first. A prime at which
    /// conjugates collide shows less than the true degree, and none shows more.
    degree: usize,
    /// The values are the coefficients of the monic polynomial, from below the leading one down.
    lifter: Lifter,
    candidate: Option<Vec<Integer>>,
    checks_passed: usize,
}

impl Search {
    fn new(degree: usize) -> Self {
        Self { degree, lifter: Lifter::new(degree), candidate: None, checks_passed: 0 }
    }

    fn is_done(&self) -> bool {
        self.checks_passed == CHECKS
    }

    /// Uses the image `x` of the element modulo one more prime.
    fn advance(&mut self, ring: &Quotient, x: &Poly) {
        let (prime, field_degree) = (ring.modulus(), ring.divisor().coefficients().len() - 1);
        if self.degree > 0 && self.candidate.is_none() {
            return self.lift(ring, &from_traces(ring, x, self.degree));
        }
        let minimal = from_traces(ring, x, field_degree).squarefree_part(prime);
        let degree = minimal.coefficients().len() - 1;
        if degree > self.degree {
            *self = Self::new(degree);
            self.lift(ring, &minimal);
        } else if let Some(candidate) = &self.candidate
            && degree == self.degree
        {
            if image(candidate, prime).monic(prime) == minimal {
                self.checks_passed += 1;
            } else {
                (self.candidate, self.checks_passed) = (None, 0);
                self.lifter.reject();
            }
        }
    }

    fn lift(&mut self, ring: &Quotient, monic: &Poly) {
        let residues = monic.coefficients().iter().rev().skip(1).copied().collect();
        self.lifter.push(ring.modulus().get(), residues);
        if let Lifted::Values { values, .. } = self.lifter.attempt() {
            let (mut coefficients, leading) = common_denominator(&values);
            coefficients.reverse();
            coefficients.push(leading);
            self.candidate = Some(coefficients);
        }
    }
}

/// The minimal polynomial of `x` if it has this degree. With the ring's own degree, this is the
/// characteristic polynomial.
fn from_traces(ring: &Quotient, x: &Poly, degree: usize) -> Poly {
    let (prime, field_degree) = (ring.modulus(), ring.divisor().coefficients().len() - 1);
    let share = prime.mul(degree as u64, prime.inv(field_degree as u64));
    let sums: Vec<u64> =
        ring.power_traces(x, degree).iter().map(|&s| prime.mul(s, share)).collect();
    Poly::from_power_sums(&sums, prime)
}
