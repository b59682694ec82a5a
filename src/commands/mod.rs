//! The commands, one in each file.
//!
//! The process's arguments go into [`dispatch`]. Each command has its `Arguments` and a `run` that
//! writes the result or returns the error. Start with `solve.rs`; `job.rs` and `exclusions.rs` hold
//! the flags that several commands share.

mod completions;
mod estimate;
mod example;
mod exclusions;
mod groebner;
mod guess;
mod job;
mod man;
mod msolve;
mod problem;
mod resume;
mod setup;
mod solve;
mod status;
mod submit;
mod task;
mod verify;
mod worker;

use crate::logging;
use clap::{CommandFactory, FromArgMatches, Parser};
use polyfleet_coordinator::Error as RunError;
use std::ffi::OsString;
use std::path::Path;

/// An exact solver of polynomial systems, for one laptop or a whole cluster
#[derive(Parser)]
#[command(name = "polyfleet", version, after_help = AFTER_HELP, arg = logging::flag())]
enum Command {
    /// Solve a system: its dimension, its degree and its solutions
    Solve(solve::Arguments),
    /// Say what solving a system would cost, from one prime
    Estimate(estimate::Arguments),
    /// Compute a reduced Gröbner basis; eliminate, saturate, and take normal forms
    Groebner(groebner::Arguments),
    /// Guess the recurrences of a sequence or a table
    Guess(guess::Arguments),
    /// Check a saved answer without solving again
    Verify(verify::Arguments),
    /// Print a benchmark system
    Example(example::Arguments),
    /// Continue a run, or print a finished run's answer again
    Resume(resume::Arguments),
    /// Work for a run, waiting for it if it has not started
    Worker(worker::Arguments),
    /// Show the progress of a run, live or stopped
    Status(status::Arguments),
    /// Run a job on Slurm
    Submit(Box<submit::Arguments>),
    /// Compute one task's share of the primes of a --batch run
    Task(task::Arguments),
    /// Take msolve's flags and print msolve's output
    Msolve(Box<msolve::Arguments>),
    /// Make SageMath and Macaulay2 run polyfleet in place of msolve
    Setup(setup::Arguments),
    /// Print the script that lets a shell complete these commands
    Completions(completions::Arguments),
    /// Print the manual page, for `man -l -`
    Man,
}

const AFTER_HELP: &str = "\
Try: polyfleet example katsura-5 | polyfleet solve -

Exit status: 0 for an answer (also \"no solution\"), 1 for a failed run or a rejected answer,
2 for bad input or usage, 3 when a --batch run needs more primes.";

/// Runs the command that `arguments` ask for. The first of them is the executable's name.
pub fn dispatch(mut arguments: Vec<OsString>) -> Result<(), RunError> {
    if arguments.first().is_some_and(|program| Path::new(program).ends_with("msolve")) {
        arguments.splice(..1, ["polyfleet".into(), "msolve".into()]);
    }
    let matches = Command::command().get_matches_from(arguments);
    let command = Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let verbosity = if let Command::Msolve(arguments) = &command { arguments.verbose } else { 0 };
    logging::start(&matches, verbosity)?;
    crate::memory::start(&matches);
    match command {
        Command::Solve(arguments) => solve::run(arguments),
        Command::Estimate(arguments) => estimate::run(arguments),
        Command::Groebner(arguments) => groebner::run(arguments),
        Command::Guess(arguments) => guess::run(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::Example(arguments) => example::run(arguments),
        Command::Resume(arguments) => resume::run(arguments),
        Command::Worker(arguments) => worker::run(arguments),
        Command::Status(arguments) => status::run(arguments),
        Command::Submit(arguments) => submit::run(*arguments, Command::command()),
        Command::Task(arguments) => task::run(arguments),
        Command::Msolve(arguments) => msolve::run(*arguments),
        Command::Setup(arguments) => setup::run(arguments),
        Command::Completions(arguments) => completions::run(arguments, Command::command()),
        Command::Man => man::run(Command::command()),
    }
}
