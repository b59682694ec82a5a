//! The solutions whose coordinates all lie in the prime field.

use super::forms::Candidate;
use super::quotient::QuotientRing;
use super::{Method, Parameter, Parametrization};
use crate::arithmetic::{Modulus, random};
use crate::ideal::power;
use crate::job::JobError;
use crate::univariate::Poly;
use rayon::prelude::*;
use rug::Integer;
use std::sync::atomic::AtomicBool;

impl Parametrization {
    /// The solutions in the field of `modulus`, in ascending order. Since t separates the
    /// solutions, they are at the roots of w in that field.
    pub fn field_points(&self, modulus: Modulus) -> Vec<Vec<u64>> {
        let image = |f: &[Integer]| Poly::new(f.iter().map(|c| modulus.of_integer(c)).collect());
        let w = image(&self.eliminant);
        let derivative = w.derivative(modulus);
        let numerators: Vec<Poly> = self.coordinates.iter().map(|x| image(&x.numerator)).collect();
        let point = |t: u64| {
            let factor = modulus.neg(modulus.inv(derivative.evaluate(t, modulus)));
            let coordinates =
                numerators.iter().map(|v| modulus.mul(v.evaluate(t, modulus), factor));
            coordinates.chain((self.parameter == Parameter::LastVariable).then_some(t)).collect()
        };
        let mut points: Vec<Vec<u64>> =
            w.roots(modulus, &mut random(0, 0)).into_par_iter().map(point).collect();
        points.sort_unstable();
        points
    }
}

/// Finds the solutions in the prime field without a parameter, by fixing one variable after the
/// other to each value that it takes. They come in ascending order.
pub(super) fn field_points(ring: &QuotientRing) -> Result<Vec<Vec<u64>>, JobError> {
    let (modulus, variables) = (ring.field().modulus(0), ring.equations().variables);
    let (mut points, mut pending) = (Vec::new(), vec![(ring.modulo(Vec::new())?, Vec::new())]);
    while let Some((mut ring, mut fixed)) = pending.pop() {
        while let Some(variable) = variables.checked_sub(fixed.len() + 1) {
            let mut tableau =
                ring.multiplication(&Candidate::Variable(variable), 0, false)?.tableau;
            let minimal =
                tableau.minimal_polynomial(ring.field(), Method::Hermite, &AtomicBool::new(false));
            let roots = Poly::new(ring.field().plain(minimal.iter().copied()).remove(0))
                .roots(modulus, &mut random(0, 0));
            if minimal.len() == 2 {
                fixed.extend(roots);
                continue;
            }
            for root in roots {
                let value = vec![
                    (power(variable, 1).into(), 1.into()),
                    ([].into(), modulus.neg(root).into()),
                ];
                pending.push((ring.modulo(vec![value])?, [&fixed[..], &[root]].concat()));
            }
            break;
        }
        if fixed.len() == variables {
            fixed.reverse();
            points.push(fixed);
        }
    }
    points.sort_unstable();
    Ok(points)
}
