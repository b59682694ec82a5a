//! How the process ends after an error: its last message and its exit status.

use crate::logging;
use polyfleet_coordinator::Error as RunError;
use std::sync::OnceLock;

/// Prints `error`, and returns the exit status for it. If a signal and the run both end the
/// process, only the first of their errors counts.
pub fn report(error: &RunError) -> u8 {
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
