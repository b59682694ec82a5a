//! Solving a system, as a modular job.
//!
//! A [`SolveJob`] holds the system. Learning it modulo one prime gives a [`SolvePlan`], which other
//! primes replay, and the lifted values give an [`Answer`]: no solution, a dimension and a degree,
//! or a [`Parametrization`] of finitely many points.
//!
//! Read `parametrization.rs` for what is computed, and then `job.rs` for how. `parameter.rs` has the
//! search for t, and `parts.rs` and `deflation.rs` prepare multiple solutions for lifting.

mod answer;
mod colon;
mod deflation;
mod field_points;
mod forms;
pub mod integral;
mod job;
mod modular;
mod orbits;
mod parameter;
mod parametrization;
mod parts;
mod plan;
mod quotient;
mod scaling;
pub mod substitution;
mod symmetry;
#[cfg(test)]
mod tests;
mod trial;
mod validation;

pub use crate::fglm::{MAX_IDEAL_DEGREE, Method};
pub use answer::{Answer, Unseparated};
pub use job::SolveJob;
pub use parametrization::{Coordinate, Factor, Malformed, Parameter, Parametrization, Points};
pub use plan::SolvePlan;
