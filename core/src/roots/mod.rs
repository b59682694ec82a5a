//! Certified enclosures of the solutions that a parametrization over Q describes.
//!
//! A parametrization, the factors of its eliminant w and a precision go in. Disjoint boxes come
//! out, one for each solution, from [`real_solutions`] or [`complex_solutions`]. `docs/roots.md`
//! has the methods.
//!
//! Read `real.rs` first. It finds the roots of w through `root.rs`, which isolates them with
//! `descartes.rs` and refines them with `bracket.rs`, and it turns them into boxes through
//! `coordinates.rs`. There `candidates.rs` guesses which coordinates are rational, and `fibers.rs`
//! proves it. Polynomials are slices of integers that ascend by degree.

mod annuli;
mod ball;
mod bracket;
mod candidates;
mod casteljau;
mod cluster;
mod complex;
mod coordinates;
mod descartes;
mod dyadic;
mod evaluation;
mod fibers;
mod magnitude;
mod rational;
mod real;
mod root;
mod side;
mod small_points;
mod subinterval;
#[cfg(test)]
mod tests;
mod zeros;

pub use ball::Ball;
pub use complex::{ComplexInterval, ComplexSolution, NoConvergence, complex_solutions};
pub use dyadic::{Dyadic, Interval};
pub use magnitude::Magnitude;
pub use real::{RealSolution, real_solutions, resumable_real_solutions};
pub use zeros::real_zero_count;
