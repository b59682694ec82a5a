//! `polyfleet solve`.

use super::exclusions::ExclusionFlags;
use super::job::{self, JobFlags};
use crate::input;
use crate::run::{self, RunFlags};
use polyfleet_coordinator::{Error as RunError, PhaseCheckpoints, StoredJob};
use polyfleet_core::newton::Lifting;
use polyfleet_core::solve::{Answer, Method, SolveJob};
use polyfleet_core::system::System;
use polyfleet_library::format::Format;
use polyfleet_library::jobs;
use polyfleet_library::report::{FinishingPhase, PRECISIONS, SolveReport, Wanted};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(mut_arg("roots", |flag| flag.hide(true)))]
pub struct Arguments {
    /// The system: variables, characteristic, then polynomials; - for standard input
    pub file: PathBuf,

    #[command(flatten)]
    wanted: WantedFlags,

    #[command(flatten)]
    exclusions: ExclusionFlags,

    #[command(flatten)]
    job: JobFlags,

    /// The algorithm that finds the eliminant; the answer is the same [default: symmetric]
    #[arg(long, value_name = "METHOD")]
    change_of_order: Option<ChangeOfOrder>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ChangeOfOrder {
    /// The Hermite form of a polynomial matrix
    Hermite,
    /// Sparse-FGLM on a block-Krylov sequence
    Krylov,
    /// The Hermite form, on the invariants of a scaling symmetry if the system has one
    Symmetric,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LiftingFlag {
    /// The cheaper of the two others
    Auto,
    /// Replay the plan modulo each of many primes
    Replay,
    /// Replay few primes, and lift them to high powers by Newton's iteration
    Newton,
}

/// The flags that leave the parametrization as it is, so that a resumed run may choose them anew.
#[derive(clap::Args)]
pub struct WantedFlags {
    /// Stop at the parametrization, and print it
    #[arg(long, conflicts_with_all = ["roots", "complex"])]
    no_roots: bool,

    /// List the solutions, although the run was started with --no-roots
    #[arg(long)]
    roots: bool,

    /// Enclose all complex solutions too
    #[arg(long)]
    complex: bool,

    /// Make boxes no wider than 2^-BITS times |x|; at most 1048576 [default: 128]
    #[arg(long, value_name = "BITS", value_parser = precision())]
    precision: Option<u32>,

    /// Prove that every point is a solution, and the count where that is possible
    #[arg(long)]
    certify: bool,

    /// Where the bits of the answer come from; the answer is the same [default: auto]
    #[arg(long, value_name = "HOW")]
    lifting: Option<LiftingFlag>,
}

impl WantedFlags {
    /// The name of the first of these flags that was given, if any was.
    pub fn first_given(&self) -> Option<&'static str> {
        let flags = [
            (self.no_roots, "--no-roots"),
            (self.roots, "--roots"),
            (self.complex, "--complex"),
            (self.precision.is_some(), "--precision"),
            (self.certify, "--certify"),
            (self.lifting.is_some(), "--lifting"),
        ];
        flags.into_iter().find_map(|(given, name)| given.then_some(name))
    }
}

pub fn precision() -> clap::builder::RangedI64ValueParser<u32> {
    (i64::from(*PRECISIONS.start())..=i64::from(*PRECISIONS.end())).into()
}

/// The flags of `solve` that a run directory remembers, as JSON.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct SolveRequest {
    #[serde(flatten)]
    pub wanted: Wanted,
    pub format: Format,
    #[serde(default)]
    pub lifting: Lifting,
}

