//! Finite staircases that are stable by division, with the papers' `Stabilize` and `Border`.

use super::Point;
use crate::cancel;
use std::collections::BTreeSet;

/// A finite set of shifts that holds the divisors of each, and the least shifts outside it.
#[derive(Clone, Debug)]
pub struct StableStaircase {
    indices: usize,
    stairs: BTreeSet<Point>,
    border: Vec<Point>,
}

impl StableStaircase {
    pub fn empty(indices: usize) -> Self {
        Self { indices, stairs: BTreeSet::new(), border: vec![Point::ZERO] }
    }

    /// The least staircase that holds `shifts`.
    pub fn stabilize(shifts: &[Point], indices: usize) -> Self {
        let mut staircase = Self::empty(indices);
        shifts.iter().rev().for_each(|&shift| staircase.insert(shift));
        staircase
    }

    pub fn stairs(&self) -> &BTreeSet<Point> {
        &self.stairs
    }

    /// The shifts outside the staircase whose other divisors are all inside, ascending. They are
    /// the leads of a reduced basis.
    pub fn border(&self) -> &[Point] {
        &self.border
    }

    /// Adds `shift` and its divisors.
    pub fn insert(&mut self, shift: Point) {
        let new = self.missing_divisors(&[shift], usize::MAX);
        if new.is_empty() {
            return;
        }
        let steps = || (0..self.indices).map(Point::unit);
        let mut candidates: BTreeSet<Point> = self.border.iter().copied().collect();
        candidates.extend(new.iter().flat_map(|&stair| steps().map(move |step| stair + step)));
        self.stairs.extend(new);
        candidates.retain(|&lead| {
            !self.stairs.contains(&lead) && self.below(lead).all(|s| self.stairs.contains(&s))
        });
        self.border = candidates.into_iter().collect();
    }

    /// Whether the staircase would have at most `bound` stairs with `shifts` and their divisors.
    pub fn has_room_for(&self, shifts: &[Point], bound: usize) -> bool {
        let room = bound.checked_sub(self.stairs.len());
        room.is_some_and(|room| self.missing_divisors(shifts, room).len() <= room)
    }

    /// The divisors of `shifts` that are not stairs. The search stops once it has more than `most`.
    fn missing_divisors(&self, shifts: &[Point], most: usize) -> BTreeSet<Point> {
        cancel::poll();
        let (mut missing, mut waiting) = (BTreeSet::new(), shifts.to_vec());
        while let Some(shift) = waiting.pop().filter(|_| missing.len() <= most) {
            if !self.stairs.contains(&shift) && missing.insert(shift) {
                waiting.extend(self.below(shift));
            }
        }
        missing
    }

    /// The quotients of `shift` by each variable that divides it.
    fn below(&self, shift: Point) -> impl Iterator<Item = Point> + use<> {
        let axes = (0..self.indices).filter(move |&axis| shift.0[axis] > 0);
        axes.map(move |axis| shift - Point::unit(axis))
    }
}
