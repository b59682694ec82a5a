//! The values of one coordinate at all solutions, modulo a prime, and the pairs among them that have
//! a given sum or difference.

use rug::Rational;

use crate::arithmetic::{Modulus, Random, random_prime};
use crate::cancel;
use crate::solve::Parametrization;
use crate::solve::substitution::ModularPoints;
use crate::univariate::{Poly, Quotient};

/// One of the two parts of a complex number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Real,
    Imaginary,
}

/// The polynomial Π (X - x_j) over the solutions, modulo a prime that is 1 modulo 4.
pub struct ModularValues {
    modulus: Modulus,
    /// A square root of -1.
    unit: u64,
    /// The square-free factors, with their multiplicities.
    factors: Vec<(Poly, usize)>,
}

impl ModularValues {
    /// The values of the first variable, modulo the next random prime that suits the parametrization.
    pub fn new(parametrization: &Parametrization, random: &mut Random) -> Self {
        loop {
            let modulus = Modulus::new(random_prime(62, random));
            let p = modulus.get();
            if p % 4 == 1
                && let Some(points) = ModularPoints::new(parametrization, modulus)
                && let Some(unit) =
                    (2..p).map(|a| modulus.pow(a, p / 4)).find(|&i| modulus.mul(i, i) == p - 1)
            {
                let polynomial = characteristic_polynomial(&points.ring, &points.values[0]);
                return Self { modulus, unit, factors: polynomial.squarefree_factors(modulus) };
            }
        }
    }

    /// The number of ordered pairs of solutions with x_j + x_k = 2r for the real part, or with
    /// x_j - x_k = 2ir for the imaginary part. It is at least the number over C. Returns `None` if
    /// the prime divides the denominator of r.
    pub fn pairs(&self, part: Part, r: &Rational) -> Option<usize> {
        let modulus = self.modulus;
        let twice = modulus.mul(2, modulus.of_rational(r)?);
        let partner = Poly::new(match part {
            Part::Real => vec![twice, modulus.neg(1)],
            Part::Imaginary => vec![modulus.neg(modulus.mul(twice, self.unit)), 1],
        });
        let mut count = 0;
        for (f, multiplicity) in &self.factors {
            let composed = f.coefficients().iter().rev().fold(Poly::default(), |sum, &c| {
                cancel::poll();
                sum.mul(&partner, modulus).add(&Poly::new(vec![c]), modulus)
            });
            for (g, other) in &self.factors {
                count += multiplicity * other * composed.gcd(g, modulus).degree().unwrap_or(0);
            }
        }
        Some(count)
    }
}

/// Π (X - x(t)) over the roots t of the ring's divisor, from the power sums by Newton's identities.
fn characteristic_polynomial(ring: &Quotient, x: &Poly) -> Poly {
    let (modulus, sums) = (ring.modulus(), power_sums(ring, x));
    let mut descending = vec![1];
    for k in 1..sums.len() {
        cancel::poll();
        let terms = descending.iter().rev().zip(&sums[1..]);
        let sum = terms.fold(0, |sum, (&c, &s)| modulus.add(sum, modulus.mul(c, s)));
        descending.push(modulus.mul(modulus.neg(sum), modulus.inv(k as u64)));
    }
    descending.reverse();
    Poly::new(descending)
}

/// The traces of x^0 to x^D in a ring of degree D, by Shoup's baby steps and giant steps.
fn power_sums(ring: &Quotient, x: &Poly) -> Vec<u64> {
    let (modulus, w) = (ring.modulus(), ring.divisor());
    let degree = w.coefficients().len() - 1;
    // As w'/w = Σ Tr(t^j) / t^(j+1), this quotient has Tr(t^j) at the degree 2D - 2 - j.
    let shifted = [&vec![0; 2 * degree - 1], w.derivative(modulus).coefficients()].concat();
    let traces = Poly::new(shifted).div_rem(w, modulus).0;
    let next = |power: &Poly| {
        cancel::poll();
        Some(ring.mul(power, x))
    };
    let steps = degree.isqrt() + 1;
    let babies: Vec<Poly> =
        std::iter::successors(Some(Poly::one()), next).take(steps + 1).collect();
    let (mut giant, mut sums) = (Poly::one(), Vec::new());
    while sums.len() <= degree {
        cancel::poll();
        // Entry b of the form is Tr(giant · t^b).
        let mut form = giant.mul(&traces, modulus).coefficients().to_vec();
        form.resize(2 * degree - 1, 0);
        form.reverse();
        sums.extend(babies[..steps].iter().map(|baby| modulus.dot(baby.coefficients(), &form)));
        giant = ring.mul(&giant, &babies[steps]);
    }
    sums.truncate(degree + 1);
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::random;
    use rand::Rng;

    #[test]
    fn the_characteristic_polynomial_has_the_values_as_roots() {
        let (modulus, mut random) = (Modulus::new((1 << 61) - 1), random(1, 0));
        let with_roots = |roots: &[u64]| {
            let factors = roots.iter().map(|&root| Poly::new(vec![modulus.neg(root), 1]));
            factors.fold(Poly::one(), |product, factor| product.mul(&factor, modulus))
        };
        for degree in (1..20).chain([100]) {
            let [roots, x] = [(); 2].map(|()| {
                Vec::from_iter((0..degree).map(|_| random.random_range(0..modulus.get())))
            });
            let (ring, x) = (Quotient::new(with_roots(&roots), modulus), Poly::new(x));
            let values: Vec<u64> = roots.iter().map(|&t| x.evaluate(t, modulus)).collect();
            assert_eq!(characteristic_polynomial(&ring, &x), with_roots(&values));
        }
    }
}
