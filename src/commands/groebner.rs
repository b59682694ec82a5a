//! `polyfleet groebner`.

use super::exclusions::ExclusionFlags;
use super::job::JobFlags;
use super::problem::ProblemFlags;
use crate::output::Destination;
use crate::run::{self, RunFlags};
use polyfleet_coordinator::{Error as RunError, Finished, StoredJob};
use polyfleet_core::bases::{GroebnerJob, Order};
use polyfleet_core::newton::Lifting;
use polyfleet_core::system::Problem;
use polyfleet_library::format::Format;
use polyfleet_library::jobs;
use polyfleet_library::report::BasisReport;
use polyfleet_library::requests::{FormatRequest, remembered};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The system: equations, with or without a header; - for standard input
    pub file: PathBuf,

    #[command(flatten)]
    pub problem: ProblemFlags,

    /// grevlex, lex, weighted:W1,W2,... or block:N1,N2,..., on the variables that are left
    #[arg(long, default_value_t)]
    order: Order,

    /// Eliminate the first K variables
    #[arg(long, value_name = "K", default_value_t = 0)]
    eliminate: usize,

    #[command(flatten)]
    exclusions: ExclusionFlags,

    /// Compute only the leading monomials of the basis
    #[arg(long)]
    leading: bool,

    /// Give the normal form of this polynomial too; may be repeated
    #[arg(long, value_name = "POLY", allow_hyphen_values = true)]
    reduce: Vec<String>,

    #[command(flatten)]
    job: JobFlags,
}

impl Arguments {
    /// Builds the job, and refuses flags that do not suit each other or the system.
    pub fn job(&self, problem: Problem) -> Result<GroebnerJob, RunError> {
        jobs::require_ideal(&problem)?;
        let (exclusions, system) = (self.exclusions.read(&problem)?, problem.system);
        let read = |text: &String| jobs::read_polynomial("--reduce", text, &system);
        let reduce: Vec<_> = self.reduce.iter().map(read).collect::<Result<_, _>>()?;
        let job = GroebnerJob {
            seed: self.job.seed.unwrap_or_else(|| jobs::system_seed(&system, &exclusions, &reduce)),
            system,
            exclusions,
            eliminate: self.eliminate,
            order: self.order.clone(),
            tails: !self.leading,
            reduce,
            first_prime: self.job.first_prime,
        };
        job.check().map_err(RunError::Usage)?;
        Ok(job)
    }
}

pub fn run(arguments: Arguments) -> Result<(), RunError> {
    let job = arguments.job(arguments.problem.read(&arguments.file)?)?;
    let flags = &arguments.job;
    let destination = flags.destination(Some(&arguments.file))?;
    compute(job, flags.format.unwrap_or_default(), &flags.run, destination)
}

pub fn resume(stored: &StoredJob, flags: &JobFlags) -> Result<(), RunError> {
    let job: GroebnerJob = stored.job()?;
    flags.require_same(job.seed, job.first_prime)?;
    let FormatRequest { format } = remembered(stored)?;
    compute(job, flags.format.unwrap_or(format), &flags.run, flags.destination(None)?)
}

pub fn compute(
    job: GroebnerJob,
    format: Format,
    flags: &RunFlags,
    destination: Destination,
) -> Result<(), RunError> {
    let (Finished { answer, statistics }, _) =
        run::execute(jobs::GROEBNER, &job, &FormatRequest { format }, Lifting::Replay, flags)?;
    let report = BasisReport { job, answer, statistics };
    destination.write(|out| format.write_basis(out, &report))
}
