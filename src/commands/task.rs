//! `polyfleet task`.

use crate::run::{self, RunError, thread_count, thread_range};
use clap::builder::RangedI64ValueParser;
use polyfleet_coordinator::{TASK_INDICES, TASK_PRIMES, Task};
use polyfleet_core::bases::GroebnerJob;
use polyfleet_core::guess::GuessJob;
use polyfleet_core::solve::SolveJob;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[derive(clap::Args)]
pub struct Arguments {
    /// The directory that was given to --run-dir
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// Which task this is; each index has primes of its own
    #[arg(long, value_name = "I", value_parser = index_range())]
    index: u32,

    /// How many primes this index computes, counting those of its earlier starts
    #[arg(long, value_name = "K", default_value_t = 256, value_parser = primes_range())]
    primes: usize,

    /// Threads on this machine [default: the cores it is allowed]
    #[arg(short, long, value_name = "N", value_parser = thread_range())]
    threads: Option<usize>,
}

fn index_range() -> RangedI64ValueParser<u32> {
    (i64::from(*TASK_INDICES.start())..=i64::from(*TASK_INDICES.end())).into()
}

fn primes_range() -> RangedI64ValueParser<usize> {
    (*TASK_PRIMES.start() as i64..=*TASK_PRIMES.end() as i64).into()
}

pub fn run(Arguments { directory, index, primes, threads }: Arguments) -> Result<(), RunError> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGTERM, SIGINT] {
        signal_hook::flag::register(signal, stop.clone())
            .map_err(|error| RunError::Failed(format!("cannot handle signals: {error}")))?;
    }
    let stored = run::stored(&directory)?;
    let task = Task { directory, index, primes, threads: thread_count(threads), stop };
    match stored.kind.as_str() {
        run::SOLVE => task.run::<SolveJob>(&stored),
        run::GROEBNER => task.run::<GroebnerJob>(&stored),
        run::GUESS => task.run::<GuessJob>(&stored),
        kind => Err(RunError::Usage(format!("this polyfleet cannot work on a {kind:?} job"))),
    }
}
