//! Certified enclosures of the solutions that a parametrization over Q describes.

mod annuli;
mod ball;
mod bracket;
mod casteljau;
mod cluster;
mod complex;
mod coordinates;
mod descartes;
mod dyadic;
mod evaluation;
mod magnitude;
mod rational;
mod real;
mod root;
#[cfg(test)]
mod tests;

pub use ball::Ball;
pub use complex::{ComplexInterval, ComplexSolution, complex_solutions};
pub use dyadic::{Dyadic, Interval};
pub use magnitude::Magnitude;
pub use real::{RealSolution, real_solutions};
