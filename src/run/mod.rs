//! Running a job: on this machine's threads, with a checkpoint, and with workers.

mod flags;
mod progress;

pub use flags::{RunFlags, WorkerFlags};
pub use polyfleet_coordinator::{Error as RunError, Finished, Statistics, StoredJob as Stored};

use polyfleet_coordinator::Options;
use polyfleet_core::job::ModularJob;
use polyfleet_core::solve::SolvePlan;
use polyfleet_worker::{Decoder, decoder};
use std::path::Path;

/// The kind of a `SolveJob`.
pub const SOLVE: &str = "solve";

/// All that a worker must know of each kind of job.
fn plan_decoder(kind: &str) -> Option<Decoder> {
    match kind {
        SOLVE => Some(decoder::<SolvePlan>()),
        _ => None,
    }
}

/// Runs `job`, and gives the global rayon pool `flags.threads` threads for later phases too.
///
/// `request` holds the command's own options, which [`stored`] gives back. A run directory that
/// already holds this job is continued, so `resume` is [`stored`] and then this.
pub fn execute<J: ModularJob>(
    kind: &str,
    job: J,
    request: Vec<u8>,
    flags: &RunFlags,
) -> Result<Finished<J::Answer>, RunError> {
    let threads = thread_count(flags.threads);
    // As a member of the pool, this thread starts parallel work without a hand-over, and is alone
    // with `-t 1`.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
    pool.build_global()
        .map_err(|error| RunError::Failed(format!("cannot start {threads} threads: {error}")))?;
    let options = Options {
        local_threads: if flags.no_local_work { 0 } else { threads },
        run_dir: flags.run_dir.clone(),
        listen: flags.listen,
        ..Options::default()
    };
    let _shown = progress::show(options.monitor.clone(), flags.listen.is_some());
    polyfleet_coordinator::run(kind, &job, request, &options)
}

/// Reads the job of the run in `directory`.
pub fn stored(directory: &Path) -> Result<Stored, RunError> {
    Stored::read(directory)
}

/// Works for a run until it ends.
pub fn work(flags: WorkerFlags) -> Result<(), RunError> {
    let options = polyfleet_worker::Options::new(thread_count(flags.threads), plan_decoder);
    polyfleet_worker::work(&flags.join, &options).map_err(|error| match error {
        polyfleet_worker::Error::Usage(message) => RunError::Usage(message),
        polyfleet_worker::Error::Failed(message) => RunError::Failed(message),
    })
}

fn thread_count(requested: Option<usize>) -> usize {
    requested.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
}
