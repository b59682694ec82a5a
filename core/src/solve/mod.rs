//! Solving a system, as a modular job.

mod answer;
mod colon;
mod field_points;
mod forms;
mod image;
pub mod integral;
mod job;
mod orbits;
mod parameter;
mod plan;
mod quotient;
mod scaling;
pub mod substitution;
mod symmetry;
#[cfg(test)]
mod tests;
mod validation;

pub use crate::fglm::{MAX_IDEAL_DEGREE, Method};
pub use answer::{Answer, Coordinate, Factor, Parameter, Parametrization, Points, Unseparated};
pub use job::SolveJob;
pub use plan::SolvePlan;
