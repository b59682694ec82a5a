//! Certified enclosures of all complex solutions.
//!
//! A parametrization and a precision go in, and a box for each solution comes out. `isolation.rs`
//! finds a disc for each root of the eliminant w, and `enclosure.rs` refines the root and evaluates
//! the coordinates. Start at `pairs.rs`, which turns those into boxes, and asks `coincidences.rs`
//! which of their parts are rational. D stands for the degree of w.

mod coincidences;
mod double;
mod enclosure;
mod isolation;
mod number;
mod pairs;
mod patience;
mod scaled;
mod secular;
#[cfg(test)]
mod tests;
mod values;

use rug::Rational;
use serde::{Deserialize, Serialize};

use super::{Dyadic, Interval, RealSolution, resumable_real_solutions};
use crate::checkpoint::Slot;
use crate::solve::Points;
use crate::system::System;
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
    /// The real and imaginary parts that are found to be rational, which all that are zero are. At a
    /// solution that is not real, this rests on random primes.
    pub rational: Vec<[Option<Rational>; 2]>,
    pub multiplicity: usize,
    /// A real solution has every imaginary part exactly \[0, 0\]. Any other has an imaginary part
    /// that excludes zero.
    pub is_real: bool,
    /// The solution itself, if it is rational.
    pub exact: Option<Vec<Rational>>,
}

/// Every solution of a system over Q, in disjoint boxes whose sides are no wider than
/// 2^-precision times their values: first the real ones, then the others, each beside its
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
        let w = &points.parametrization.eliminant;
        let discs = isolation::isolate(w, Patience::new(w), &slot)?;
        let pairs =
            pairs::conjugate_pairs(points, &discs, system.variables.len(), precision, &slot);
        solutions.extend(pairs.into_iter().flatten());
    }
    Ok(solutions)
}

impl From<RealSolution> for ComplexSolution {
    fn from(RealSolution { bounds, rational, multiplicity, exact }: RealSolution) -> Self {
        let side = |real| ComplexInterval { real, imaginary: Interval::point(Dyadic::default()) };
        let bounds = bounds.into_iter().map(side).collect();
        let rational = rational.into_iter().map(|real| [real, Some(Rational::new())]).collect();
        Self { bounds, rational, multiplicity, is_real: true, exact }
    }
}

impl ComplexSolution {
    fn conjugate(&self) -> Self {
        let mut conjugate = self.clone();
        for ComplexInterval { imaginary, .. } in &mut conjugate.bounds {
            *imaginary = Interval { low: -imaginary.high.clone(), high: -imaginary.low.clone() };
        }
        for [_, imaginary] in &mut conjugate.rational {
            *imaginary = imaginary.take().map(|value| -value);
        }
        conjugate
    }

    fn intersects(&self, other: &Self) -> bool {
        let mut sides = self.bounds.iter().zip(&other.bounds);
        sides.all(|(a, b)| a.real.intersects(&b.real) && a.imaginary.intersects(&b.imaginary))
    }
}
