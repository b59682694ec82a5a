//! `polyfleet task`.

use crate::memory;
use crate::run::{self, DEFAULT_TASK_PRIMES, primes_range, thread_range};
use clap::builder::RangedI64ValueParser;
use polyfleet_coordinator::{Error as RunError, StoredJob, TASK_INDICES, Task};
use polyfleet_core::bases::GroebnerJob;
use polyfleet_core::guess::GuessJob;
use polyfleet_core::newton::Lifting;
use polyfleet_core::solve::SolveJob;
use polyfleet_library::jobs;
use polyfleet_library::requests::{SolveRequest, remembered};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[derive(clap::Args)]
#[command(arg = memory::flag())]
pub struct Arguments {
    /// The directory that was given to --run-dir
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// Which task this is; each index has primes of its own
    #[arg(long, value_name = "I", value_parser = index_range())]
    index: u32,

    /// How many primes or lifted digits this index computes, with those of its earlier starts
    #[arg(long, value_name = "K", default_value_t = DEFAULT_TASK_PRIMES, value_parser = primes_range())]
    primes: usize,

    /// Threads on this machine [default: the cores it is allowed]
    #[arg(short, long, value_name = "N", value_parser = thread_range())]
    threads: Option<usize>,
}

fn index_range() -> RangedI64ValueParser<u32> {
    (i64::from(*TASK_INDICES.start())..=i64::from(*TASK_INDICES.end())).into()
}

pub fn run(Arguments { directory, index, primes, threads }: Arguments) -> Result<(), RunError> {
    let stop = Arc::new(AtomicBool::new(false));
    run::set_on_termination(&stop)?;
    let stored = StoredJob::read(&directory)?;
    let lifting = match stored.kind.as_str() {
        jobs::SOLVE => remembered::<SolveRequest>(&stored)?.lifting,
        _ => Lifting::Replay,
    };
    let threads = jobs::thread_count(threads);
    let task = Task { directory, index, primes, lifting, threads, room: memory::room(), stop };
    memory::enter("computing the task's primes");
    match stored.kind.as_str() {
        jobs::SOLVE => task.run::<SolveJob>(&stored),
        jobs::GROEBNER => task.run::<GroebnerJob>(&stored),
        jobs::GUESS => task.run::<GuessJob>(&stored),
        kind => Err(RunError::Usage(format!("this polyfleet cannot work on a {kind:?} job"))),
    }
}
