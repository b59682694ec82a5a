//! Reports: all that is said of an answer, before any format is chosen.
//!
//! A job and the coordinator's answer go in. [`SolveReport`], the place to start, adds what the
//! user wants from the parametrization: boxes, points in the field, and a certificate.
//! `evidence.rs` says of each claim in a report how certain it is.

mod allocation;
mod basis;
mod boxes;
pub(crate) mod evidence;
mod solution;
mod solve;

pub use allocation::Allocation;
pub use basis::BasisReport;
pub(crate) use boxes::{Boxes, complex_boxes, real_boxes, selected_boxes};
pub(crate) use evidence::{Certainty, Claim, Evidence};
pub use solution::{Interval, Solution};
pub(crate) use solve::{Counts, free_unknowns};
pub use solve::{DEFAULT_PRECISION, FinishingPhase, PRECISIONS, SolveReport, Wanted};