impl SolveRequest {
    /// This request, with the flags that are given now in place of the remembered ones.
    fn amended(self, flags: &WantedFlags, format: Option<Format>) -> Result<Self, RunError> {
        let (old, format) = (self.wanted, format.unwrap_or(self.format));
        if flags.complex && format == Format::Msolve {
            let message = "msolve's format has no complex solutions: use --format text or json";
            return Err(RunError::Usage(message.into()));
        }
        let asks_for_roots = flags.roots || flags.complex || flags.precision.is_some();
        let roots = !flags.no_roots && (old.roots || asks_for_roots);
        let wanted = Wanted {
            roots,
            complex: (old.complex || flags.complex) && roots && format != Format::Msolve,
            precision: flags.precision.unwrap_or(old.precision),
            certify: old.certify || flags.certify,
        };
        let lifting = flags.lifting.map_or(self.lifting, |flag| match flag {
            LiftingFlag::Auto => Lifting::Auto,
            LiftingFlag::Replay => Lifting::Replay,
            LiftingFlag::Newton => Lifting::Newton,
        });
        Ok(Self { wanted, format, lifting })
    }
}

impl Arguments {
    /// Builds the job, and refuses flags that do not suit each other or the system.
    pub fn job(&self, system: System) -> Result<SolveJob, RunError> {
        self.request()?.wanted.check(&system)?;
        let exclusions = self.exclusions.read(&system)?;
        let seed = self.job.seed.unwrap_or_else(|| jobs::system_seed(&system, &exclusions, &[]));
        let method = match self.change_of_order {
            Some(ChangeOfOrder::Hermite) => Method::Hermite,
            Some(ChangeOfOrder::Krylov) => Method::Krylov,
            Some(ChangeOfOrder::Symmetric) => Method::Symmetric,
            None => Method::default(),
        };
        Ok(SolveJob { system, exclusions, seed, first_prime: self.job.first_prime, method })
    }

    fn request(&self) -> Result<SolveRequest, RunError> {
        SolveRequest::default().amended(&self.wanted, self.job.format)
    }
}

pub fn run(arguments: Arguments) -> Result<(), RunError> {
    let request = arguments.request()?;
    let job = arguments.job(input::read_system(&arguments.file)?)?;
    let destination = arguments.job.destination(Some(&arguments.file))?;
    let report = report(job, request, &arguments.job.run)?;
    destination.write(|out| request.format.write_solutions(out, &report))
}

pub fn resume(stored: &StoredJob, wanted: &WantedFlags, flags: &JobFlags) -> Result<(), RunError> {
    let job: SolveJob = stored.job()?;
    flags.require_same(job.seed, job.first_prime)?;
    let request = job::remembered::<SolveRequest>(stored)?.amended(wanted, flags.format)?;
    let destination = flags.destination(None)?;
    let report = report(job, request, &flags.run)?;
    destination.write(|out| request.format.write_solutions(out, &report))
}

/// Solves, and fails if the requested format cannot hold the answer.
pub fn report(
    job: SolveJob,
    request: SolveRequest,
    flags: &RunFlags,
) -> Result<SolveReport, RunError> {
    let (p, mut wanted) = (job.system.characteristic, request.wanted);
    wanted.check(&job.system)?;
    let (finished, progress) = run::execute(jobs::SOLVE, &job, &request, request.lifting, flags)?;
    if request.format == Format::Msolve && p != 0 {
        if let Answer::Unseparated(_) = finished.answer {
            return Err(RunError::Failed(format!(
                "no separating linear form was found in GF({p}), and msolve's format needs one; \
                 `polyfleet solve` lists the solutions in the field as text or JSON"
            )));
        }
        // The format has no place for the points in the field.
        wanted.roots = false;
    }
    let checkpoints = flags.run_dir.as_deref().filter(|_| wanted.roots && p == 0);
    let checkpoints = checkpoints.map(PhaseCheckpoints::of_roots).transpose()?;
    let slot = checkpoints.as_ref().map(PhaseCheckpoints::slot).unwrap_or_default();
    let announce = |phase: FinishingPhase| progress.announce(phase.description());
    let report = SolveReport::resumable(&job, finished, wanted, &slot, announce)?;
    checkpoints.inspect(PhaseCheckpoints::remove);
    Ok(report)
}
