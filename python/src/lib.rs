//! The extension module `polyfleet._native`, a thin layer on the Rust API.
//!
//! Text and plain values go in and come out; the package in `python/polyfleet` makes Python's and
//! SymPy's objects of them, and `_native.pyi` there has the signatures. Start with `solve.rs`.
//! `call.rs` releases the GIL, and keeps Ctrl-C working.

mod call;
mod groebner;
mod guess;
mod integers;
mod solve;
mod system;

use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;

/// The command needs it for `--max-memory`. It enforces no limit in a call of the library.
#[global_allocator]
static ALLOCATOR: polyfleet::Allocator = polyfleet::Allocator;

/// Runs the command line, which must be all that this process does, and returns its exit status.
#[pyfunction]
fn command_line(py: Python, arguments: Vec<OsString>, launcher: PathBuf) -> u8 {
    // SAFETY: the command's script calls nothing of this module before, and starts no thread.
    unsafe { polyfleet_core::kernel::share_allocator_with_gmp() };
    py.detach(|| polyfleet::command_line(arguments, Some(launcher)))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<system::System>()?;
    module.add_class::<solve::Answer>()?;
    module.add_function(wrap_pyfunction!(command_line, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve, module)?)?;
    module.add_function(wrap_pyfunction!(groebner::groebner, module)?)?;
    module.add_function(wrap_pyfunction!(guess::guess, module)?)?;
    module.add_function(wrap_pyfunction!(integers::to_decimal, module)?)?;
    module.add_function(wrap_pyfunction!(integers::to_hexadecimal, module)?)
}
