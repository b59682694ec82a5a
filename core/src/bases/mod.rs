//! Reduced Gröbner bases and normal forms, as a modular job.

mod answer;
mod checksum;
mod conversion;
mod job;
mod lesson;
mod part;
mod plan;
#[cfg(test)]
mod tests;

pub use crate::monomial::{HilbertSeries, Order};
pub use answer::{Answer, Scaled};
pub use job::GroebnerJob;
pub use plan::GroebnerPlan;
