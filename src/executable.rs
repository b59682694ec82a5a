//! The file that starts polyfleet, for the scripts and links that it writes.

use once_cell::sync::OnceCell;
use polyfleet_coordinator::Error as RunError;
use std::path::PathBuf;

/// Under the Python package, the process's own executable is the interpreter.
static LAUNCHER: OnceCell<PathBuf> = OnceCell::new();

pub fn set_launcher(path: PathBuf) {
    LAUNCHER.get_or_init(|| path);
}

/// An absolute path without links.
pub fn path() -> Result<PathBuf, RunError> {
    let path = LAUNCHER.get().map_or_else(std::env::current_exe, |path| path.canonicalize());
    path.map_err(|error| RunError::Failed(format!("cannot find this executable: {error}")))
}
