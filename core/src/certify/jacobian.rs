//! The rank of the Jacobian matrix at all points at once.
//!
//! A solution is isolated and of multiplicity 1 exactly if the rank is the number of variables.
//! A minor that is not zero modulo a prime is not zero over Q.

use rayon::prelude::*;

use crate::arithmetic::Modulus;
use crate::cancel;
use crate::solve::substitution::{ModularPoints, ModularTerm};
use crate::univariate::{Poly, Quotient};

/// The monic factor of w at whose roots the rank is less than the number of variables.
///
/// The method is Gaussian elimination over F_p\[t\]/(w). That ring is a product of fields, and it
/// is split in two wherever a pivot vanishes at only some of the roots.
pub fn singular_part(equations: &[Vec<ModularTerm>], points: &ModularPoints) -> Poly {
    let (modulus, variables) = (points.ring.modulus(), points.values.len());
    let gradient = |terms: &Vec<ModularTerm>| -> Vec<Poly> {
        let entry = |variable| points.evaluate(&derivative(terms, variable, modulus));
        (0..variables).into_par_iter().map(entry).collect()
    };
    let matrix: Vec<Vec<Poly>> = equations.par_iter().map(gradient).collect();
    let mut singular = Poly::one();
    let mut pending = vec![(points.ring.clone(), matrix, variables)];
    while let Some((ring, mut rows, columns)) = pending.pop() {
        cancel::poll();
        let Some(column) = columns.checked_sub(1) else { continue };
        let Some(place) = rows.iter().position(|row| !row[column].is_zero()) else {
            singular = singular.mul(ring.divisor(), modulus);
            continue;
        };
        if let Some(inverse) = ring.inverse(&rows[place][column]) {
            let pivot = rows.swap_remove(place);
            rows.par_iter_mut().filter(|row| !row[column].is_zero()).for_each(|row| {
                cancel::poll();
                let factor = ring.mul(&row[column], &inverse);
                for (entry, above) in row[..column].iter_mut().zip(&pivot) {
                    *entry = entry.sub(&ring.mul(&factor, above), modulus);
                }
            });
            pending.push((ring, rows, column));
        } else {
            let common = ring.divisor().gcd(&rows[place][column], modulus);
            for part in [ring.divisor().div_rem(&common, modulus).0, common] {
                let ring = Quotient::new(part, modulus);
                let reduce =
                    |row: &Vec<Poly>| row[..columns].iter().map(|x| ring.reduce(x)).collect();
                let rows = rows.par_iter().map(reduce).collect();
                pending.push((ring, rows, columns));
            }
        }
    }
    singular.monic(modulus)
}

fn derivative(terms: &[ModularTerm], variable: usize, modulus: Modulus) -> Vec<ModularTerm> {
    let differentiate = |(coefficient, exponents): &ModularTerm| {
        let (exponent, mut exponents) = (exponents[variable], exponents.to_vec());
        exponents[variable] -= 1;
        (modulus.mul(*coefficient, u64::from(exponent) % modulus.get()), exponents.into())
    };
    terms.iter().filter(|term| term.1[variable] > 0).map(differentiate).collect()
}
