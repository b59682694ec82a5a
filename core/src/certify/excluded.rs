//! The points at which an excluded polynomial φ vanishes.
//!
//! Where φ is not zero, it is a unit of the local ring, so I, I : φ and I : φ^∞ agree there, and
//! all that is proved for I holds for the others.

use crate::ideal::{Exclusion, Operation};
use crate::solve::substitution::{ModularPoints, modular_terms};
use crate::univariate::Poly;

/// The monic factors of w, modulo a prime, at whose roots some φ vanishes. A value that is not zero
/// modulo the prime is not zero over Q.
pub struct ExcludedZeros {
    /// The zeros of the saturations' polynomials. A saturation with finitely many points has none.
    pub saturation: Poly,
    /// The zeros of the colons' polynomials. Only the ideal can tell whether such a point stays.
    pub colon: Poly,
}

impl ExcludedZeros {
    /// Returns `None` if the prime divides a denominator of an excluded polynomial.
    pub fn new(points: &ModularPoints, exclusions: &[Exclusion]) -> Option<Self> {
        let (ring, mut products) = (&points.ring, [Poly::one(), Poly::one()]);
        for Exclusion { operation, polynomial } in exclusions {
            let product = &mut products[usize::from(*operation == Operation::Colon)];
            *product =
                ring.mul(product, &points.evaluate(&modular_terms(polynomial, ring.modulus())?));
        }
        let zeros = |f: Poly| ring.divisor().gcd(&f, ring.modulus()).monic(ring.modulus());
        let [saturation, colon] = products.map(zeros);
        Some(Self { saturation, colon })
    }
}
