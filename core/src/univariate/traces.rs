//! Traces of the powers of an element of a quotient ring, and the polynomial that they determine.

use super::{Poly, Quotient};
use crate::arithmetic::Modulus;
use crate::cancel;

impl Quotient {
    /// The traces of a, a², …, a^count, by Shoup's power projection. The element must be reduced,
    /// and the divisor f not constant.
    ///
    /// The expansion of (g·f' mod f)/f at infinity lists the traces of g·t^i. So with g a giant
    /// step, each dot product with a baby step gives one trace.
    pub fn power_traces(&self, a: &Poly, count: usize) -> Vec<u64> {
        let (modulus, stride) = (self.modulus(), count.isqrt() + 1);
        let babies = self.powers(a, stride);
        let mut giant = self.divisor().derivative(modulus);
        let mut traces = Vec::with_capacity(count);
        loop {
            cancel::poll();
            let form = self.expansion(&giant);
            let due = babies[1..].iter().take(count - traces.len());
            traces.extend(due.map(|baby| modulus.dot(&baby.coefficients, &form)));
            if traces.len() == count {
                return traces;
            }
            giant = self.mul(&giant, &babies[stride]);
        }
    }
}

impl Poly {
    /// The monic polynomial of degree n whose roots have these first n power sums, by Newton's
    /// identities. The prime must exceed n.
    pub fn from_power_sums(sums: &[u64], modulus: Modulus) -> Self {
        let degree = sums.len();
        let mut coefficients = vec![1; degree + 1];
        for k in 1..=degree {
            cancel::poll();
            let sum = modulus.dot(&coefficients[degree - k + 1..], sums);
            coefficients[degree - k] = modulus.mul(modulus.neg(sum), modulus.inv(k as u64));
        }
        Self::new(coefficients)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::random;
    use rand::Rng;

    #[test]
    fn traces_give_the_polynomial_of_the_values_at_the_roots() {
        let (mut random, modulus) = (random(1, 0), Modulus::new((1 << 61) - 1));
        let with_roots = |roots: &[u64]| {
            let linear = roots.iter().map(|&root| Poly::new(vec![modulus.neg(root), 1]));
            linear.fold(Poly::one(), |product, factor| product.mul(&factor, modulus))
        };
        for degree in [1usize, 2, 3, 9, 47, 48, 130] {
            let mut draw = |count| (0..count).map(|_| random.random_range(0..1 << 60)).collect();
            let (roots, a): (Vec<u64>, _) = (draw(degree), Poly::new(draw(degree.div_ceil(2))));
            let values: Vec<u64> = roots.iter().map(|&root| a.evaluate(root, modulus)).collect();
            let ring = Quotient::new(with_roots(&roots).scale(5, modulus), modulus);
            let traces = ring.power_traces(&a, degree);
            assert_eq!(Poly::from_power_sums(&traces, modulus), with_roots(&values));
        }
    }
}
