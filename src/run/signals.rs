//! Stops a run, a worker or a task when a signal comes.

use polyfleet_coordinator::{Checkpoint, Error as RunError};
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};
use signal_hook::iterator::Signals;
use signal_hook::low_level::signal_name;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Makes SIGTERM, SIGINT and SIGUSR1 set `flag`, in place of ending the process.
pub fn set_on_termination(flag: &Arc<AtomicBool>) -> Result<(), RunError> {
    for signal in [SIGTERM, SIGINT, SIGUSR1] {
        signal_hook::flag::register(signal, flag.clone())
            .map_err(|error| RunError::Failed(format!("cannot handle signals: {error}")))?;
    }
    Ok(())
}

/// Makes a signal close the checkpoint and end the process, in whatever phase the run is. SIGHUP is
/// left alone, so that `nohup` works.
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
        std::process::exit(crate::exit::report(&reason).into());
    };
    std::thread::Builder::new().name("signals".into()).spawn(wait).map(drop).map_err(failed)
}
