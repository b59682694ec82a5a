//! `polyfleet submit`: a run as Slurm jobs.
//!
//! A job's command line and the resources go in, and queued jobs come out. Start with [`run`],
//! which chooses the jobs. Then `submission.rs` writes their files and calls sbatch, and `job.sh`
//! is what they execute. `submitted.rs` tells `status` what became of them.

mod arguments;
mod environment;
mod job_line;
mod resources;
mod slurm;
mod submission;
mod submitted;
mod words;

pub use arguments::Arguments;
pub use submitted::{Fate, Queue, Submitted};

use crate::output::Destination;
use job_line::JobLine;
use polyfleet_coordinator::{Error as RunError, Snapshot};
use polyfleet_proto::file;
use std::path::Path;
use submission::{Role, Submission};
use words::{option, resolve};

/// Submits the jobs. `parser` is the parser of the whole executable, and reads the job's own words.
pub fn run(arguments: Arguments, parser: clap::Command) -> Result<(), RunError> {
    if arguments.workers == 0 && (arguments.batch || arguments.join.is_some()) {
        return Err(RunError::Usage("--workers must be at least 1 with --batch or --join".into()));
    }
    // A limit that the workers would refuse is refused now.
    let limits = arguments.resources.limits().into_iter().map(|(flag, value)| option(flag, value));
    let worker = ["polyfleet", "worker", "--join=."].map(Into::into);
    parser.clone().get_matches_from(worker.into_iter().chain(limits));
    environment::warn_of_other_clusters();
    let submission = match &arguments.join {
        Some(directory) => more_workers(&arguments, directory)?,
        None => whole_run(&arguments, parser)?,
    };
    let text = if arguments.dry_run { submission.describe() } else { submission.submit()? };
    Destination::Stdout.write(|out| out.write_all(&text))
}

fn whole_run(arguments: &Arguments, parser: clap::Command) -> Result<Submission<'_>, RunError> {
    let mut job = JobLine::parse(&arguments.job, parser)?;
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
    job.place(&run, arguments.batch, &arguments.resources.limits())?;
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
