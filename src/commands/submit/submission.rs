//! The files and the jobs of one `submit`.

use super::arguments::Arguments;
use super::job_line::{CheckedJob, JobLine};
use super::submitted::Record;
use super::words::{option, quote};
use super::{environment, slurm};
use crate::run::DEFAULT_TASK_PRIMES;
use polyfleet_coordinator::Error as RunError;
use polyfleet_proto::file;
use sha2::{Digest, Sha256};
use std::ffi::OsString;
use std::fs::{self, DirBuilder};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

const SCRIPT: &str = include_str!("job.sh");

/// This option asks for SIGUSR1 a minute before the time limit. Slurm may send it up to a minute
/// earlier still.
const WARNING: &str = "--signal=B:USR1@60";

/// Slurm's default for the seconds between SIGTERM and SIGKILL.
const KILL_WAIT: u32 = 30;

/// The files of a run whose change is progress. The script counts that of the journal itself.
const CHECKPOINTS: [&str; 3] = [file::CHECKPOINTS, file::PLAN, file::ANSWER];

/// What a Slurm job does for the run. The last three roles are those of a `--batch` run.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Coordinator,
    Worker,
    Learn,
    Task,
    Merge,
}

impl Role {
    fn name(self) -> &'static str {
        match self {
            Self::Coordinator => "coordinator",
            Self::Worker => "worker",
            Self::Learn => "learn",
            Self::Task => "task",
            Self::Merge => "merge",
        }
    }

    fn is_array(self) -> bool {
        matches!(self, Self::Worker | Self::Task)
    }
}

/// The jobs that one `submit` puts in the queue, and the files that they read.
pub struct Submission<'a> {
    arguments: &'a Arguments,
    executable: PathBuf,
    run: PathBuf,
    /// The folder `slurm/N` in the run directory. Each submission has its own, so that none
    /// disturbs a queued one.
    folder: PathBuf,
    /// This prefix starts the name of every job of the run, whichever submission it came from.
    name: String,
    job: Option<CheckedJob>,
    /// The jobs to submit, in order. Each waits for the one before it.
    pub roles: Vec<Role>,
    /// The job id of an earlier submission's coordinator, which new workers wait for.
    pub coordinator: Option<String>,
}

impl<'a> Submission<'a> {
    pub fn new(arguments: &'a Arguments, run: &Path) -> Result<Self, RunError> {
        if !arguments.dry_run {
            slurm::require()?;
        }
        let executable = crate::executable::path()?;
        let mut folders = (1u64..).map(|number| run.join(format!("slurm/{number}")));
        let folder = folders.find(|folder| !folder.exists()).expect("the numbers have no end");
        let hash = Sha256::digest(run.as_os_str().as_bytes());
        let name =
            hash[..5].iter().fold("polyfleet-".into(), |name, byte| format!("{name}{byte:02x}"));
        let (run, roles) = (run.into(), Vec::new());
        Ok(Self { arguments, executable, run, folder, name, job: None, roles, coordinator: None })
    }

    /// The id of a queued job of this run in one of these roles. A dry run does not ask Slurm.
    pub fn queued(&self, roles: &[Role]) -> Result<Option<String>, RunError> {
        if self.arguments.dry_run {
            return Ok(None);
        }
        let names: Vec<_> = roles.iter().map(|&role| self.job_name(role)).collect();
        Ok(slurm::queued(&names)?.pop().map(|job| job.id))
    }

    pub fn add_job(&mut self, job: JobLine) -> Result<(), RunError> {
        self.job = Some(job.check(&self.run, &self.folder.join("input"))?);
        Ok(())
    }

    /// Queues all the jobs or none, and returns a summary for the user.
    pub fn submit(&self) -> Result<Vec<u8>, RunError> {
        self.write_files().map_err(|error| {
            RunError::Usage(format!("cannot write {}: {error}", self.folder.display()))
        })?;
        let mut ids = Vec::new();
        for &role in &self.roles {
            match slurm::sbatch(&self.sbatch_arguments(role, ids.last().map(String::as_str))) {
                Ok(id) => ids.push(id),
                Err(error) => return Err(withdraw(&ids, role, &error)),
            }
        }
        Ok(self.summary(&ids))
    }

    /// The files that `submit` would write, and the commands that it would run.
    pub fn describe(&self) -> Vec<u8> {
        let mut text = Vec::new();
        let heading = |name: &str| format!("==> {} <==\n", self.folder.join(name).display());
        text.extend(
            [heading("job.sh").as_str(), SCRIPT, "\n", &heading("settings")].concat().bytes(),
        );
        text.extend(self.settings());
        text.extend(b"\n==> commands <==\n");
        let mut previous = None;
        for &role in &self.roles {
            text.extend(line("sbatch ", quote(self.sbatch_arguments(role, previous.as_deref()))));
            previous = Some(format!("{}_ID", role.name().to_uppercase()));
        }
        text
    }

    fn write_files(&self) -> io::Result<()> {
        let mut private = DirBuilder::new();
        private.mode(0o700).recursive(true).create(self.run.join("slurm"))?;
        private.recursive(false).create(&self.folder)?;
        if let Some(input) = self.job.as_ref().and_then(|job| job.input.as_ref()) {
            fs::write(self.folder.join("input"), input)?;
        }
        if let Some(job) = &self.job {
            Record::new(&job.command, self.job_name(self.roles[0])).write(&self.folder)?;
        }
        fs::write(self.folder.join("settings"), self.settings())?;
        fs::write(self.folder.join("job.sh"), SCRIPT)
    }

