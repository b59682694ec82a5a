//! Paths and options, as words that a job's script and sbatch will read back unchanged.

use polyfleet_coordinator::Error as RunError;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// The same absolute path for every spelling of a directory, which need not exist yet.
pub fn resolve(path: &Path) -> Result<PathBuf, RunError> {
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

/// The word `--name=value`, in which the value cannot be taken for another option.
pub fn option(name: &str, value: impl Into<OsString>) -> OsString {
    let mut option = OsString::from(format!("--{name}="));
    option.push(value.into());
    option
}

/// Quotes and joins the words, so that a shell reads them back unchanged.
pub fn quote<W: AsRef<OsStr>>(words: impl IntoIterator<Item = W>) -> Vec<u8> {
    let words: Vec<W> = words.into_iter().collect();
    let words = words.iter().map(|word| word.as_ref().as_bytes());
    shlex::bytes::try_join(words).expect("arguments and paths hold no NUL")
}
