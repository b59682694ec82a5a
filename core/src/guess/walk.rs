//! The monomials of a ring in ascending order, without the multiples of those that were closed.

use super::ring::Ring;
use super::{Monomial, Point};
use crate::cancel;

/// The most monomials in a staircase. Its matrices are dense, and cubic in this.
pub const MAX_STAIRS: usize = 4096;

#[derive(Clone)]
pub struct Walk<'a> {
    ring: &'a Ring,
    /// Descending, and open.
    waiting: Vec<Monomial>,
    closed: Vec<Monomial>,
}

impl<'a> Walk<'a> {
    pub fn new(ring: &'a Ring) -> Self {
        Self { ring, waiting: vec![Monomial::default()], closed: Vec::new() }
    }

    pub fn peek(&self) -> Option<Monomial> {
        self.waiting.last().copied()
    }

    /// Leaves out `monomial` and its multiples from now on.
    pub fn close(&mut self, monomial: Monomial) {
        self.waiting.retain(|other| !self.ring.divides(&monomial, other));
        self.closed.push(monomial);
    }
}

impl Iterator for Walk<'_> {
    type Item = Monomial;

    /// The least monomial joins the staircase.
    fn next(&mut self) -> Option<Monomial> {
        cancel::poll();
        let (ring, Monomial { shift, power }) = (self.ring, self.waiting.pop()?);
        let shifted = ring.generators.iter().map(|&step| Monomial { shift: shift + step, power });
        let axes = (0..ring.indices).filter(|&axis| {
            power.degree() < i64::from(ring.degree)
                && power.0[axis] as u64 + 1 < ring.exponent_bounds[axis]
        });
        let raised = axes.map(|axis| Monomial { shift, power: power + Point::unit(axis) });
        for multiple in shifted.chain(raised) {
            if let Err(place) =
                self.waiting.binary_search_by(|other| ring.compare(&multiple, other))
                && !self.closed.iter().any(|closed| ring.divides(closed, &multiple))
            {
                self.waiting.insert(place, multiple);
            }
        }
        Some(Monomial { shift, power })
    }
}
