//! Running a job: on this machine's threads, with a checkpoint, and with workers.

mod flags;

pub use flags::{RunFlags, WorkerFlags};

use polyfleet_core::job::ModularJob;
use serde::Serialize;
use std::path::Path;

/// The kind of a `SolveJob`.
pub const SOLVE: &str = "solve";

#[derive(Debug, thiserror::Error)]
pub enum RunError {
    /// Bad input or usage: exit status 2.
    #[error("{0}")]
    Usage(String),
    /// A failed run: exit status 1.
    #[error("{0}")]
    Failed(String),
}

pub struct Finished<A> {
    pub answer: A,
    pub statistics: Statistics,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Statistics {
    /// The primes that the answer was lifted from.
    pub primes: usize,
    /// Those of them that were read from the checkpoint.
    pub primes_reused: usize,
    pub modulus_bits: u64,
    pub seconds: Seconds,
}

/// Wall-clock time by phase.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Seconds {
    pub learn: f64,
    pub apply: f64,
    pub lift: f64,
    pub check: f64,
}

/// What a run directory remembers of the command that made it.
pub struct Stored {
    pub kind: String,
    /// The bytes that were given to [`execute`].
    pub request: Vec<u8>,
}

impl Stored {
    /// The job, whose type `kind` names.
    pub fn job<J: ModularJob>(&self) -> Result<J, RunError> {
        Err(not_implemented())
    }
}

/// Runs `job`, and gives the global rayon pool `flags.threads` threads for later phases too.
///
/// `request` holds the command's own options, which [`stored`] gives back. A run directory that
/// already holds this job is continued, so `resume` is [`stored`] and then this.
pub fn execute<J: ModularJob>(
    _kind: &str,
    _job: J,
    _request: Vec<u8>,
    _flags: &RunFlags,
) -> Result<Finished<J::Answer>, RunError> {
    Err(not_implemented())
}

/// Reads the job of the run in `directory`.
pub fn stored(_directory: &Path) -> Result<Stored, RunError> {
    Err(RunError::Usage(not_implemented().to_string()))
}

/// Works for a run until it ends.
pub fn work(_flags: WorkerFlags) -> Result<(), RunError> {
    Err(not_implemented())
}

fn not_implemented() -> RunError {
    RunError::Failed("running is not implemented".into())
}
