//! Running a job: on this machine's threads, with a checkpoint, and with workers.

mod flags;
mod listen;
mod metrics;
mod progress;
mod signals;

pub use flags::{RunFlags, thread_range};
pub use polyfleet_coordinator::{Error as RunError, Finished, Statistics, StoredJob as Stored};
pub use progress::ProgressLine;

use polyfleet_coordinator::Options;
use polyfleet_core::bases::GroebnerPlan;
use polyfleet_core::guess::{GuessPlan, Table};
use polyfleet_core::ideal::Exclusion;
use polyfleet_core::job::ModularJob;
use polyfleet_core::solve::SolvePlan;
use polyfleet_core::system::{Polynomial, System};
use polyfleet_worker::{Decoder, decoder};
use serde::Serialize;
use sha2::{Digest, Sha256};
use std::path::Path;

/// The kind of a `SolveJob`.
pub const SOLVE: &str = "solve";

/// The kind of a `GroebnerJob`.
pub const GROEBNER: &str = "groebner";

/// The kind of a `GuessJob`.
pub const GUESS: &str = "guess";

/// All that a worker must know of each kind of job.
pub fn plan_decoder(kind: &str) -> Option<Decoder> {
    match kind {
        SOLVE => Some(decoder::<SolvePlan>()),
        GROEBNER => Some(decoder::<GroebnerPlan>()),
        GUESS => Some(decoder::<GuessPlan>()),
        _ => None,
    }
}

/// Runs `job` as this process's only one. The global rayon pool and the progress line are left for
/// later phases.
///
/// `request` holds the command's own options, which [`stored`] gives back as JSON. A run directory
/// that already holds this job is continued, so `resume` is [`stored`] and then this.
pub fn execute<J: ModularJob>(
    kind: &str,
    job: &J,
    request: &impl Serialize,
    flags: &RunFlags,
) -> Result<(Finished<J::Answer>, ProgressLine), RunError> {
    let threads = start_global_pool(flags.threads)?;
    let mut options = Options {
        local_threads: if flags.no_local_work { 0 } else { threads },
        run_dir: flags.run_dir.clone(),
        batch: flags.batch,
        ..Options::default()
    };
    flags.listen.configure(&mut options)?;
    if let Some(address) = &flags.metrics {
        metrics::serve(address, options.monitor.clone())?;
    }
    if let Some(directory) = &flags.run_dir {
        signals::stop_on_signal(directory, options.checkpoint.clone())?;
    }
    let line = ProgressLine::show(options.monitor.clone(), options.listen.is_some());
    let request = serde_json::to_vec(request).expect("flags are plain data");
    Ok((polyfleet_coordinator::run(kind, job, request, &options)?, line))
}

/// Returns how many threads it has.
pub fn start_global_pool(requested: Option<usize>) -> Result<usize, RunError> {
    let threads = thread_count(requested);
    // As a member of the pool, this thread starts parallel work without a hand-over, and is alone
    // with `-t 1`.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
    pool.build_global().map(|()| threads).map_err(cannot_start(threads))
}

/// Runs `job` and `then` on threads of their own, and touches nothing that the process shares.
pub fn execute_privately<J: ModularJob, T: Send>(
    kind: &str,
    job: &J,
    threads: Option<usize>,
    then: impl FnOnce(Finished<J::Answer>) -> Result<T, RunError> + Send,
) -> Result<T, RunError> {
    let threads = thread_count(threads);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let options = Options { local_threads: threads, ..Options::default() };
    let run = || then(polyfleet_coordinator::run(kind, job, Vec::new(), &options)?);
    pool.map_err(cannot_start(threads))?.install(run)
}

fn cannot_start(threads: usize) -> impl Fn(rayon::ThreadPoolBuildError) -> RunError {
    move |error| RunError::Failed(format!("cannot start {threads} threads: {error}"))
}

/// It depends on the input, so that runs repeat, and yet no input can be built around the primes
/// that its own run will take.
pub fn default_seed(system: &System, exclusions: &[Exclusion], reduce: &[Polynomial]) -> u64 {
    let mut hash = Sha256::new_with_prefix(system.to_string());
    for f in exclusions.iter().map(|exclusion| &exclusion.polynomial).chain(reduce) {
        hash.update(format!("{}\n", f.display(&system.variables)));
    }
    seed_of(hash)
}

/// As [`default_seed`], for a table.
pub fn table_seed(table: &Table) -> u64 {
    let mut hash = Sha256::new();
    for (index, value) in &table.terms {
        hash.update(format!("{:?} {value:x}\n", &index.0[..table.indices]));
    }
    seed_of(hash)
}

fn seed_of(hash: Sha256) -> u64 {
    let hash = hash.finalize();
    u64::from_le_bytes(std::array::from_fn(|i| hash[i]))
}

/// Reads the job of the run in `directory`.
pub fn stored(directory: &Path) -> Result<Stored, RunError> {
    Stored::read(directory)
}

pub fn thread_count(requested: Option<usize>) -> usize {
    requested.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
}
