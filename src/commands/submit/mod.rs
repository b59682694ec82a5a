//! `polyfleet submit`: a run as Slurm jobs. `job.sh` is what those jobs do.

mod job_line;
mod resources;
mod slurm;
mod submission;

use crate::output::Destination;
use crate::run::RunError;
use clap::builder::RangedI64ValueParser;
use job_line::JobLine;
use polyfleet_coordinator::{Snapshot, TASK_PRIMES};
use polyfleet_proto::file;
use resources::Resources;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use submission::{Role, Submission};

const DEFAULT_PRIMES: usize = 256;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  polyfleet submit --workers 20 --cores 16 --time 12:00:00 --run-dir run solve system.ms
  polyfleet submit --workers 10 --cores 16 --join run
  polyfleet submit --workers 20 --cores 16 resume run")]
pub struct Arguments {
    /// The run's directory, on a file system that all nodes share
    #[arg(long, value_name = "DIR")]
    run_dir: Option<PathBuf>,

    /// Add workers to the live run in this directory
    #[arg(long, value_name = "DIR", conflicts_with_all = ["run_dir", "batch", "job"])]
    join: Option<PathBuf>,

    /// Worker jobs; with --batch, tasks in each round
    #[arg(long, value_name = "N", default_value_t = 1)]
    workers: u32,

    /// Use no network: rounds of tasks write their primes into the run's directory
    #[arg(long, conflicts_with = "nodes")]
    batch: bool,

    /// Primes that each task computes [default: 256]
    #[arg(long, value_name = "K", requires = "batch", value_parser = primes_range())]
    primes: Option<usize>,

    #[command(flatten)]
    resources: Resources,

    /// Print the files and the sbatch commands, and change nothing
    #[arg(long)]
    dry_run: bool,

    /// The command to run, with its own flags: solve FILE, groebner FILE, or resume DIR
    #[arg(value_name = "JOB", trailing_var_arg = true, required_unless_present = "join")]
    job: Vec<OsString>,
}

fn primes_range() -> RangedI64ValueParser<usize> {
    (*TASK_PRIMES.start() as i64..=*TASK_PRIMES.end() as i64).into()
}

pub fn run(arguments: Arguments) -> Result<(), RunError> {
    if arguments.workers == 0 && (arguments.batch || arguments.join.is_some()) {
        return Err(RunError::Usage("--workers must be at least 1 with --batch or --join".into()));
    }
    let submission = match &arguments.join {
        Some(directory) => more_workers(&arguments, directory)?,
        None => whole_run(&arguments)?,
    };
    let text = if arguments.dry_run { submission.describe() } else { submission.submit()? };
    Destination::Stdout.write(|out| out.write_all(&text))
}

fn whole_run(arguments: &Arguments) -> Result<Submission<'_>, RunError> {
    let mut job = JobLine::parse(&arguments.job)?;
    let run = job.run_dir(arguments.run_dir.as_deref())?;
    let mut submission = Submission::new(arguments, &run)?;
    if let Some(id) = submission.queued(&[Role::Coordinator, Role::Merge])? {
        return Err(RunError::Usage(format!(
            "job {id} is in the queue for {} already: cancel it, or add workers with --join",
            run.display()
        )));
    }
    if let Some(holder) = snapshot(&run)?.and_then(|snapshot| snapshot.holder) {
        let message = format!("{} is in use by {holder}", run.display());
        return Err(RunError::Usage(format!("{message}: stop it, or add workers with --join")));
    }
    job.place(&run, arguments.batch, arguments.resources.cores)?;
    submission.add_job(job)?;
    submission.roles = match arguments {
        Arguments { batch: true, .. } => vec![Role::Learn, Role::Task, Role::Merge],
        Arguments { workers: 0, .. } => vec![Role::Coordinator],
        _ => vec![Role::Coordinator, Role::Worker],
    };
    Ok(submission)
}

fn more_workers<'a>(
    arguments: &'a Arguments,
    directory: &Path,
) -> Result<Submission<'a>, RunError> {
    let (run, shown) = (resolve(directory)?, directory.display());
    let snapshot = snapshot(&run)?;
    if snapshot.as_ref().is_some_and(|snapshot| snapshot.finished.is_some()) {
        return Err(RunError::Usage(format!("the run in {shown} needs no more primes")));
    }
    let mut submission = Submission::new(arguments, &run)?;
    let coordinator = submission.queued(&[Role::Coordinator])?;
    let held = snapshot.is_some_and(|snapshot| snapshot.holder.is_some());
    let listening = held && run.join(file::ACCESS).exists();
    if coordinator.is_none() && !listening && !arguments.dry_run {
        return Err(RunError::Usage(format!(
            "no coordinator is queued or listening for {shown}; \
             `polyfleet submit resume DIR` continues a stopped run"
        )));
    }
    (submission.roles, submission.coordinator) = (vec![Role::Worker], coordinator);
    Ok(submission)
}

fn snapshot(run: &Path) -> Result<Option<Snapshot>, RunError> {
    run.join(file::JOB).exists().then(|| Snapshot::take(run)).transpose()
}

/// The same absolute path for every spelling of a directory, which need not exist yet.
fn resolve(path: &Path) -> Result<PathBuf, RunError> {
    let absolute = std::path::absolute(path)
        .map_err(|error| RunError::Usage(format!("cannot use {}: {error}", path.display())))?;
    let mut resolved = PathBuf::new();
    for part in &absolute {
        if part == ".." {
            resolved.pop();
        } else {
            resolved.push(part);
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    Ok(resolved)
}

/// `--name=value`, in which the value cannot be taken for another option.
fn option(name: &str, value: impl Into<OsString>) -> OsString {
    let mut option = OsString::from(format!("--{name}="));
    option.push(value.into());
    option
}

/// The words as a shell reads them back.
fn quote<W: AsRef<OsStr>>(words: impl IntoIterator<Item = W>) -> Vec<u8> {
    let words: Vec<W> = words.into_iter().collect();
    let words = words.iter().map(|word| word.as_ref().as_bytes());
    shlex::bytes::try_join(words).expect("arguments and paths hold no NUL")
}
