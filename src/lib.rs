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
//! global pool alone. It writes no file unless it is given a run directory, opens no socket and
//! prints nothing; logs go to `tracing`.
//!
//! | Function | Input | Options | Result |
//! |---|---|---|---|
//! | [`solve`] | [`System`], read with any [`ReadOptions`] | [`Options`] | An [`Answer`], with each [`Solution`] and the [`Parametrization`] |
//! | [`groebner`] | [`System`] | [`GroebnerOptions`] | A [`Basis`], with normal forms |
//! | [`guess`] | [`Table`] | [`GuessOptions`] | [`Recurrences`] |
//! | [`guess_adaptively`] | A function that computes terms | [`GuessOptions`] | [`Recurrences`] |
//!
//! The options can hold a [`CancelHandle`], which stops a call within a second, and a callback that
//! is told the call's [`Progress`].
//!
//! Big numbers are strings, such as `-3` and `5/8`, which any crate for rationals can parse.
//!
//! The default feature `cli` is the executable. With `default-features = false`, this crate is the
//! library alone, without the parser of arguments or the network.

#![deny(missing_docs)]

#[cfg(feature = "cli")]
mod commands;
#[cfg(feature = "cli")]
mod executable;
#[cfg(feature = "cli")]
mod exit;
#[cfg(feature = "cli")]
mod input;
#[cfg(feature = "cli")]
mod logging;
#[cfg(feature = "cli")]
mod memory;
#[cfg(feature = "cli")]
mod output;
#[cfg(feature = "cli")]
mod plot;
#[cfg(feature = "cli")]
mod run;

#[doc(inline)]
pub use polyfleet_library::api::*;

/// The examples of the manual run as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

/// The executable's allocator, which is no part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use memory::Allocator;

/// The executable's `main`, which is no part of the API. Its code starts in `commands/mod.rs`.
/// It returns the exit status. A `launcher` is the script that has called this in an interpreter.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn command_line(
    arguments: Vec<std::ffi::OsString>,
    launcher: Option<std::path::PathBuf>,
) -> u8 {
    polyfleet_core::kernel::select_gmp_routines();
    launcher.into_iter().for_each(executable::set_launcher);
    match commands::dispatch(arguments) {
        Ok(()) => 0,
        Err(error) => {
            memory::end_if_no_thread_fits();
            exit::report(&error)
        }
    }
}
