//! `polyfleet solve`.

use super::job::JobFlags;
use crate::format::Format;
use crate::output::Destination;
use crate::run::{self, RunError, RunFlags, Stored};
use crate::{input, tell};
use polyfleet_core::solve::{Answer, Method, SolveJob};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The system: variables, characteristic, then polynomials; - for standard input
    pub file: PathBuf,

    /// Stop at the parametrization
    #[arg(long)]
    pub no_roots: bool,

    #[command(flatten)]
    pub job: JobFlags,
}

/// What a run directory remembers of the flags, as JSON.
#[derive(Serialize, Deserialize)]
struct Request {
    roots: bool,
    format: Format,
}

pub fn run(Arguments { file, no_roots, job: flags }: Arguments) -> Result<(), RunError> {
    let system = input::read_system(&file)?;
    let destination = flags.destination(Some(&file))?;
    let (seed, first_prime) = (flags.seed_for(&system), flags.first_prime);
    let job = SolveJob { system, seed, first_prime, method: Method::default() };
    let request = Request { roots: !no_roots, format: flags.format.unwrap_or_default() };
    solve(job, request, &flags.run, destination)
}

pub fn resume(stored: &Stored, flags: &JobFlags) -> Result<(), RunError> {
    let job: SolveJob = stored.job()?;
    flags.require_same(job.seed, job.first_prime)?;
    let mut request: Request = serde_json::from_slice(&stored.request)
        .map_err(|error| RunError::Usage(format!("the run's flags are unreadable: {error}")))?;
    request.format = flags.format.unwrap_or(request.format);
    solve(job, request, &flags.run, flags.destination(None)?)
}

fn solve(
    job: SolveJob,
    request: Request,
    flags: &RunFlags,
    destination: Destination,
) -> Result<(), RunError> {
    let system = job.system.clone();
    let remembered = serde_json::to_vec(&request).expect("flags are plain data");
    let finished = run::execute(run::SOLVE, job, remembered, flags)?;
    destination.write(|out| request.format.write(out, &system, &finished))?;
    if request.roots && matches!(finished.answer, Answer::Finite(_)) {
        match (system.characteristic, request.format) {
            (0, _) => tell("note", "real roots are not computed: this is the parametrization"),
            // Over a prime field msolve stops there too.
            (_, Format::Msolve) => {}
            _ => tell("note", "roots in the field are not computed: this is the parametrization"),
        }
    }
    Ok(())
}
