//! The files of a run directory: their names, and writing them whole or not at all.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub const JOB: &str = "job";
pub const PLAN: &str = "plan";
pub const JOURNAL: &str = "journal";
pub const ANSWER: &str = "answer";
pub const ACCESS: &str = "access.json";
pub const KEY: &str = "key.json";
pub const STATUS: &str = "status.json";
pub const LOCK: &str = "lock";

/// Every name that a run keeps for itself.
pub const ALL: [&str; 8] = [JOB, PLAN, JOURNAL, ANSWER, ACCESS, KEY, STATUS, LOCK];

/// Starts the extension of a file that is being written.
const PARTIAL: &str = "partial-";

/// Fails once this process may no longer write in a directory.
pub type Fence = Arc<dyn Fn() -> io::Result<()> + Send + Sync>;

/// A lock is held by a process, so its fence binds all of the process's writers.
fn fences() -> MutexGuard<'static, BTreeMap<PathBuf, Fence>> {
    static FENCES: Mutex<BTreeMap<PathBuf, Fence>> = Mutex::new(BTreeMap::new());
    FENCES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, [`replace`] asks `fence` before it replaces a file of `directory`.
pub fn set_fence(directory: &Path, fence: Option<Fence>) {
    match fence {
        Some(fence) => fences().insert(directory.into(), fence),
        None => fences().remove(directory),
    };
}

/// Replaces `path` by a file that only its owner can read. Readers see the old or the new one.
pub fn replace(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<()> {
    let directory = path.parent().unwrap_or(path);
    let fence = fences().get(directory).cloned();
    let partial = path.with_extension(format!("{PARTIAL}{}", std::process::id()));
    let file =
        File::options().write(true).create(true).truncate(true).mode(0o600).open(&partial)?;
    let mut out = BufWriter::new(file);
    // A process that freezes between the fence and the renaming does no harm either: whoever takes
    // its lock removes the partial file.
    write(&mut out)
        .and_then(|()| out.into_inner()?.sync_all())
        .and_then(|()| fence.map_or(Ok(()), |fence| fence()))
        .and_then(|()| fs::rename(&partial, path))
        .inspect_err(|_| drop(fs::remove_file(&partial)))?;
    sync_directory(directory)
}

/// Makes the names in `directory` survive this machine, where the file system can be asked to.
pub fn sync_directory(directory: &Path) -> io::Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(Path::new(".").join(directory)).and_then(|opened| opened.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        result => result,
    }
}

/// Removes what interrupted calls of [`replace`] have left of a run's own files.
pub fn remove_partial_files(directory: &Path) {
    let prefixes = ALL.map(|name| Path::new(name).with_extension(PARTIAL).display().to_string());
    for entry in fs::read_dir(directory).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let pid = prefixes.iter().find_map(|prefix| name.to_str()?.strip_prefix(prefix));
        if pid.is_some_and(|pid| pid.parse::<u32>().is_ok()) {
            let _ = fs::remove_file(entry.path());
        }
    }
}
