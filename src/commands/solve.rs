//! `polyfleet solve`.

use super::exclusions::ExclusionFlags;
use super::job::{self, JobFlags};
use super::problem::ProblemFlags;
use crate::run::{self, RunFlags};
use polyfleet_coordinator::{Error as RunError, PhaseCheckpoints, StoredJob};
use polyfleet_core::newton::Lifting;
use polyfleet_core::solve::{Answer, Method, SolveJob};
use polyfleet_core::system::{Meaning, Problem, System};
use polyfleet_library::format::Format;
use polyfleet_library::jobs;
use polyfleet_library::report::{FinishingPhase, PRECISIONS, SolveReport, Wanted};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(mut_arg("roots", |flag| flag.hide(true)))]
pub struct Arguments {
    /// The system: equations and conditions, with or without a header; - for standard input
    pub file: PathBuf,

    #[command(flatten)]
    pub problem: ProblemFlags,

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
    #[arg(long, conflicts_with_all = ["roots", "complex", "algebraic"])]
    no_roots: bool,

    /// List the solutions, although the run was started with --no-roots
    #[arg(long)]
    roots: bool,

    /// Enclose all complex solutions too
    #[arg(long)]
    complex: bool,

    /// Give the minimal polynomial of each coordinate of each real solution, and radicals
    #[arg(long)]
    algebraic: bool,

    /// Make boxes no wider than 2^-BITS times their values; at most 1048576 [default: 128]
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
            (self.algebraic, "--algebraic"),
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
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct SolveRequest {
    #[serde(flatten)]
    pub wanted: Wanted,
    pub format: Format,
    #[serde(default)]
    pub lifting: Lifting,
    /// There is none if the system's solutions are themselves the answer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub meaning: Option<Meaning>,
}

impl SolveRequest {
    /// This request, with the flags that are given now in place of the remembered ones.
    fn amended(self, flags: &WantedFlags, format: Option<Format>) -> Result<Self, RunError> {
        let (old, format) = (self.wanted, format.unwrap_or(self.format));
        if flags.complex && format == Format::Msolve {
            let message = "msolve's format has no complex solutions: use --format text or json";
            return Err(RunError::Usage(message.into()));
        }
        if flags.algebraic && format == Format::Msolve {
            let message = "msolve's format has no minimal polynomials: use --format text or json";
            return Err(RunError::Usage(message.into()));
        }
        let asks_for_roots =
            flags.roots || flags.complex || flags.algebraic || flags.precision.is_some();
        let roots = !flags.no_roots && (old.roots || asks_for_roots);
        let wanted = Wanted {
            roots,
            complex: (old.complex || flags.complex) && roots && format != Format::Msolve,
            precision: flags.precision.unwrap_or(old.precision),
            certify: old.certify || flags.certify,
            algebraic: (old.algebraic || flags.algebraic) && roots && format != Format::Msolve,
        };
        let lifting = flags.lifting.map_or(self.lifting, |flag| match flag {
            LiftingFlag::Auto => Lifting::Auto,
            LiftingFlag::Replay => Lifting::Replay,
            LiftingFlag::Newton => Lifting::Newton,
        });
        Ok(Self { wanted, format, lifting, meaning: self.meaning })
    }

    /// Refuses what does not suit `system`, and gives the meaning of its solutions.
    fn check(&self, system: &System) -> Result<Meaning, RunError> {
        let meaning = self.meaning.clone().unwrap_or_else(|| Meaning::plain(system));
        if !meaning.suits(system) {
            return Err(RunError::Usage("the run's flags do not suit its system".into()));
        }
        if self.format == Format::Msolve && !meaning.added.is_empty() {
            let message = "msolve's format has no radicals or angles: use --format text or json";
            return Err(RunError::Usage(message.into()));
        }
        self.wanted.check(system, &meaning).map(|()| meaning)
    }

    /// Refuses a `directory` whose run has other conditions, as `resume` would apply those.
    pub fn require_same_meaning(&self, directory: &Path) -> Result<(), RunError> {
        let stored = StoredJob::read(directory).ok().filter(|stored| stored.kind == jobs::SOLVE);
        match stored.and_then(|stored| job::remembered::<Self>(&stored).ok()) {
            Some(stored) if stored.meaning != self.meaning => Err(RunError::Usage(format!(
                "{} holds a run with another input; resume that run, or choose another directory",
                directory.display()
            ))),
            _ => Ok(()),
        }
    }
}

impl Arguments {
    /// Builds the job, and refuses flags that do not suit each other or the system.
    pub fn job(&self, problem: Problem) -> Result<(SolveJob, SolveRequest), RunError> {
        let exclusions = self.exclusions.read(&problem)?;
        let Problem { system, meaning, .. } = problem;
        let request =
            SolveRequest { meaning: Some(meaning).filter(|it| !it.is_plain()), ..self.request()? };
        request.check(&system)?;
        let seed = self.job.seed.unwrap_or_else(|| jobs::system_seed(&system, &exclusions, &[]));
        let method = match self.change_of_order {
            Some(ChangeOfOrder::Hermite) => Method::Hermite,
            Some(ChangeOfOrder::Krylov) => Method::Krylov,
            Some(ChangeOfOrder::Symmetric) => Method::Symmetric,
            None => Method::default(),
        };
        let first_prime = self.job.first_prime;
        Ok((SolveJob { system, exclusions, seed, first_prime, method }, request))
    }

    fn request(&self) -> Result<SolveRequest, RunError> {
        SolveRequest::default().amended(&self.wanted, self.job.format)
    }
}

pub fn run(arguments: Arguments) -> Result<(), RunError> {
    // Flags that contradict each other are refused before a long file is read.
    arguments.request()?;
    let (job, request) = arguments.job(arguments.problem.read(&arguments.file)?)?;
    arguments.job.run.run_dir.iter().try_for_each(|run| request.require_same_meaning(run))?;
    let destination = arguments.job.destination(Some(&arguments.file))?;
    let report = report(job, &request, &arguments.job.run)?;
    destination.write(|out| request.format.write_solutions(out, &report))
}

pub fn resume(stored: &StoredJob, wanted: &WantedFlags, flags: &JobFlags) -> Result<(), RunError> {
    let job: SolveJob = stored.job()?;
    flags.require_same(job.seed, job.first_prime)?;
    let request = job::remembered::<SolveRequest>(stored)?.amended(wanted, flags.format)?;
    let destination = flags.destination(None)?;
    let report = report(job, &request, &flags.run)?;
    destination.write(|out| request.format.write_solutions(out, &report))
}

/// Solves, and fails if the requested format cannot hold the answer.
pub fn report(
    job: SolveJob,
    request: &SolveRequest,
    flags: &RunFlags,
) -> Result<SolveReport, RunError> {
    let (p, mut wanted) = (job.system.characteristic, request.wanted);
    let meaning = request.check(&job.system)?;
    let (finished, progress) = run::execute(jobs::SOLVE, &job, request, request.lifting, flags)?;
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
    let report = SolveReport::resumable(&job, meaning, finished, wanted, &slot, announce)?;
    checkpoints.inspect(PhaseCheckpoints::remove);
    Ok(report)
}
