//! Brent and Kung's composition modulo a polynomial.

use super::{Poly, Quotient};
use crate::cancel;

/// The table has at most this many powers, which bounds its memory.
const MOST_POWERS: usize = 256;

/// The map f ↦ f(a) of a quotient ring.
pub(super) struct Composition<'a> {
    ring: &'a Quotient,
    /// For each degree, the coefficients of that degree in 1, a, …, a^(block - 1).
    table: Vec<Vec<u64>>,
    block: usize,
    /// The power a^block.
    stride: Poly,
}

impl<'a> Composition<'a> {
    /// Prepares for about `uses` compositions with the reduced `a`.
    pub fn new(ring: &'a Quotient, a: &Poly, uses: usize) -> Self {
        let degree = ring.divisor().len() - 1;
        // The table takes `block` products, and each use takes degree / block.
        let block = (degree * uses).isqrt().clamp(1, MOST_POWERS);
        let mut powers = ring.powers(a, block);
        let stride = powers.remove(block);
        let column = |k| powers.iter().map(|a| *a.coefficients.get(k).unwrap_or(&0)).collect();
        Self { ring, table: (0..degree).map(column).collect(), block, stride }
    }

    pub fn apply(&self, f: &Poly) -> Poly {
        let modulus = self.ring.modulus();
        f.coefficients.chunks(self.block).rev().fold(Poly::default(), |sum, block| {
            cancel::poll();
            let value = Poly::new(self.table.iter().map(|row| modulus.dot(block, row)).collect());
            self.ring.mul(&sum, &self.stride).add(&value, modulus)
        })
    }
}
