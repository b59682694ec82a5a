//! Links named `msolve`, and what the set-ups of all clients share.

use crate::executable;
use polyfleet_coordinator::Error as RunError;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

/// A client may print a banner, so the lines that answer a question start with this word.
pub const MARK: &str = "polyfleet: ";

/// The folder of the link that is no single client's.
pub fn shared_folder() -> Result<PathBuf, RunError> {
    let data = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let data = data.or_else(|| Some(env::home_dir()?.join(".local/share")));
    let no_home = || RunError::Usage("there is no home directory: set HOME".into());
    Ok(data.ok_or_else(no_home)?.join("polyfleet/bin"))
}

/// Makes the link in `folder`, in place of an older link but of no other file.
pub fn create(folder: &Path) -> Result<(), RunError> {
    let (target, link) = (executable::path()?, folder.join("msolve"));
    remove(folder)?;
    let made = fs::create_dir_all(folder).and_then(|()| std::os::unix::fs::symlink(target, &link));
    made.map_err(cannot_change(&link))
}

pub fn remove(folder: &Path) -> Result<(), RunError> {
    let link = folder.join("msolve");
    if link.is_symlink() { remove_file(&link) } else { Ok(()) }
}

/// Removes a file, if it exists.
pub fn remove_file(path: &Path) -> Result<(), RunError> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(cannot_change(path)(error)),
        _ => Ok(()),
    }
}

pub fn cannot_change(path: &Path) -> impl Fn(io::Error) -> RunError {
    move |error| RunError::Failed(format!("cannot change {}: {error}", path.display()))
}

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
