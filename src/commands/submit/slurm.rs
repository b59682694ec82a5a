//! Slurm's commands.

use super::environment;
use super::words::option;
use polyfleet_coordinator::Error as RunError;
use std::ffi::OsString;
use std::io::ErrorKind;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;
use std::process::{Command, Stdio};

/// Fails unless Slurm's commands are installed.
pub fn require() -> Result<(), RunError> {
    call("sbatch", &["--version".into()]).map(drop)
}

/// Submits a job, and returns its id.
pub fn sbatch(arguments: &[OsString]) -> Result<String, RunError> {
    let reply = call("sbatch", arguments)?;
    // The reply is `ID` or `ID;CLUSTER`, after whatever a site's wrapper prints.
    let id = reply.lines().last().and_then(|line| line.split(';').next());
    let id = id.filter(|id| id.parse::<u64>().is_ok()).map(String::from);
    id.ok_or_else(|| RunError::Failed(format!("sbatch gave no job id, but {reply:?}: see squeue")))
}

pub fn scancel(ids: &[String]) -> Result<(), RunError> {
    call("scancel", &ids.iter().map(OsString::from).collect::<Vec<_>>()).map(drop)
}

/// A job that Slurm has not finished with.
#[derive(Clone)]
pub struct QueuedJob {
    pub id: String,
    /// Such as `PENDING`.
    pub state: String,
    /// Why the job waits, such as `Priority`.
    pub reason: String,
}

/// The user's unfinished jobs that have any of these names, also in hidden partitions.
pub fn queued(names: &[String]) -> Result<Vec<QueuedJob>, RunError> {
    let arguments = ["--noheader", "--all", "--me", "--format=%F %T %r"].map(OsString::from);
    let reply = call("squeue", &[&arguments[..], &[option("name", names.join(","))]].concat())?;
    let job = |line: &str| {
        let mut fields = line.splitn(3, ' ').map(String::from);
        Some(QueuedJob { id: fields.next()?, state: fields.next()?, reason: fields.next()? })
    };
    Ok(reply.lines().filter_map(job).collect())
}

/// The seconds between SIGTERM and SIGKILL when Slurm ends a job, if Slurm tells.
pub fn kill_wait() -> Option<u32> {
    let settings = call("scontrol", &["show".into(), "config".into()]).ok()?;
    let line = settings.lines().find(|line| line.starts_with("KillWait "))?;
    line.split_whitespace().find_map(|word| word.parse().ok())
}

/// The value of `--output` for the log `folder/stem.log`, or `folder/stem-INDEX.log` in an array.
///
/// A backslash anywhere turns off all of Slurm's `%` patterns, so there an array shares one log.
pub fn log_pattern(folder: &Path, stem: &str, array: bool) -> OsString {
    let folder = folder.as_os_str().as_bytes();
    let special = if folder.contains(&b'\\') { b'\\' } else { b'%' };
    let doubled = |&byte: &u8| std::iter::repeat_n(byte, 1 + usize::from(byte == special));
    let mut pattern: Vec<u8> = folder.iter().flat_map(doubled).collect();
    let index = if array && special == b'%' { "-%a" } else { "" };
    pattern.extend(format!("/{stem}{index}.log").bytes());
    OsString::from_vec(pattern)
}

/// Runs `program` and returns its standard output. Slurm's own messages go straight to the user.
/// The error is one of usage only if the program is not installed.
fn call(program: &str, arguments: &[OsString]) -> Result<String, RunError> {
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null()).stderr(Stdio::inherit());
    for (name, _) in std::env::vars_os().filter(|(name, _)| environment::is_withheld(name)) {
        command.env_remove(name);
    }
    match command.output() {
        Ok(output) if output.status.success() => {
            Ok(String::from_utf8_lossy(&output.stdout).trim().into())
        }
        Ok(output) => Err(RunError::Failed(format!("{program} failed ({})", output.status))),
        Err(error) if error.kind() == ErrorKind::NotFound => Err(RunError::Usage(format!(
            "{program} is not on the PATH: run this on a Slurm cluster's login node, perhaps \
             after `module load slurm`; --dry-run works anywhere"
        ))),
        Err(error) => Err(RunError::Failed(format!("cannot run {program}: {error}"))),
    }
}
