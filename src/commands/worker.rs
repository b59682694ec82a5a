//! `polyfleet worker`.

use crate::memory;
use crate::run::{plan_decoder, set_on_termination, thread_range};
use polyfleet_coordinator::Error as RunError;
use polyfleet_library::jobs;
use polyfleet_worker::Options;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone, Debug, clap::Args)]
#[command(arg = memory::flag())]
pub struct Arguments {
    /// The run's directory, or a copy of its access file
    #[arg(long, value_name = "DIR")]
    join: PathBuf,

    /// Threads on this machine [default: the cores it is allowed]
    #[arg(short, long, value_name = "N", value_parser = thread_range())]
    threads: Option<usize>,

    /// Give up after this long without a coordinator; 0 waits for ever
    #[arg(long, value_name = "SECONDS", default_value = "3600", value_parser = seconds)]
    idle_limit: Duration,
}

/// Works for a run until it ends, or until a signal asks this worker to leave.
pub fn run(flags: Arguments) -> Result<(), RunError> {
    let options = Options {
        idle_limit: Some(flags.idle_limit).filter(|limit| !limit.is_zero()),
        room: memory::room(),
        ..Options::new(jobs::thread_count(flags.threads), plan_decoder)
    };
    memory::enter("working for the run");
    set_on_termination(&options.leave)?;
    polyfleet_worker::work(&flags.join, &options).map_err(|error| match error {
        polyfleet_worker::Error::Usage(message) => RunError::Usage(message),
        polyfleet_worker::Error::Failed(message) => RunError::Failed(message),
    })
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, 0 or more")
}
