//! The points at which an excluded polynomial φ vanishes.
//!
//! Where φ is not zero, it is a unit of the local ring, so I, I : φ and I : φ^∞ agree there, and all
//! that is proved for I holds for the others.

use super::reduction::{Reduction, terms};
use crate::arithmetic::Modulus;
use crate::ideal::{Exclusion, Operation};
use crate::solve::Parametrization;
use crate::system::System;
use crate::univariate::Poly;

/// Monic factors of w modulo a prime. A value that is not zero there is not zero over Q.
pub struct ExcludedZeros {
    /// Where a polynomial of a saturation vanishes. A finite saturation has no such point.
    pub saturation: Poly,
    /// Where one of a colon does. Only the ideal can tell whether such a point stays.
    pub colon: Poly,
}

impl ExcludedZeros {
    /// `None` if the prime divides a denominator, or the leading coefficient or discriminant of w.
    pub fn new(
        system: &System,
        exclusions: &[Exclusion],
        parametrization: &Parametrization,
        modulus: Modulus,
    ) -> Option<Self> {
        Self::of(&Reduction::new(system, parametrization, modulus)?, exclusions)
    }

    pub(super) fn of(reduction: &Reduction, exclusions: &[Exclusion]) -> Option<Self> {
        let (ring, mut products) = (&reduction.ring, [Poly::one(), Poly::one()]);
        for Exclusion { operation, polynomial } in exclusions {
            let product = &mut products[usize::from(*operation == Operation::Colon)];
            *product = ring.mul(product, &reduction.evaluate(&terms(polynomial, ring.modulus())?));
        }
        let zeros = |f: Poly| ring.divisor().gcd(&f, ring.modulus()).monic(ring.modulus());
        let [saturation, colon] = products.map(zeros);
        Some(Self { saturation, colon })
    }
}
