//! The flags that say where a job runs.

use super::listen::ListenFlags;
use clap::builder::RangedI64ValueParser;
use polyfleet_coordinator::TASK_PRIMES;
use polyfleet_proto::THREADS;
use std::path::PathBuf;

/// How many primes a task of a `--batch` run computes, unless `--primes` says otherwise.
pub const DEFAULT_TASK_PRIMES: usize = 256;

/// Flags of every job.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(arg = crate::memory::flag())]
pub struct RunFlags {
    /// Threads on this machine [default: the cores it is allowed]
    #[arg(short, long, value_name = "N", value_parser = thread_range())]
    pub threads: Option<usize>,

    /// Checkpoint every prime in this directory, so that the run can be resumed
    #[arg(long, value_name = "DIR")]
    pub run_dir: Option<PathBuf>,

    #[command(flatten)]
    pub listen: ListenFlags,

    /// Leave the apply phase to the workers
    #[arg(long, requires = "listen")]
    pub no_local_work: bool,

    /// Leave the apply phase to `polyfleet task`: merge its primes, and exit with status 3 if
    /// more are needed
    #[arg(long, conflicts_with = "listen")]
    pub batch: bool,

    /// Serve Prometheus metrics at this address, such as 127.0.0.1:9464, to anyone who asks
    #[arg(long, value_name = "ADDR")]
    pub metrics: Option<String>,
}

pub fn primes_range() -> RangedI64ValueParser<usize> {
    (*TASK_PRIMES.start() as i64..=*TASK_PRIMES.end() as i64).into()
}

pub fn thread_range() -> RangedI64ValueParser<usize> {
    (*THREADS.start() as i64..=*THREADS.end() as i64).into()
}
