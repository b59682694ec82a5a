//! `polyfleet worker`.

use crate::run::{RunError, plan_decoder, thread_count, thread_range};
use std::path::PathBuf;

#[derive(Clone, Debug, clap::Args)]
pub struct Arguments {
    /// The run's directory, or a copy of its access file
    #[arg(long, value_name = "DIR")]
    join: PathBuf,

    /// Threads on this machine [default: the cores it is allowed]
    #[arg(short, long, value_name = "N", value_parser = thread_range())]
    threads: Option<usize>,
}

/// Works for a run until it ends.
pub fn run(flags: Arguments) -> Result<(), RunError> {
    let options = polyfleet_worker::Options::new(thread_count(flags.threads), plan_decoder);
    polyfleet_worker::work(&flags.join, &options).map_err(|error| match error {
        polyfleet_worker::Error::Usage(message) => RunError::Usage(message),
        polyfleet_worker::Error::Failed(message) => RunError::Failed(message),
    })
}
