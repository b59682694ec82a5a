//! The flags of `polyfleet submit`.

use super::resources::Resources;
use crate::run::primes_range;
use std::ffi::OsString;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  polyfleet submit --workers 20 --cores 16 --time 12:00:00 --run-dir run solve system.ms
  polyfleet submit --workers 10 --cores 16 --join run
  polyfleet submit --workers 20 --cores 16 resume run")]
pub struct Arguments {
    /// The run's directory, on a file system that all nodes share
    #[arg(long, value_name = "DIR")]
    pub(super) run_dir: Option<PathBuf>,

    /// Add workers to the live run in this directory
    #[arg(long, value_name = "DIR", conflicts_with_all = ["run_dir", "batch", "job"])]
    pub(super) join: Option<PathBuf>,

    /// Worker jobs; with --batch, tasks in each round
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub(super) workers: u32,

    /// Use no network: rounds of tasks write their primes into the run's directory
    #[arg(long, conflicts_with = "nodes")]
    pub(super) batch: bool,

    /// Primes or lifted digits that each task computes [default: 256]
    #[arg(long, value_name = "K", requires = "batch", value_parser = primes_range())]
    pub(super) primes: Option<usize>,

    #[command(flatten)]
    pub(super) resources: Resources,

    /// Print the files and the sbatch commands, and change nothing
    #[arg(long)]
    pub(super) dry_run: bool,

    /// The command to run, with its own flags: solve FILE, groebner FILE, guess FILE, or resume DIR
    #[arg(value_name = "JOB", trailing_var_arg = true, required_unless_present = "join")]
    pub(super) job: Vec<OsString>,
}
