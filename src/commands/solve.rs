//! `polyfleet solve`.

use super::job::JobFlags;
use crate::format::Format;
use crate::input;
use crate::output::Destination;
use crate::report::{PRECISIONS, Report, Wanted};
use crate::run::{self, RunError, RunFlags, Stored};
use polyfleet_core::solve::{Answer, Method, SolveJob};
use polyfleet_core::system::System;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(mut_arg("roots", |flag| flag.hide(true)))]
pub struct Arguments {
    /// The system: variables, characteristic, then polynomials; - for standard input
    pub file: PathBuf,

    #[command(flatten)]
    pub wanted: WantedFlags,

    #[command(flatten)]
    pub job: JobFlags,

    /// The algorithm that finds the eliminant; the answer is the same [default: symmetric]
    #[arg(long, value_name = "METHOD")]
    pub change_of_order: Option<ChangeOfOrder>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum ChangeOfOrder {
    /// The Hermite form of a polynomial matrix
    Hermite,
    /// Sparse-FGLM on a block-Krylov sequence
    Krylov,
    /// The Hermite form, on the invariants of a scaling symmetry if the system has one
    Symmetric,
}

/// What is computed from the parametrization. A resumed run may choose anew.
#[derive(Default, clap::Args)]
pub struct WantedFlags {
    /// Stop at the parametrization, and print it
    #[arg(long, conflicts_with_all = ["roots", "complex"])]
    pub no_roots: bool,

    /// List the solutions, although the run was started with --no-roots
    #[arg(long)]
    pub roots: bool,

    /// Enclose all complex solutions too
    #[arg(long)]
    pub complex: bool,

    /// Make boxes no wider than 2^-BITS times max(1, |x|); at most 1048576 [default: 128]
    #[arg(long, value_name = "BITS", value_parser = precision())]
    pub precision: Option<u32>,

    /// Prove that every point is a solution, and the count where that is possible
    #[arg(long)]
    pub certify: bool,
}

pub fn precision() -> clap::builder::RangedI64ValueParser<u32> {
    (i64::from(*PRECISIONS.start())..=i64::from(*PRECISIONS.end())).into()
}

/// What a run directory remembers of the flags, as JSON.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Request {
    #[serde(flatten)]
    wanted: Wanted,
    format: Format,
}

impl Request {
    /// With the flags that are given now in place of its own.
    fn amended(self, flags: &WantedFlags, format: Option<Format>) -> Result<Self, RunError> {
        let (old, format) = (self.wanted, format.unwrap_or(self.format));
        if flags.complex && format.is_msolve() {
            let message = "msolve's format has no complex solutions: use --format text or json";
            return Err(RunError::Usage(message.into()));
        }
        let asks_for_roots = flags.roots || flags.complex || flags.precision.is_some();
        let roots = !flags.no_roots && (old.roots || asks_for_roots);
        let wanted = Wanted {
            roots,
            complex: (old.complex || flags.complex) && roots && !format.is_msolve(),
            precision: flags.precision.unwrap_or(old.precision),
            certify: old.certify || flags.certify,
        };
        Ok(Self { wanted, format })
    }
}

impl Arguments {
    /// Refuses flags that do not suit each other or the system.
    pub fn job(&self, system: System) -> Result<SolveJob, RunError> {
        self.request()?.wanted.check(&system)?;
        let seed = self.job.seed.unwrap_or_else(|| run::default_seed(&system));
        let method = match self.change_of_order {
            Some(ChangeOfOrder::Hermite) => Method::Hermite,
            Some(ChangeOfOrder::Krylov) => Method::Krylov,
            Some(ChangeOfOrder::Symmetric) => Method::Symmetric,
            None => Method::default(),
        };
        Ok(SolveJob { system, seed, first_prime: self.job.first_prime, method })
    }

    fn request(&self) -> Result<Request, RunError> {
        Request::default().amended(&self.wanted, self.job.format)
    }
}

pub fn run(arguments: Arguments) -> Result<(), RunError> {
    let request = arguments.request()?;
    let job = arguments.job(input::read_system(&arguments.file)?)?;
    let destination = arguments.job.destination(Some(&arguments.file))?;
    solve(job, request, &arguments.job.run, destination)
}

pub fn resume(stored: &Stored, wanted: &WantedFlags, flags: &JobFlags) -> Result<(), RunError> {
    let job: SolveJob = stored.job()?;
    flags.require_same(job.seed, job.first_prime)?;
    let request: Request = serde_json::from_slice(&stored.request)
        .map_err(|error| RunError::Usage(format!("the run's flags are unreadable: {error}")))?;
    solve(job, request.amended(wanted, flags.format)?, &flags.run, flags.destination(None)?)
}

fn solve(
    job: SolveJob,
    request: Request,
    flags: &RunFlags,
    destination: Destination,
) -> Result<(), RunError> {
    let (system, Request { mut wanted, format }) = (job.system.clone(), request);
    wanted.check(&system)?;
    let remembered = serde_json::to_vec(&request).expect("flags are plain data");
    let (finished, progress) = run::execute(run::SOLVE, job, remembered, flags)?;
    if format.is_msolve() && system.characteristic != 0 {
        if let Answer::Unseparated(_) = finished.answer {
            return Err(RunError::Failed(format!(
                "no separating linear form was found in GF({}), and msolve's format needs one; \
                 `polyfleet solve` lists the solutions in the field as text or JSON",
                system.characteristic
            )));
        }
        // The format has no place for the points in the field.
        wanted.roots = false;
    }
    let report = Report::new(system, finished, wanted, |phase| progress.announce(phase))?;
    drop(progress);
    destination.write(|out| format.write(out, &report))
}
