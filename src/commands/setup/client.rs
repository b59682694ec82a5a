//! Runs a client, and reads its answer.

use crate::executable;
use polyfleet_coordinator::Error as RunError;
use std::path::Path;
use std::process::{Command, Stdio};

/// A client may print a banner, so the lines that answer a question start with this word.
pub const MARK: &str = "polyfleet: ";

/// Runs a client, and gives the rest of each line that starts with [`MARK`], or else why it failed.
pub fn ask(command: &mut Command) -> Result<Vec<String>, String> {
    let done = command.stdin(Stdio::null()).output().map_err(|error| error.to_string())?;
    let stdout = String::from_utf8_lossy(&done.stdout);
    let answers =
        Vec::from_iter(stdout.lines().filter_map(|it| Some(it.strip_prefix(MARK)?.into())));
    if done.status.success() && !answers.is_empty() {
        return Ok(answers);
    }
    let stderr = String::from_utf8_lossy(&done.stderr);
    let cause = stderr.lines().rfind(|line| !line.trim().is_empty());
    Err(cause.unwrap_or("it gave no answer").into())
}

/// Fails unless the `client` has answered with the path of a link to this executable.
pub fn confirm(client: &str, answers: Result<Vec<String>, String>) -> Result<(), RunError> {
    let failed = |cause| RunError::Failed(format!("{client} does not run polyfleet: {cause}"));
    let path = answers.map_err(failed)?.concat();
    match Path::new(&path).canonicalize().ok() == Some(executable::path()?) {
        true => Ok(()),
        false => Err(failed(format!("it runs {path}"))),
    }
}
