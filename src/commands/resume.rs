//! `polyfleet resume`.

use super::job::JobFlags;
use super::{groebner, guess, solve};
use polyfleet_coordinator::{Error as RunError, StoredJob};
use polyfleet_library::jobs;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(mut_arg("run_dir", |flag| flag.hide(true)))]
pub struct Arguments {
    /// The directory that was given to --run-dir
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    #[command(flatten)]
    wanted: solve::WantedFlags,

    #[command(flatten)]
    job: JobFlags,
}

pub fn run(Arguments { directory, wanted, job: mut flags }: Arguments) -> Result<(), RunError> {
    if flags.run.run_dir.as_ref().is_some_and(|other| *other != directory) {
        return Err(RunError::Usage("a run continues in its own directory: drop --run-dir".into()));
    }
    let stored = StoredJob::read(&directory)?;
    flags.run.run_dir = Some(directory);
    match (stored.kind.as_str(), wanted.first_given()) {
        (jobs::SOLVE, _) => solve::resume(&stored, &wanted, &flags),
        (kind, Some(flag)) => {
            Err(RunError::Usage(format!("{flag} is for solutions, and this is a {kind:?} job")))
        }
        (jobs::GROEBNER, None) => groebner::resume(&stored, &flags),
        (jobs::GUESS, None) => guess::resume(&stored, &flags),
        (kind, None) => {
            Err(RunError::Usage(format!("this polyfleet cannot resume a {kind:?} job")))
        }
    }
}
