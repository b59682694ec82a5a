//! Irreducible factors modulo an odd prime: first by degree, and then among those of one degree.

use super::composition::Composition;
use super::{Poly, Quotient};
use crate::arithmetic::{Modulus, Random};
use crate::cancel;
use rand::Rng;

impl Poly {
    /// For each degree that occurs, ascending, the product of the irreducible factors of that
    /// degree, and the degree. This polynomial must be monic, square-free and not constant.
    ///
    /// An irreducible polynomial divides t^(p^i) - t^(p^j) if and only if its degree divides i - j.
    /// Kaltofen and Shoup let j take baby steps and i giant steps.
    pub fn distinct_degree_factors(&self, modulus: Modulus) -> Vec<(Self, usize)> {
        let ring = Quotient::new(self.clone(), modulus);
        let stride = (self.len() / 2).isqrt();
        let mut babies = vec![ring.reduce(&Self::variable())];
        for j in 0..stride {
            cancel::poll();
            babies.push(ring.pow(&babies[j], modulus.get()));
        }
        let mut giant = babies.remove(stride);
        let giant_step = Composition::new(&ring, &giant, stride);
        // `rest` has no factor of a degree up to `reached`.
        let (mut factors, mut rest, mut reached) = (Vec::new(), self.clone(), 0);
        while rest.len() > 2 * (reached + 1) {
            if reached > 0 {
                giant = giant_step.apply(&giant);
            }
            let differences = || babies.iter().rev().map(|baby| giant.sub(baby, modulus));
            let product = differences().fold(Self::one(), |product, x| ring.mul(&product, &x));
            let mut found = rest.gcd(&product, modulus);
            rest = rest.div_rem(&found, modulus).0;
            for (difference, degree) in differences().zip(reached + 1..) {
                let part = found.gcd(&difference, modulus);
                if part.len() > 1 {
                    found = found.div_rem(&part, modulus).0;
                    factors.push((part, degree));
                }
            }
            reached += stride;
        }
        if let Some(degree @ 1..) = rest.degree() {
            factors.push((rest, degree));
        }
        factors
    }

    /// The factors of a monic product of distinct irreducible polynomials of the given degree.
    pub fn equal_degree_factors(
        &self,
        degree: usize,
        modulus: Modulus,
        random: &mut Random,
    ) -> Vec<Self> {
        let (mut factors, mut pending) = (Vec::new(), vec![self.clone()]);
        while let Some(product) = pending.pop() {
            cancel::poll();
            if product.len() == degree + 1 {
                factors.push(product);
            } else if product.len() > 1 {
                let element = (1..product.len()).map(|_| random.random_range(0..modulus.get()));
                let ring = Quotient::new(product, modulus);
                let trace = frobenius_sum(&ring, &Self::new(element.collect()), degree);
                pending.extend(ring.divisor().split(&trace, modulus));
            }
        }
        factors
    }
}

/// The sum of a^(p^i) over i below `count`, by von zur Gathen and Shoup's doubling. Modulo an
/// irreducible factor of degree `count`, it is the trace of a, and so lies in the prime field.
fn frobenius_sum(ring: &Quotient, a: &Poly, count: usize) -> Poly {
    let (modulus, p) = (ring.modulus(), ring.modulus().get());
    // With k terms in the sum, the power is t^(p^k).
    let (mut sum, mut power) = (a.clone(), ring.pow(&Poly::variable(), p));
    for bit in (0..count.ilog2()).rev() {
        let shift = Composition::new(ring, &power, 2);
        (sum, power) = (sum.add(&shift.apply(&sum), modulus), shift.apply(&power));
        if count >> bit & 1 == 1 {
            (sum, power) = (a.add(&ring.pow(&sum, p), modulus), ring.pow(&power, p));
        }
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::random;

    /// Ben-Or's test, with one power at a time.
    fn is_irreducible(f: &Poly, modulus: Modulus) -> bool {
        let (ring, mut power) = (Quotient::new(f.clone(), modulus), Poly::variable());
        (0..(f.len() - 1) / 2).all(|_| {
            power = ring.pow(&power, modulus.get());
            f.gcd(&power.sub(&Poly::variable(), modulus), modulus).len() == 1
        })
    }

    #[test]
    fn the_factors_are_irreducible_and_multiply_back() {
        let mut random = random(1, 0);
        for p in [3, 7, 65521, (1 << 61) - 1].into_iter().cycle().take(80) {
            let (modulus, mut f) = (Modulus::new(p), Poly::one());
            let degree = random.random_range(1..14);
            for _ in 0..random.random_range(1..10) {
                let lower = (0..degree).map(|_| random.random_range(0..p));
                f = f.mul(&Poly::new(lower.chain([1]).collect()), modulus);
            }
            let (f, mut product) = (f.squarefree_part(modulus), Poly::one());
            for (part, degree) in f.distinct_degree_factors(modulus) {
                for factor in part.equal_degree_factors(degree, modulus, &mut random) {
                    assert!(factor.len() == degree + 1 && is_irreducible(&factor, modulus));
                    product = product.mul(&factor, modulus);
                }
            }
            assert_eq!(product, f);
        }
    }
}