    /// The file that sets the variables of `job.sh`.
    fn settings(&self) -> Vec<u8> {
        let Arguments { batch, primes, resources, dry_run, .. } = self.arguments;
        let list = |words: &[OsString]| [&b"("[..], &quote(words), b")"].concat();
        let limits = resources.limits().into_iter().map(|(flag, value)| option(flag, value));
        // After SIGTERM, a third of the time is for stopping, and the rest for requeueing.
        let kill_wait = if *dry_run { None } else { slurm::kill_wait() };
        let stop_seconds = (kill_wait.unwrap_or(KILL_WAIT) / 3).max(1);
        let mut lines = vec![
            line("polyfleet=", quote([&self.executable])),
            line("run=", quote([&self.run])),
            line("name=", &self.name),
            line("limits=", list(&limits.collect::<Vec<_>>())),
            line("stop_seconds=", stop_seconds.to_string()),
            line("checkpoints=", list(&CHECKPOINTS.map(OsString::from))),
            line("kept_variables=", list(&environment::KEPT.map(OsString::from))),
        ];
        lines.extend(self.job.as_ref().map(|job| line("job=", list(&job.words))));
        if *batch {
            lines.extend([
                line("primes=", primes.unwrap_or(DEFAULT_TASK_PRIMES).to_string()),
                line("task_options=", list(&self.options(Role::Task))),
                line("merge_options=", list(&self.options(Role::Merge))),
            ]);
        }
        lines.concat()
    }

    fn job_name(&self, role: Role) -> String {
        match role {
            Role::Coordinator => self.name.clone(),
            Role::Worker => format!("{}-worker", self.name),
            Role::Learn | Role::Task | Role::Merge => format!("{}-batch", self.name),
        }
    }

    fn options(&self, role: Role) -> Vec<OsString> {
        let Arguments { workers, resources, .. } = self.arguments;
        let fixed = ["--parsable", "--requeue", "--open-mode=append", WARNING];
        let mut options = fixed.map(OsString::from).to_vec();
        options.push(option("job-name", self.job_name(role)));
        options
            .push(option("output", slurm::log_pattern(&self.folder, role.name(), role.is_array())));
        options.extend(role.is_array().then(|| option("array", format!("1-{workers}"))));
        let nodes = resources.nodes.filter(|_| role == Role::Worker);
        options.extend(resources.options(nodes.unwrap_or(1)));
        options
    }

    fn sbatch_arguments(&self, role: Role, previous: Option<&str>) -> Vec<OsString> {
        let (condition, words) = match role {
            Role::Coordinator => ("after", &["coordinator"][..]),
            Role::Worker => ("after", &["worker"][..]),
            Role::Learn => ("after", &["merge", "0"][..]),
            Role::Task => ("afterok", &["task"][..]),
            Role::Merge => ("afterany", &["merge", "1"][..]),
        };
        let mut arguments = Vec::new();
        if let Some(id) = previous.or(self.coordinator.as_deref()) {
            arguments.push(option("dependency", format!("{condition}:{id}")));
            arguments.push("--kill-on-invalid-dep=yes".into());
        }
        arguments.extend(self.options(role));
        arguments.extend([self.folder.join("job.sh").into(), self.folder.clone().into()]);
        arguments.extend(words.iter().map(OsString::from));
        arguments
    }

    fn summary(&self, ids: &[String]) -> Vec<u8> {
        let mut rows = Vec::new();
        for (role, id) in self.roles.iter().zip(ids) {
            let workers = self.arguments.workers;
            let range = if role.is_array() { format!("_[1-{workers}]") } else { String::new() };
            rows.push((role.name(), format!("job {id}{range}").into_bytes()));
        }
        rows.extend(self.job.as_ref().map(|job| ("answer", quote([&job.output]))));
        rows.push(("logs", quote([&self.folder])));
        rows.push(("progress", [&b"polyfleet status "[..], &quote([&self.run])].concat()));
        let jobs = match self.arguments.batch {
            true => format!("--name={}", self.job_name(Role::Merge)),
            false => ids.join(" "),
        };
        rows.push(("cancel", format!("scancel {jobs}").into_bytes()));
        rows.iter().flat_map(|(label, value)| line(&format!("{label:<13}"), value)).collect()
    }
}

/// Cancels the jobs before the one that failed.
fn withdraw(ids: &[String], role: Role, error: &RunError) -> RunError {
    let jobs = ids.join(" ");
    let outcome = match ids {
        [] => "nothing was submitted".into(),
        _ if slurm::scancel(ids).is_ok() => format!("the jobs before it are cancelled ({jobs})"),
        _ => format!("the jobs before it are STILL QUEUED: run `scancel {jobs}`"),
    };
    RunError::Failed(format!("cannot submit the {} job: {error}; {outcome}", role.name()))
}

fn line(start: &str, rest: impl AsRef<[u8]>) -> Vec<u8> {
    [start.as_bytes(), rest.as_ref(), b"\n"].concat()
}
