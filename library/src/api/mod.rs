//! The public API, which the crate `polyfleet` re-exports.
//!
//! Each job has a function that takes its input and options, and gives its answer: start with
//! `solve.rs`. All of them run through `call.rs`, which owns the threads, cancelling and progress.

#![deny(missing_docs)]

mod answer;
mod basis;
mod call;
mod control;
mod error;
mod groebner;
mod guess;
mod guess_options;
mod options;
mod parametrization;
mod solve;
mod system;
mod table;

pub use crate::report::{Interval, Solution};
pub use answer::Answer;
pub use basis::{Basis, Polynomial};
pub use control::{CancelHandle, Phase, Progress};
pub use error::Error;
pub use groebner::{GroebnerOptions, groebner};
pub use guess::{Recurrences, guess, guess_adaptively};
pub use guess_options::GuessOptions;
pub use options::Options;
pub use parametrization::{Coordinate, Factor, Parametrization};
pub use solve::solve;
pub use system::{ReadOptions, System};
pub use table::Table;
