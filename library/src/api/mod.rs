//! The public API, which the crate `polyfleet` re-exports.

#![deny(missing_docs)]

mod answer;
mod error;
mod guess;
mod options;
mod solve;
mod system;

pub use crate::report::{Interval, Solution};
pub use answer::Answer;
pub use error::Error;
pub use guess::{GuessOptions, Recurrences, guess_adaptively};
pub use options::Options;
pub use solve::solve;
pub use system::System;
