//! Slurm's commands.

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

/// The id of one of the user's unfinished jobs that has any of these names.
pub fn queued(names: &[String]) -> Result<Option<String>, RunError> {
    let arguments = ["--noheader", "--me", "--format=%F"].map(OsString::from);
    let reply = call("squeue", &[&arguments[..], &[option("name", names.join(","))]].concat())?;
    Ok(reply.lines().next().map(String::from))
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
fn call(program: &str, arguments: &[OsString]) -> Result<String, RunError> {
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null()).stderr(Stdio::inherit());
    // These variables would filter which jobs are listed and cancelled.
    for (name, _) in std::env::vars_os() {
        if [&b"SQUEUE_"[..], b"SCANCEL_"].iter().any(|start| name.as_bytes().starts_with(start)) {
            command.env_remove(name);
        }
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
