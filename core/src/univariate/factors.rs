//! Square-free decomposition, and roots in the field.

use super::{Poly, Quotient};
use crate::arithmetic::{Modulus, Random};
use rand::Rng;

/// Up to this size, trying every element is cheaper than splitting, which also needs p odd.
const SEARCHED_FIELD: u64 = 256;

impl Poly {
    /// Monic, square-free, coprime factors with their multiplicities, which ascend. The product of
    /// their powers is this polynomial made monic. A constant, zero included, has none.
    pub fn squarefree_factors(&self, modulus: Modulus) -> Vec<(Self, usize)> {
        let mut factors = Vec::new();
        let (mut rest, mut unit) = (self.monic(modulus), 1usize);
        while rest.len() > 1 {
            // Musser's algorithm finds the factors whose multiplicity p does not divide.
            let mut repeated = rest.gcd(&rest.derivative(modulus), modulus);
            let mut distinct = rest.div_rem(&repeated, modulus).0;
            let mut multiplicity = unit;
            while distinct.len() > 1 {
                let higher = distinct.gcd(&repeated, modulus);
                if higher.len() < distinct.len() {
                    factors.push((distinct.div_rem(&higher, modulus).0, multiplicity));
                }
                repeated = repeated.div_rem(&higher, modulus).0;
                (distinct, multiplicity) = (higher, multiplicity + unit);
            }
            // The other factors are left as a p-th power, and g(t)^p = g(t^p).
            let p = usize::try_from(modulus.get()).unwrap_or(usize::MAX);
            rest = Self::new(repeated.coefficients.into_iter().step_by(p).collect());
            unit = unit.saturating_mul(p);
        }
        factors.sort_by_key(|factor| factor.1);
        factors
    }

    /// The monic product of the distinct irreducible factors. A constant, zero included, gives 1.
    pub fn squarefree_part(&self, modulus: Modulus) -> Self {
        let factors = self.squarefree_factors(modulus);
        factors.iter().fold(Self::one(), |product, (factor, _)| product.mul(factor, modulus))
    }

    /// The distinct roots in the field, ascending. A constant, zero included, gives none.
    pub fn roots(&self, modulus: Modulus, random: &mut Random) -> Vec<u64> {
        let p = modulus.get();
        if self.len() <= 1 {
            return Vec::new();
        }
        if p <= SEARCHED_FIELD {
            return (0..p).filter(|&point| self.evaluate(point, modulus) == 0).collect();
        }
        let frobenius = Quotient::new(self.clone(), modulus).pow(&Self::variable(), p);
        let mut pending = vec![self.gcd(&frobenius.sub(&Self::variable(), modulus), modulus)];
        let mut roots = Vec::new();
        while let Some(product) = pending.pop() {
            match product.coefficients[..] {
                [_] => {}
                [constant, _] => roots.push(modulus.neg(constant)),
                _ => {
                    let shifted = Self::new(vec![random.random_range(0..p), 1]);
                    pending.extend(product.split(&shifted, modulus));
                }
            }
        }
        roots.sort_unstable();
        roots
    }

    /// Cantor and Zassenhaus's step, for an `element` whose value at each root lies in the prime
    /// field. It parts the roots at which that value is a square from the others. Either part may
    /// be empty.
    pub(super) fn split(&self, element: &Self, modulus: Modulus) -> [Self; 2] {
        let character = Quotient::new(self.clone(), modulus).pow(element, modulus.get() / 2);
        let squares = self.gcd(&character.sub(&Self::one(), modulus), modulus);
        [self.div_rem(&squares, modulus).0, squares]
    }
}
