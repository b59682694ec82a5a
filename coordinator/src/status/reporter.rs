//! `status.json`, in which a live coordinator reports its progress. No answer depends on it.

use crate::store::{LockClaim, Ticker};
use crate::{Error, Monitor, Phase, WorkerRow, WorkerState};
use polyfleet_core::progress::Learning;
use polyfleet_proto::file;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

const VERSION: u32 = 1;
const INTERVAL: Duration = Duration::from_secs(1);

/// A reader stops after this many bytes, twice what the rows of a full roster take.
const MAX_BYTES: u64 = 64 << 20;

/// The figures that only a live coordinator has. A file may lack each of them.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Live {
    /// Where F4 stands, while the run learns.
    pub learning: Option<Learning>,
    /// The coordinator's resident memory.
    pub memory_bytes: Option<u64>,
    /// A guess of how long the missing bits will take.
    pub seconds_left: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct StatusFile {
    version: u32,
    /// The writer, as `HOST:PID`. The lock names its holder in the same way, so a reader can tell
    /// whether the file is current.
    pub coordinator: String,
    /// The writer again, in a form that tells it from a later process with its pid.
    pub process: Option<LockClaim>,
    pub phase: Phase,
    pub primes_done: usize,
    pub modulus_bits: u64,
    pub estimated_bits: Option<u64>,
    pub primes_per_second: f64,
    #[serde(flatten)]
    pub live: Live,
    pub workers: Vec<WorkerRow>,
    /// Why the coordinator ended without an answer.
    pub reason: Option<String>,
}

impl StatusFile {
    fn of(monitor: &Monitor, reason: Option<String>) -> Self {
        let progress = monitor.progress();
        Self {
            version: VERSION,
            coordinator: format!("{}:{}", polyfleet_proto::host_name(), std::process::id()),
            process: Some(LockClaim::of_this_process()),
            phase: progress.phase,
            primes_done: progress.primes,
            modulus_bits: progress.modulus_bits,
            estimated_bits: progress.estimated_bits,
            primes_per_second: progress.primes_per_second(),
            live: Live {
                learning: progress.learning,
                memory_bytes: progress.memory_bytes,
                seconds_left: progress.seconds_left(),
            },
            workers: monitor.roster.rows(),
            reason,
        }
    }

    /// Returns `None` if the file is absent, damaged or of another version.
    pub fn read(directory: &Path) -> Option<Self> {
        let file = File::open(directory.join(file::STATUS)).ok()?;
        let report: Self = serde_json::from_reader(BufReader::new(file.take(MAX_BYTES))).ok()?;
        (report.version == VERSION).then_some(report)
    }

    fn write(&self, path: &Path) {
        let write = |out: &mut _| serde_json::to_writer(out, self).map_err(io::Error::from);
        if let Err(error) = file::replace(path, write) {
            tracing::debug!("{}", Error::writing(path, error));
        }
    }
}

/// Rewrites `status.json` every second, until it is ended or dropped.
pub struct Reporter {
    path: PathBuf,
    monitor: Monitor,
    ticker: Ticker,
}

impl Reporter {
    /// Starts reporting. The workers that the previous file lists as dropped are first dropped in
    /// `monitor` too, so that a resumed run does not trust them again.
    pub fn start(directory: &Path, monitor: Monitor) -> Result<Self, Error> {
        let earlier = StatusFile::read(directory).into_iter().flat_map(|report| report.workers);
        for row in earlier.filter(|row| row.state == WorkerState::Dropped) {
            monitor.roster.drop_worker(&row.name.into());
        }
        let path = directory.join(file::STATUS);
        StatusFile::of(&monitor, None).write(&path);

        let (own_path, own_monitor) = (path.clone(), monitor.clone());
        let rewrite = move || StatusFile::of(&own_monitor, None).write(&own_path);
        let ticker = Ticker::start("status", INTERVAL, rewrite)
            .map_err(|error| Error::Failed(format!("cannot start a thread: {error}")))?;
        Ok(Self { path, monitor, ticker })
    }

    /// Writes the file a last time, with the reason if the run has no answer.
    pub fn end(self, failure: Option<&Error>) {
        drop(self.ticker);
        StatusFile::of(&self.monitor, failure.map(Error::to_string)).write(&self.path);
    }
}
