//! Joins a run, receives its plan once, and returns residues until the run ends.
//!
//! Start at [`work`]. `join.rs` finds the coordinator, `call.rs` follows what it asks, and
//! `messages.rs` turns leases into work and results into pieces.
//!
//! This crate is internal to polyfleet: its items may change in any release.

mod call;
mod capacity;
mod join;
mod messages;
mod plan;
mod run_files;

pub use plan::{Decoder, decoder};

use polyfleet_core::footprint::Room;
use polyfleet_core::job::Batch;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// Threads beside those that compute, for decoding and for looking up host names.
const SPARE_THREADS: usize = 2;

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
    /// The worker's name in the coordinator's log and journal.
    pub name: String,
    pub threads: usize,
    /// Fewer threads work if this has too little for all.
    pub room: Room,
    pub batch: Batch,
    /// The decoder for the plans of a kind of job.
    pub registry: fn(&str) -> Option<Decoder>,
    /// The first pause in the search for a coordinator; later ones are longer.
    pub poll_interval: Duration,
    /// How long a coordinator may take to admit this worker.
    pub dial_timeout: Duration,
    /// How long to go without a coordinator.
    pub idle_limit: Option<Duration>,
    /// Once it is set, the worker hangs up and succeeds.
    pub leave: Arc<AtomicBool>,
}

impl Options {
    pub fn new(threads: usize, registry: fn(&str) -> Option<Decoder>) -> Self {
        Self {
            name: format!("{}:{}", polyfleet_proto::host_name(), std::process::id()),
            threads,
            room: Room::default(),
            batch: Batch::preferred(),
            registry,
            poll_interval: Duration::from_millis(100),
            dial_timeout: Duration::from_secs(30),
            idle_limit: Some(Duration::from_secs(3600)),
            leave: Arc::default(),
        }
    }
}

/// Works for a run until it ends. `path` is its directory or its access file, and may appear later.
pub fn work(path: &Path, options: &Options) -> Result<(), Error> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .max_blocking_threads(options.threads + SPARE_THREADS)
        .enable_all()
        .build()
        .map_err(|error| Error::Failed(format!("cannot start the worker: {error}")))?;
    let asked_to_leave = async {
        while !options.leave.load(Ordering::Relaxed) {
            tokio::time::sleep(options.poll_interval).await;
        }
        tracing::info!("leaving the run");
    };
    let result = runtime.block_on(async {
        tokio::select! {
            result = join::follow_run(path, options) => result,
            () = asked_to_leave => Ok(()),
        }
    });
    // Batches in flight have been told to stop, and nobody wants their results.
    runtime.shutdown_background();
    result
}
