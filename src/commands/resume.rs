//! `polyfleet resume`.

use super::job::JobFlags;
use super::{groebner, solve};
use crate::run::{self, RunError};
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
    let stored = run::stored(&directory)?;
    flags.run.run_dir = Some(directory);
    match stored.kind.as_str() {
        run::SOLVE => solve::resume(&stored, &wanted, &flags),
        run::GROEBNER => match wanted.first_given() {
            Some(flag) => Err(RunError::Usage(format!(
                "{flag} is for solutions, and this run computes a Gröbner basis"
            ))),
            None => groebner::resume(&stored, &flags),
        },
        kind => Err(RunError::Usage(format!("this polyfleet cannot resume a {kind:?} job"))),
    }
}
