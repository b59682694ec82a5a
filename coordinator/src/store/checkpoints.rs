//! The files in which learning and the roots keep their work while they last. The records in them
//! are those of `polyfleet_core::checkpoint`.
//!
//! No failure here ends a run, and no lock is needed: each file is whole or absent, and a record
//! holds for whoever finds it.

use super::Ticker;
use crate::Error;
use polyfleet_core::checkpoint::{Checkpoints, Slot, Store};
use polyfleet_proto::file;
use polyfleet_proto::frame::{self, FrameError};
use std::fs::{self, DirBuilder, File};
use std::io::{self, BufReader, ErrorKind};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

const ROLE: &str = "checkpoint";
const LEARNING: &str = "learning";
const ROOTS: &str = "roots";

/// The environment variable that replaces [`INTERVAL`].
const VARIABLE: &str = "POLYFLEET_CHECKPOINT_SECONDS";
/// The least time between two writes.
const INTERVAL: Duration = Duration::from_secs(5);
/// How often a thread looks whether a write is due.
const TICK: Duration = Duration::from_millis(250);

/// The checkpoints of one phase. Dropping them stores their last records.
pub struct PhaseCheckpoints {
    files: Files,
    checkpoints: Arc<Checkpoints>,
    slot: Slot,
    _ticker: Option<Ticker>,
}

impl PhaseCheckpoints {
    pub(super) fn of_learning(run: &Path, job_id: u64, generation: u32) -> Result<Self, Error> {
        let files = Files::new(run, LEARNING);
        // Only the holder of the lock learns, so nobody is still writing these.
        files.remove(|path| path.extension().is_some());
        Self::open(files, (job_id, generation))
    }

    /// The checkpoints of the roots in this run directory. Their keys hash the parametrization, so
    /// they need no id of the job.
    pub fn of_roots(run: &Path) -> Result<Self, Error> {
        Self::open(Files::new(run, ROOTS), ())
    }

    fn open(files: Files, identity: impl serde::Serialize) -> Result<Self, Error> {
        let checkpoints = Arc::new(Checkpoints::new(files.clone(), interval()?));
        let (slot, ticked) =
            (Slot::root(checkpoints.clone(), &(files.phase, identity)), checkpoints.clone());
        // Without this thread, records only wait for the end of the next operation.
        let ticker = Ticker::start("checkpoints", TICK, move || ticked.save_if_due()).ok();
        Ok(Self { files, checkpoints, slot, _ticker: ticker })
    }

    pub fn slot(&self) -> Slot {
        self.slot.clone()
    }

    /// Removes the files, once the phase has ended.
    pub fn remove(&self) {
        self.checkpoints.close();
        self.files.remove(|_| true);
        if let recalled @ 1.. = self.checkpoints.recalled() {
            tracing::info!(recalled, phase = self.files.phase, "reused checkpointed work");
        }
    }
}

impl Drop for PhaseCheckpoints {
    fn drop(&mut self) {
        self.checkpoints.save();
        self.checkpoints.close();
    }
}

pub fn remove_those_of_learning(run: &Path) {
    Files::new(run, LEARNING).remove(|_| true);
}

fn interval() -> Result<Duration, Error> {
    let Some(text) = std::env::var_os(VARIABLE).filter(|text| !text.is_empty()) else {
        return Ok(INTERVAL);
    };
    let seconds = text.to_str().and_then(|text| text.parse().ok());
    seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or_else(|| {
        Error::Usage(format!("{VARIABLE} is {text:?}: it must be a number of seconds"))
    })
}

/// The files `PHASE-NAME` of the folder, where NAME has 16 hexadecimal digits.
#[derive(Clone)]
struct Files {
    folder: PathBuf,
    phase: &'static str,
    has_warned: Arc<AtomicBool>,
}

impl Files {
    fn new(run: &Path, phase: &'static str) -> Self {
        Self { folder: run.join(file::CHECKPOINTS), phase, has_warned: Arc::default() }
    }

    /// Their paths. Those that are half written have an extension.
    fn paths(&self) -> Vec<PathBuf> {
        let name = |path: &Path| {
            let name = path.file_stem()?.to_str()?.strip_prefix(self.phase)?.strip_prefix('-')?;
            u64::from_str_radix(name, 16).ok().filter(|_| name.len() == 16)
        };
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        entries.map(|entry| entry.path()).filter(|path| name(path).is_some()).collect()
    }

    fn remove(&self, is_unwanted: impl Fn(&Path) -> bool) {
        let mut paths = self.paths();
        paths.retain(|path| is_unwanted(path) && fs::remove_file(path).is_ok());
        if !paths.is_empty() {
            let _ = fs::remove_dir(&self.folder);
        }
    }

    fn write(&self, name: u64, records: &[Vec<u8>]) -> io::Result<()> {
        match DirBuilder::new().mode(0o700).create(&self.folder) {
            Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
            _ => {}
        }
        file::replace(&self.folder.join(format!("{}-{name:016x}", self.phase)), |out| {
            frame::write_heading(out, ROLE)?;
            records.iter().try_for_each(|record| frame::write(out, record))?;
            frame::write(out, &[])
        })
    }
}

/// Adds the records of a file, up to the empty frame that ends it or to the first damage.
fn read(path: &Path, records: &mut Vec<Vec<u8>>) -> Result<(), FrameError> {
    let mut input = BufReader::new(File::open(path)?);
    frame::read_heading(&mut input, ROLE)?;
    loop {
        match frame::read(&mut input)?.ok_or(FrameError::Torn)? {
            end if end.is_empty() => return Ok(()),
            record => records.push(record),
        }
    }
}

impl Store for Files {
    fn load(&self) -> Vec<Vec<u8>> {
        let mut records = Vec::new();
        for path in self.paths().iter().filter(|path| path.extension().is_none()) {
            match read(path, &mut records) {
                Ok(()) => {}
                // Another process has finished the same roots.
                Err(FrameError::Io(error)) if error.kind() == ErrorKind::NotFound => {}
                Err(cause) => {
                    tracing::warn!("cannot use {}: {cause}; its work is done again", path.display())
                }
            }
        }
        records
    }

    fn save(&self, name: u64, records: &[Vec<u8>]) -> bool {
        let written = self.write(name, records);
        match &written {
            Ok(()) => tracing::debug!(phase = self.phase, "wrote a checkpoint"),
            // Another process has finished the same roots, and has removed the folder.
            Err(error) if error.kind() == ErrorKind::NotFound && self.phase == ROOTS => {}
            Err(_) if self.has_warned.swap(true, Relaxed) => {}
            Err(error) => tracing::warn!(
                "cannot write a checkpoint in {}: {error}; the run goes on",
                self.folder.display()
            ),
        }
        written.is_ok()
    }
}
