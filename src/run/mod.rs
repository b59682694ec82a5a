//! Runs a job as the command line does: on this machine's threads, with a checkpoint, with workers.
//!
//! A job and its [`RunFlags`] go into [`execute`], the place to start, and the coordinator's answer
//! comes out. The other files add what surrounds a run: the progress line, metrics and signals.

mod flags;
mod listen;
mod metrics;
mod progress;
mod signals;

pub use flags::{DEFAULT_TASK_PRIMES, RunFlags, primes_range, thread_range};
pub use progress::ProgressLine;
pub use signals::set_on_termination;

use crate::memory;
use polyfleet_coordinator::{Error as RunError, Finished, Options};
use polyfleet_core::bases::GroebnerPlan;
use polyfleet_core::guess::GuessPlan;
use polyfleet_core::job::ModularJob;
use polyfleet_core::newton::Lifting;
use polyfleet_core::solve::SolvePlan;
use polyfleet_library::jobs::{GROEBNER, GUESS, SOLVE, cannot_start, thread_count};
use polyfleet_library::requests;
use polyfleet_worker::{Decoder, decoder};
use serde::Serialize;

/// The decoder for the plans of a kind of job, which is all that a worker must know of that kind.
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
/// `request` holds the command's own options, which the run directory keeps as JSON. A directory
/// that already holds this job is continued, so `resume` only reads the job and calls this.
pub fn execute<J: ModularJob>(
    kind: &str,
    job: &J,
    request: &impl Serialize,
    lifting: Lifting,
    flags: &RunFlags,
) -> Result<(Finished<J::Answer>, ProgressLine), RunError> {
    let threads = thread_count(flags.threads);
    start_global_pool(flags.threads)?;
    let mut options = Options {
        local_threads: if flags.no_local_work { 0 } else { threads },
        run_dir: flags.run_dir.clone(),
        batch: flags.batch,
        lifting,
        on_lost_lock: Some(|reason| std::process::exit(crate::exit::report(reason).into())),
        room: memory::room(),
        ..Options::default()
    };
    flags.listen.configure(&mut options);
    memory::follow(&options);
    if let Some(address) = &flags.metrics {
        metrics::serve(address, options.monitor.clone())?;
    }
    if let Some(directory) = &flags.run_dir {
        signals::stop_on_signal(directory, options.checkpoint.clone())?;
    }
    let line = ProgressLine::show(options.monitor.clone(), options.listen.is_some());
    let finished = polyfleet_coordinator::run(kind, job, requests::encode(request), &options)?;
    memory::leave_run();
    Ok((finished, line))
}

/// Starts rayon's global pool, and returns how many threads it has. Memory may allow fewer than are
/// `requested`.
pub fn start_global_pool(requested: Option<usize>) -> Result<usize, RunError> {
    let threads = memory::pool_threads(thread_count(requested));
    // As a member of the pool, this thread starts parallel work without a hand-over, and is alone
    // with `-t 1`.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
    pool.build_global().map(|()| threads).map_err(cannot_start(threads))
}
