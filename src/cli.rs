//! The process: logging, errors and the exit status.

use crate::commands;
use crate::run::RunError;
use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;
use tracing::level_filters::LevelFilter;

/// The executable's `main`; no part of the API.
pub fn main() -> ExitCode {
    match start_logging().and_then(|()| commands::dispatch(std::env::args_os().collect())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tell("error", &error);
            ExitCode::from(match error {
                RunError::Failed(_) | RunError::Stopped(_) => 1,
                RunError::Usage(_) => 2,
                RunError::NeedsPrimes(_) => 3,
            })
        }
    }
}

/// Writes to standard error, which may be closed.
fn tell(label: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{label}: {message}");
}

fn start_logging() -> Result<(), RunError> {
    let level = match std::env::var("POLYFLEET_LOG").ok().filter(|level| !level.is_empty()) {
        None => LevelFilter::WARN,
        Some(level) => level.parse().map_err(|_| {
            let levels = "off, error, warn, info, debug or trace";
            RunError::Usage(format!("POLYFLEET_LOG is {level:?}: it must be {levels}"))
        })?,
    };
    tracing_subscriber::fmt()
        .with_max_level(level)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_target(false)
        .with_writer(io::stderr)
        .log_internal_errors(false)
        .init();
    Ok(())
}
