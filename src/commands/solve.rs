//! `polyfleet solve`.

use super::exclusions::ExclusionFlags;
use super::job::JobFlags;
use super::problem::ProblemFlags;
use crate::output::{self, Destination};
use crate::plot;
use crate::run::{self, RunFlags};
use polyfleet_coordinator::{Error as RunError, StoredJob};
use polyfleet_core::newton::Lifting;
use polyfleet_core::solve::{Answer, Method, SolveJob};
use polyfleet_core::system::{Problem, System};
use polyfleet_library::format::Format;
use polyfleet_library::jobs;
use polyfleet_library::report::{FinishingPhase, PRECISIONS, SolveReport, Wanted};
use polyfleet_library::requests::{SolveRequest, remembered};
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

    /// Draw the real solutions, and with --complex all, in this SVG file
    #[arg(long, value_name = "FILE.svg", conflicts_with = "no_roots")]
    plot: Option<PathBuf>,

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
            (self.plot.is_some(), "--plot"),
            (self.lifting.is_some(), "--lifting"),
        ];
        flags.into_iter().find_map(|(given, name)| given.then_some(name))
    }

    /// The `request`, with the flags that are given now in place of the remembered ones.
    fn amend(
        &self,
        request: SolveRequest,
        format: Option<Format>,
    ) -> Result<SolveRequest, RunError> {
        let (old, format) = (request.wanted, format.unwrap_or(request.format));
        if self.complex && format == Format::Msolve {
            let message = "msolve's format has no complex solutions: use --format text or json";
            return Err(RunError::Usage(message.into()));
        }
        if self.algebraic && format == Format::Msolve {
            let message = "msolve's format has no minimal polynomials: use --format text or json";
            return Err(RunError::Usage(message.into()));
        }
        let needs_roots =
            self.complex || self.algebraic || self.precision.is_some() || self.plot.is_some();
        let roots = !self.no_roots && (old.roots || self.roots || needs_roots);
        let wanted = Wanted {
            roots,
            complex: (old.complex || self.complex) && roots && format != Format::Msolve,
            precision: self.precision.unwrap_or(old.precision),
            certify: old.certify || self.certify,
            algebraic: (old.algebraic || self.algebraic) && roots && format != Format::Msolve,
        };
        let lifting = self.lifting.map_or(request.lifting, |flag| match flag {
            LiftingFlag::Auto => Lifting::Auto,
            LiftingFlag::Replay => Lifting::Replay,
            LiftingFlag::Newton => Lifting::Newton,
        });
        Ok(SolveRequest { wanted, format, lifting, meaning: request.meaning })
    }

    /// Where the picture goes, if one is wanted. It is refused now if it could not be drawn later.
    fn picture(
        &self,
        system: &System,
        flags: &JobFlags,
        input: Option<&Path>,
    ) -> Result<Option<Destination>, RunError> {
        let Some(path) = self.plot.as_deref() else { return Ok(None) };
        let refusal = match system.characteristic {
            p @ 1.. => format!("--plot needs characteristic 0, and this system is over GF({p})"),
            _ if !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("svg")) => {
                "--plot writes SVG, so the name of its file must end in .svg".into()
            }
            _ if flags.output.as_deref().is_some_and(|it| output::is_same_place(it, path)) => {
                "--plot and -o name the same file".into()
            }
            _ => {
                let run_dir = flags.run.run_dir.as_deref();
                return Destination::prepare(Some(path), input, run_dir).map(Some);
            }
        };
        Err(RunError::Usage(refusal))
    }
}

pub fn precision() -> clap::builder::RangedI64ValueParser<u32> {
    (i64::from(*PRECISIONS.start())..=i64::from(*PRECISIONS.end())).into()
}

impl Arguments {
    /// Builds the job, and refuses flags that do not suit each other or the system.
    pub fn job(&self, problem: Problem) -> Result<(SolveJob, SolveRequest), RunError> {
        let exclusions = self.exclusions.read(&problem)?;
        let Problem { system, meaning, .. } = problem;
        let request = self.request()?.with_meaning(meaning);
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
        self.wanted.amend(SolveRequest::default(), self.job.format)
    }

    /// Refuses a picture that could not be drawn of this system, or not be written.
    pub fn check_picture(&self, system: &System) -> Result<(), RunError> {
        self.wanted.picture(system, &self.job, Some(&self.file)).map(drop)
    }
}

pub fn run(arguments: Arguments) -> Result<(), RunError> {
    // Flags that contradict each other are refused before a long file is read.
    arguments.request()?;
    let (job, request) = arguments.job(arguments.problem.read(&arguments.file)?)?;
    arguments.job.run.run_dir.iter().try_for_each(|run| request.require_same_meaning(run))?;
    solve_and_write(job, &request, &arguments.wanted, &arguments.job, Some(&arguments.file))
}

pub fn resume(stored: &StoredJob, wanted: &WantedFlags, flags: &JobFlags) -> Result<(), RunError> {
    let job: SolveJob = stored.job()?;
    flags.require_same(job.seed, job.first_prime)?;
    solve_and_write(job, &wanted.amend(remembered(stored)?, flags.format)?, wanted, flags, None)
}

fn solve_and_write(
    job: SolveJob,
    request: &SolveRequest,
    wanted: &WantedFlags,
    flags: &JobFlags,
    input: Option<&Path>,
) -> Result<(), RunError> {
    let destination = flags.destination(input)?;
    let picture = wanted.picture(&job.system, flags, input)?;
    let report = report(job, request, &flags.run)?;
    destination.write(|out| request.format.write_solutions(out, &report))?;
    let Some(picture) = picture else { return Ok(()) };
    let svg = plot::draw(&report)?;
    picture.write_without_rescue(&|out| out.write_all(svg.as_bytes()))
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
    let announce = |phase: FinishingPhase| progress.announce(phase.description());
    SolveReport::new(&job, meaning, finished, wanted, flags.run_dir.as_deref(), announce)
}
