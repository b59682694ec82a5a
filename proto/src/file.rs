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
/// This folder may have been the user's before it was a run's. It is not among [`ALL`], since a run
/// touches only its own files in it.
pub const CHECKPOINTS: &str = "checkpoints";

/// Every name that a run keeps for itself.
pub const ALL: [&str; 8] = [JOB, PLAN, JOURNAL, ANSWER, ACCESS, KEY, STATUS, LOCK];

/// While a file is being written, its extension is this prefix and the writer's pid.
const PARTIAL: &str = "partial-";

/// A check that fails once this process has lost the lock of a directory. It keeps a coordinator
/// that was taken for dead from overwriting its successor's files.
pub type Fence = Arc<dyn Fn() -> io::Result<()> + Send + Sync>;

/// The fences are global, because a lock is held by a whole process and binds all of its writers.
fn fences() -> MutexGuard<'static, BTreeMap<PathBuf, Fence>> {
    static FENCES: Mutex<BTreeMap<PathBuf, Fence>> = Mutex::new(BTreeMap::new());
    FENCES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes [`replace`] call `fence` before it replaces a file of `directory`. `None` removes the
/// fence.
pub fn set_fence(directory: &Path, fence: Option<Fence>) {
    match fence {
        Some(fence) => fences().insert(directory.into(), fence),
        None => fences().remove(directory),
    };
}

/// Fails if this process has lost the lock of the directory that holds the file `path`.
pub fn check_fence(path: &Path) -> io::Result<()> {
    let fence = fences().get(path.parent().unwrap_or(path)).cloned();
    fence.map_or(Ok(()), |fence| fence())
}

/// Replaces `path` atomically by a file that only its owner can read. Readers see either the old
/// file or the whole new one.
pub fn replace(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<()> {
    let directory = path.parent().unwrap_or(path);
    // The lock's new holder may have the same pid on another host, and so the same partial file.
    check_fence(path)?;
    let partial = path.with_extension(format!("{PARTIAL}{}", std::process::id()));
    let file =
        File::options().write(true).create(true).truncate(true).mode(0o600).open(&partial)?;
    let mut out = BufWriter::new(file);
    // A process may freeze between the fence and the renaming. That does no harm: whoever takes
    // over its lock removes the partial file, so the renaming fails.
    write(&mut out)
        .and_then(|()| out.into_inner()?.sync_all())
        .and_then(|()| check_fence(path))
        .and_then(|()| fs::rename(&partial, path))
        .inspect_err(|_| drop(fs::remove_file(&partial)))?;
    sync_directory(directory)
}

/// Makes the names in `directory` survive a crash of the machine. It does nothing where the
/// directory cannot be synced.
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
