//! What solving a system would cost, without solving it.
//!
//! A system goes into [`predict`], which knows D and t at once if it is generic or determinantal.
//! A job goes into [`estimate`], which learns its plan, and an [`Estimate`] comes out.
//!
//! Read `cost.rs` first. `sample.rs` computes the first bits of the answer, and `height.rs` tells
//! from those how many there will be. `family.rs` recognizes the systems whose Hilbert series
//! `series.rs` has. `docs/estimate.md` explains the method.

mod cost;
mod family;
mod height;
mod sample;
mod series;
#[cfg(test)]
mod tests;

pub use cost::{Estimate, SharedWork, estimate};
pub use family::{Family, Prediction, predict};
pub use sample::MemoryUse;
