//! What became of a submitted run, as far as its own files cannot tell.
//!
//! `submit` leaves a [`Record`] in the folder of a submission, and `job.sh` the file `outcome` when
//! it ends for good. A job that never started, or was killed with its script, leaves no outcome, so
//! only Slurm knows whether it is still in the queue.

use super::slurm::{self, QueuedJob};
use polyfleet_coordinator::Error as RunError;
use polyfleet_proto::file;
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const VERSION: u32 = 1;
const RECORD: &str = "submission.json";
const OUTCOME: &str = "outcome";

/// Only the end of a file is read, since a log may be long.
const TAIL_BYTES: u64 = 16 << 10;

/// The manual of squeue asks programs to call it rarely.
const QUEUE_INTERVAL: Duration = Duration::from_secs(30);

/// Slurm adds one of these to the log of a job in which it, or the kernel, has killed for memory.
const MEMORY_KILLS: [&str; 4] =
    ["oom-kill event", "oom_kill event", "exceeded memory limit", "exceeded virtual memory limit"];

/// The file that marks a submission with a coordinator, unlike one that only adds workers.
#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    version: u32,
    /// Such as `solve`.
    command: String,
    /// The name of the Slurm jobs that carry the run on.
    job_name: String,
}

impl Record {
    pub fn new(command: &str, job_name: String) -> Self {
        Self { version: VERSION, command: command.into(), job_name }
    }

    pub fn write(&self, folder: &Path) -> io::Result<()> {
        fs::write(folder.join(RECORD), serde_json::to_vec(self)?)
    }
}

/// Slurm's last answer about a submission, which a watcher reuses for a while.
#[derive(Default)]
pub struct Queue(Option<(PathBuf, Instant, Result<Vec<QueuedJob>, RunError>)>);

impl Queue {
    fn jobs(&mut self, submitted: &Submitted) -> &Result<Vec<QueuedJob>, RunError> {
        let Submitted { folder, record, .. } = submitted;
        self.0.take_if(|(asked_for, at, _)| asked_for != folder || at.elapsed() > QUEUE_INTERVAL);
        let names = std::slice::from_ref(&record.job_name);
        &self.0.get_or_insert_with(|| (folder.clone(), Instant::now(), slurm::queued(names))).2
    }
}

/// Where a submission stands, with the reason.
pub enum Fate {
    Queued(String),
    /// It has ended before the output was written.
    Ended(String),
}

/// A submission that started or continued a run.
pub struct Submitted {
    run: PathBuf,
    folder: PathBuf,
    record: Record,
}

impl Submitted {
    pub fn latest(run: &Path) -> Option<Self> {
        let entries = fs::read_dir(run.join("slurm")).ok()?.flatten();
        let numbered = entries.filter_map(|entry| {
            Some((entry.file_name().to_str()?.parse::<u64>().ok()?, entry.path()))
        });
        let (_, folder) = numbered.filter(|(_, folder)| folder.join(RECORD).exists()).max()?;
        let record: Record = serde_json::from_str(&tail(&folder.join(RECORD))?).ok()?;
        (record.version == VERSION).then(|| Self { run: run.into(), folder, record })
    }

    pub fn command(&self) -> &str {
        &self.record.command
    }

    /// Returns `None` if there is nothing to add to the run's own status, in which the coordinator
    /// may have left `last_words`.
    pub fn fate(&self, queue: &mut Queue, last_words: Option<&str>) -> Option<Fate> {
        let has_started = self.run.join(file::JOB).exists();
        let outcome = tail(&self.folder.join(OUTCOME)).filter(|text| text.ends_with('\n'));
        if outcome.is_none() {
            match queue.jobs(self) {
                Ok(jobs) => {
                    if let Some(job) = jobs.iter().min_by_key(|job| job.state == "PENDING") {
                        return Some(Fate::Queued(describe(job)));
                    }
                }
                // Slurm is not installed here, and the run's own files say more than a guess.
                Err(RunError::Usage(_)) if has_started => {}
                Err(_) => return Some(Fate::Queued("submitted; squeue gave no answer".into())),
            }
        }
        let reason = match outcome.as_deref().map(str::trim) {
            Some("finished") => return None,
            _ if self.is_superseded() => return None,
            _ if self.was_killed_for_memory() => {
                "killed for lack of memory: submit again with a larger --memory".into()
            }
            Some(outcome @ "failed with status 1") => last_words.unwrap_or(outcome).into(),
            Some(outcome) => outcome.into(),
            None if has_started => return None,
            None => "the job left the queue before the run began".to_owned(),
        };
        Some(Fate::Ended(format!("{reason}; the logs are in {}", self.folder.display())))
    }

    fn logs(&self) -> [PathBuf; 3] {
        ["merge.log", "learn.log", "coordinator.log"].map(|name| self.folder.join(name))
    }

    /// Tells whether the run was continued by hand after these jobs.
    fn is_superseded(&self) -> bool {
        let modified = |path: PathBuf| fs::metadata(path).and_then(|file| file.modified()).ok();
        let files = self.logs().into_iter().chain([self.folder.join(OUTCOME)]);
        files.filter_map(modified).max() < modified(self.run.join(file::STATUS))
    }

    fn was_killed_for_memory(&self) -> bool {
        self.logs().iter().find_map(|log| tail(log)).is_some_and(|log| {
            let last_allocation = log.rsplit(": starting on ").next().unwrap_or(&log);
            MEMORY_KILLS.iter().any(|words| last_allocation.contains(words))
        })
    }
}

fn describe(QueuedJob { id, state, reason }: &QueuedJob) -> String {
    let line = format!("job {id} is {}", state.to_lowercase());
    if reason == "None" { line } else { format!("{line}: {reason}") }
}

fn tail(path: &Path) -> Option<String> {
    let (mut file, mut bytes) = (File::open(path).ok()?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata().ok()?.len().saturating_sub(TAIL_BYTES))).ok()?;
    file.take(TAIL_BYTES).read_to_end(&mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes).into())
}
