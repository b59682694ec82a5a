//! The files of a run directory: their names, and writing them whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

pub const JOB: &str = "job";
pub const PLAN: &str = "plan";
pub const JOURNAL: &str = "journal";
pub const ANSWER: &str = "answer";
pub const ACCESS: &str = "access.json";
pub const STATUS: &str = "status.json";
pub const LOCK: &str = "lock";

/// Every name that a run keeps for itself.
pub const ALL: [&str; 7] = [JOB, PLAN, JOURNAL, ANSWER, ACCESS, STATUS, LOCK];

/// Replaces `path` by a file that only its owner can read. Readers see the old or the new one.
pub fn replace(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<()> {
    let partial = path.with_extension(format!("partial-{}", std::process::id()));
    let file =
        File::options().write(true).create(true).truncate(true).mode(0o600).open(&partial)?;
    let mut out = BufWriter::new(file);
    write(&mut out)
        .and_then(|()| out.into_inner()?.sync_all())
        .and_then(|()| fs::rename(&partial, path))
        .inspect_err(|_| drop(fs::remove_file(&partial)))
}
