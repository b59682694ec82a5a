//! Reduced Gröbner bases and normal forms, as a modular job.
//!
//! A [`GroebnerJob`] goes in, and an [`Answer`] comes out. The coefficients of a reduced basis are
//! the normal forms of its leading monomials, so all that is lifted is normal forms. Read `job.rs`
//! first, then `learning.rs` for the first prime and `plan.rs` for the others.

mod answer;
mod checksum;
mod conversion;
mod job;
mod learning;
mod normal_forms;
mod plan;
#[cfg(test)]
mod tests;

pub use crate::monomial::{HilbertSeries, Order};
pub use answer::{Answer, Scaled};
pub use job::GroebnerJob;
pub use plan::GroebnerPlan;
