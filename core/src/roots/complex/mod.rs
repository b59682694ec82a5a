//! Certified enclosures of all complex solutions.
//!
//! A parametrization and a precision go in, and a box for each solution comes out. Start at
//! `conjugate_pairs` below: `isolation.rs` finds a disc for each root of the eliminant w, and
//! `enclosure.rs` refines the root and evaluates the coordinates. D stands for the degree of w.

mod double;
mod enclosure;
mod isolation;
mod number;
mod patience;
mod scaled;
mod secular;
#[cfg(test)]
mod tests;

use rayon::prelude::*;
use rug::Rational;
use serde::{Deserialize, Serialize};

use super::coordinates::{grid, round_outwards};
use super::{Ball, Dyadic, Interval, Magnitude, RealSolution, resumable_real_solutions};
use crate::cancel;
use crate::checkpoint::Slot;
use crate::solve::Points;
use crate::system::System;
use enclosure::Encloser;
use isolation::Disc;
pub use patience::NoConvergence;
use patience::Patience;

/// A closed rectangle.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ComplexInterval {
    pub real: Interval,
    pub imaginary: Interval,
}

/// A box that holds exactly one solution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ComplexSolution {
    /// The sides of the box, in the input's variable order.
    pub bounds: Vec<ComplexInterval>,
    pub multiplicity: usize,
    /// A real solution has every imaginary part exactly \[0, 0\]. Any other has an imaginary part
    /// that excludes zero.
    pub is_real: bool,
    /// The solution itself, if it is rational.
    pub exact: Option<Vec<Rational>>,
}

/// Every solution of a system over Q, in disjoint boxes whose sides are no wider than
/// 2^-precision · max(1, |x|): first the real ones, then the others, each beside its
/// conjugate. Runs on the current rayon pool, whose size does not change the result. Its
/// checkpoints are below `slot`.
pub fn complex_solutions(
    system: &System,
    points: &Points,
    precision: u32,
    slot: &Slot,
) -> Result<Vec<ComplexSolution>, NoConvergence> {
    let slot = slot.child(&("complex", points));
    let real = resumable_real_solutions(system, points, precision, &slot);
    let mut solutions: Vec<_> = real.into_iter().map(ComplexSolution::from).collect();
    if solutions.len() + 1 < points.parametrization.eliminant.len() {
        let pairs = conjugate_pairs(points, system.variables.len(), precision, &slot)?;
        solutions.extend(pairs.into_iter().flatten());
    }
    Ok(solutions)
}

impl From<RealSolution> for ComplexSolution {
    fn from(RealSolution { bounds, multiplicity, exact }: RealSolution) -> Self {
        let side = |real| ComplexInterval { real, imaginary: Interval::point(Dyadic::default()) };
        Self { bounds: bounds.into_iter().map(side).collect(), multiplicity, is_real: true, exact }
    }
}

impl ComplexSolution {
    /// Whether a decoded solution has a well-formed side for each of so many variables.
    fn is_box(&self, variables: usize) -> bool {
        let is_side = |x: &ComplexInterval| x.real.is_well_formed() && x.imaginary.is_well_formed();
        self.bounds.len() == variables && self.bounds.iter().all(is_side)
    }

    fn conjugate(&self) -> Self {
        let mut conjugate = self.clone();
        for ComplexInterval { imaginary, .. } in &mut conjugate.bounds {
            *imaginary = Interval { low: -imaginary.high.clone(), high: -imaginary.low.clone() };
        }
        conjugate
    }

    fn intersects(&self, other: &Self) -> bool {
        let mut sides = self.bounds.iter().zip(&other.bounds);
        sides.all(|(a, b)| a.real.intersects(&b.real) && a.imaginary.intersects(&b.imaginary))
    }
}

/// The solutions that are not real. A box that misses its conjugate misses every real box too.
fn conjugate_pairs(
    points: &Points,
    variables: usize,
    precision: u32,
    slot: &Slot,
) -> Result<Vec<[ComplexSolution; 2]>, NoConvergence> {
    let w = &points.parametrization.eliminant;
    let discs = isolation::isolate(w, Patience::new(w), slot)?;
    let (encloser, slot) = (Encloser::new(points, &discs, slot), slot.child(&("boxes", &discs)));
    let enclose = |disc: &Disc, precision: u32| {
        let is_valid = |pair: &[ComplexSolution; 2]| pair.iter().all(|it| it.is_box(variables));
        slot.child(&(disc, precision)).memoize(is_valid, || pair(&encloser, disc, precision))
    };
    let upper: Vec<&Disc> = discs.iter().filter(|disc| disc.is_above_the_axis()).collect();
    let mut pairs: Vec<_> = upper.par_iter().map(|disc| enclose(disc, precision)).collect();
    let (mut suspects, mut precision) = ((0..pairs.len()).collect::<Vec<_>>(), precision);
    while !suspects.is_empty() {
        let collides = |&index: &usize| {
            cancel::poll();
            let mut boxes = pairs.as_flattened().iter().enumerate();
            boxes.any(|(place, other)| place != 2 * index && pairs[index][0].intersects(other))
        };
        // A box that was clear may meet a new one, but then the new one is a suspect.
        suspects = suspects.into_par_iter().filter(collides).collect();
        precision = 2 * precision + 8;
        let narrow = |&index: &usize| enclose(upper[index], precision);
        let narrower: Vec<_> = suspects.par_iter().map(narrow).collect();
        suspects.iter().zip(narrower).for_each(|(&index, pair)| pairs[index] = pair);
    }
    pairs.sort_by(|a, b| a[0].bounds.cmp(&b[0].bounds));
    Ok(pairs)
}

/// The boxes of the solution in `disc` and of its conjugate, in ascending order.
fn pair(encloser: &Encloser, disc: &Disc, precision: u32) -> [ComplexSolution; 2] {
    let attempt = |bits: u32| {
        let (coordinates, multiplicity) = encloser.solution(disc, bits)?;
        let bounds = coordinates.iter().map(|x| {
            let (real, imaginary) = (side(&x.real, precision)?, side(&x.imaginary, precision)?);
            Some(ComplexInterval { real, imaginary })
        });
        let bounds = bounds.collect::<Option<_>>()?;
        Some(ComplexSolution { bounds, multiplicity, is_real: false, exact: None })
    };
    let mut guard = 48;
    loop {
        if let Some(solution) = attempt(precision + guard) {
            let mut pair = [solution.conjugate(), solution];
            pair.sort_by(|a, b| a.bounds.cmp(&b.bounds));
            return pair;
        }
        guard *= 3;
    }
}

/// The ball, rounded outwards to its grid, or `None` if the result might be too wide.
fn side(ball: &Ball, precision: u32) -> Option<Interval> {
    let grid = grid(ball, precision);
    (ball.radius <= Magnitude::power_of_two(grid)).then(|| round_outwards(ball, grid))
}
