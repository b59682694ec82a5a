//! Joins a run, receives its plan once, and returns residues until the run ends.
//!
//! This crate is internal to polyfleet: its items may change in any release.

mod call;
mod join;
mod plan;

pub use plan::{Decoder, decoder};

use polyfleet_core::job::Batch;
use std::path::Path;
use std::time::Duration;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The path to join leads to no run that this worker may work for.
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Failed(String),
}

#[derive(Clone, Debug)]
pub struct Options {
    /// Stands in the coordinator's log and journal.
    pub name: String,
    pub threads: usize,
    pub batch: Batch,
    /// The decoder for the plans of a kind of job.
    pub registry: fn(&str) -> Option<Decoder>,
    /// How often to look for a run that has not started.
    pub poll_interval: Duration,
    /// How long a coordinator may take to admit this worker.
    pub dial_timeout: Duration,
}

impl Options {
    pub fn new(threads: usize, registry: fn(&str) -> Option<Decoder>) -> Self {
        let host = std::fs::read_to_string("/proc/sys/kernel/hostname");
        Self {
            name: format!("{}:{}", host.as_deref().map_or("host", str::trim), std::process::id()),
            threads,
            batch: Batch::preferred(),
            registry,
            poll_interval: Duration::from_millis(100),
            dial_timeout: Duration::from_secs(30),
        }
    }
}

/// Works for a run until it ends. `path` is its directory or its access file, and may appear later.
pub fn work(path: &Path, options: &Options) -> Result<(), Error> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .max_blocking_threads(options.threads.max(1))
        .enable_all()
        .build()
        .map_err(|error| Error::Failed(format!("cannot start the worker: {error}")))?;
    let result = runtime.block_on(async {
        let Some(call) = join::wait_for_run(path, options).await? else { return Ok(()) };
        // A coordinator that has its answer does not wait long for a slow worker to hear of it.
        call.work(options).await.or_else(|error| join::is_finished(path).then_some(()).ok_or(error))
    });
    // Batches in flight have been told to stop, and nobody wants their results.
    runtime.shutdown_background();
    result
}
