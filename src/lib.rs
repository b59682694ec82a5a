//! Solves systems of polynomial equations exactly, over the rationals or a prime field.
//!
//! Read a [`System`], choose [`Options`], and call [`solve`]:
//!
//! ```
//! use polyfleet::{Options, System};
//!
//! let system: System = "x, y \n 0 \n x^2 = 2, (2*y - 1)^2 = 0".parse()?;
//! let answer = polyfleet::solve(&system, &Options::new().precision(64))?;
//! assert_eq!(answer.solution_count(), Some(2));
//! for solution in answer.real_solutions().unwrap_or_default() {
//!     let x = &solution.real_parts()[0];
//!     assert!((x.to_f64().abs() - 2f64.sqrt()).abs() < 1e-15);
//!     assert_eq!(solution.multiplicity(), 2);
//! }
//! # Ok::<(), polyfleet::Error>(())
//! ```
//!
//! Any number of threads may solve at once. Each call has threads of its own, and leaves rayon's
//! global pool alone. It writes no file, opens no socket and prints nothing; logs go to `tracing`.
//!
//! [`guess_adaptively`] finds the recurrences of a table whose terms a function computes.
//!
//! Big numbers are strings, such as `-3` and `5/8`, which any crate for rationals can parse.

#![deny(missing_docs)]

mod api;
mod cli;
mod commands;
mod format;
mod input;
mod logging;
mod output;
mod report;
mod run;
mod verify;

pub use api::{Answer, Error, GuessOptions, Options, Recurrences, System, guess_adaptively, solve};
#[doc(hidden)]
pub use cli::main as command_line;
pub use report::{Interval, Solution};
