//! Certified enclosures of the solutions that a parametrization over Q describes.

mod ball;
mod complex;
mod dyadic;
mod magnitude;

use rug::Rational;
use serde::{Deserialize, Serialize};

pub use ball::Ball;
pub use complex::{ComplexInterval, ComplexSolution, complex_solutions};
pub use dyadic::{Dyadic, Interval};
pub use magnitude::Magnitude;

use crate::solve::Points;
use crate::system::System;

/// A box that holds exactly one real solution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RealSolution {
    /// In the input's variable order.
    pub bounds: Vec<Interval>,
    pub multiplicity: usize,
    /// The solution itself, if it is rational.
    pub exact: Option<Vec<Rational>>,
}

/// Every real solution of a system over Q, in disjoint boxes whose sides are no wider than
/// 2^-precision · max(1, |x|).
pub fn real_solutions(_system: &System, _points: &Points, _precision: u32) -> Vec<RealSolution> {
    unimplemented!("real root isolation")
}
