//! Stopping a checkpointed run on a signal, in whatever phase it is.

use super::RunError;
use polyfleet_coordinator::Checkpoint;
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};
use signal_hook::iterator::Signals;
use signal_hook::low_level::signal_name;
use std::path::Path;

/// SIGHUP is left alone, so that `nohup` works.
pub fn stop_on_signal(directory: &Path, checkpoint: Checkpoint) -> Result<(), RunError> {
    let failed = |error| RunError::Failed(format!("cannot wait for signals: {error}"));
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGUSR1]).map_err(failed)?;
    let directory = directory.display().to_string();
    let wait = move || {
        let Some(signal) = signals.forever().next() else { return };
        let name = signal_name(signal).unwrap_or("a signal");
        let directory = shlex::try_quote(&directory).unwrap_or_default();
        let reason = RunError::Stopped(format!(
            "stopped by {name}; `polyfleet resume {directory}` continues the run"
        ));
        checkpoint.stop(&reason);
        std::process::exit(crate::cli::report(&reason).into());
    };
    std::thread::Builder::new().name("signals".into()).spawn(wait).map(drop).map_err(failed)
}
