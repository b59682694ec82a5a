//! The process: errors and the exit status.

use crate::run::RunError;
use crate::{commands, logging};
use std::process::ExitCode;
use std::sync::OnceLock;

/// The executable's `main`; no part of the API.
pub fn main() -> ExitCode {
    match commands::dispatch(std::env::args_os().collect()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => report(&error).into(),
    }
}

/// Gives the exit status. If a signal and the run both end the process, only the first is told.
pub(crate) fn report(error: &RunError) -> u8 {
    static STATUS: OnceLock<u8> = OnceLock::new();
    *STATUS.get_or_init(|| {
        logging::last_words(error);
        match error {
            RunError::Failed(_) | RunError::Stopped(_) => 1,
            RunError::Usage(_) => 2,
            RunError::NeedsPrimes(_) => 3,
        }
    })
}
