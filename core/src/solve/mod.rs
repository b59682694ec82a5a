//! Solving a system, as a modular job.

mod answer;
mod image;
pub mod integral;
mod job;
mod parameter;
mod plan;
mod quotient;
pub mod substitution;

pub use crate::fglm::{MAX_IDEAL_DEGREE, Method};
pub use answer::{Answer, Coordinate, Parameter, Parametrization, Points};
pub use job::SolveJob;
pub use plan::SolvePlan;
