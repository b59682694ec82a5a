//! The flags that say where a job runs.

use polyfleet_coordinator::ListenAddress;
use polyfleet_proto::THREADS;
use std::path::PathBuf;

/// Flags of every job.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct RunFlags {
    /// Threads on this machine [default: the cores it is allowed]
    #[arg(short, long, value_name = "N", value_parser = thread_range())]
    pub threads: Option<usize>,

    /// Checkpoint every prime in this directory, so that the run can be resumed
    #[arg(long, value_name = "DIR")]
    pub run_dir: Option<PathBuf>,

    /// Accept workers at this loopback address, such as 127.0.0.1:0 (port 0 picks one)
    #[arg(long, value_name = "ADDR")]
    pub listen: Option<ListenAddress>,

    /// Leave the apply phase to the workers
    #[arg(long, requires = "listen")]
    pub no_local_work: bool,
}

#[derive(Clone, Debug, clap::Args)]
pub struct WorkerFlags {
    /// The run's directory, or a copy of its access file
    #[arg(long, value_name = "DIR")]
    pub join: PathBuf,

    /// Threads on this machine [default: the cores it is allowed]
    #[arg(short, long, value_name = "N", value_parser = thread_range())]
    pub threads: Option<usize>,
}

pub fn thread_range() -> clap::builder::RangedI64ValueParser<usize> {
    (*THREADS.start() as i64..=*THREADS.end() as i64).into()
}
