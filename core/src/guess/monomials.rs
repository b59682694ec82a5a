//! The monomials of a ring in ascending order, from which the algorithms build their staircases.

use super::ring::OperatorRing;
use super::{Monomial, Point};
use crate::cancel;

/// The most monomials in a staircase. Its matrix is dense, so elimination takes cubic time.
pub const MAX_STAIRS: usize = 4096;

/// An iterator over the monomials that no excluded monomial divides.
#[derive(Clone)]
pub struct AscendingMonomials<'a> {
    ring: &'a OperatorRing,
    /// The next multiples of the monomials given so far, in descending order, without excluded
    /// ones.
    border: Vec<Monomial>,
    excluded: Vec<Monomial>,
}

impl<'a> AscendingMonomials<'a> {
    pub fn new(ring: &'a OperatorRing) -> Self {
        Self { ring, border: vec![Monomial::default()], excluded: Vec::new() }
    }

    pub fn peek(&self) -> Option<Monomial> {
        self.border.last().copied()
    }

    /// Leaves out `monomial` and its multiples from now on.
    pub fn exclude_multiples(&mut self, monomial: Monomial) {
        self.border.retain(|other| !self.ring.divides(&monomial, other));
        self.excluded.push(monomial);
    }
}

impl Iterator for AscendingMonomials<'_> {
    type Item = Monomial;

    /// Takes the least monomial of the border, and puts its next multiples there.
    fn next(&mut self) -> Option<Monomial> {
        cancel::poll();
        let (ring, Monomial { shift, power }) = (self.ring, self.border.pop()?);
        let shifted = ring.generators.iter().map(|&step| Monomial { shift: shift + step, power });
        let axes = (0..ring.indices).filter(|&axis| {
            power.degree() < i64::from(ring.degree)
                && power.0[axis] as u64 + 1 < ring.exponent_bounds[axis]
        });
        let raised = axes.map(|axis| Monomial { shift, power: power + Point::unit(axis) });
        for multiple in shifted.chain(raised) {
            if let Err(place) = self.border.binary_search_by(|other| ring.compare(&multiple, other))
                && !self.excluded.iter().any(|excluded| ring.divides(excluded, &multiple))
            {
                self.border.insert(place, multiple);
            }
        }
        Some(Monomial { shift, power })
    }
}
