//! The progress of a run, as any process can read it from the run directory.
//!
//! Start at [`Status::read`], which turns a directory into a [`Status`]. It takes the figures of a
//! live run from `status.json`, which `reporter.rs` writes, those of a stopped run from the
//! journal, and those of a finished run from the answer.

mod reason;
mod reporter;

pub use reason::replace_reason;
pub(crate) use reporter::Reporter;

use crate::store::Snapshot;
use crate::{Error, Phase, WorkerRow, WorkerState};
use reporter::{Live, StatusFile};
use serde::Serialize;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum RunState {
    /// A job that will start or continue the run is in Slurm's queue. The directory cannot tell.
    Queued,
    Running,
    #[default]
    Stopped,
    Finished,
}

/// What `polyfleet status` shows.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Status {
    pub state: RunState,
    /// The kind of the job, such as `solve`.
    pub job: String,
    /// The live coordinator, as `HOST:PID`.
    pub coordinator: Option<String>,
    /// The current phase, or the phase in which a stopped run would resume.
    pub phase: Option<Phase>,
    /// The number of primes whose residues are in the journal.
    pub primes_done: usize,
    /// The length of the product of the prime powers in the journal.
    pub modulus_bits: u64,
    /// A guess of how many bits the modulus will need.
    pub estimated_bits: Option<u64>,
    pub primes_per_second: f64,
    #[serde(flatten)]
    pub live: Live,
    pub workers: Vec<WorkerRow>,
    /// Why a stopped run stopped, if its coordinator could say.
    pub reason: Option<String>,
}

impl Status {
    pub fn read(directory: &Path) -> Result<Self, Error> {
        let snapshot = Snapshot::take(directory)?;
        let report = StatusFile::read(directory);
        let mut status = Self {
            state: RunState::Stopped,
            job: snapshot.kind.clone(),
            coordinator: None,
            phase: None,
            primes_done: 0,
            modulus_bits: 0,
            estimated_bits: report.as_ref().and_then(|report| report.estimated_bits),
            primes_per_second: 0.0,
            live: Live::default(),
            workers: report.iter().flat_map(|report| report.workers.clone()).collect(),
            reason: None,
        };
        if let Some(lifted_from) = snapshot.finished {
            (status.primes_done, status.modulus_bits) = lifted_from;
            (status.state, status.estimated_bits) = (RunState::Finished, None);
            status.reason = report.and_then(|report| report.reason);
            status.disconnect_workers();
        } else if snapshot.holder.is_some() {
            (status.state, status.coordinator) = (RunState::Running, snapshot.holder.clone());
            // The file may be an earlier coordinator's, and the counts of one that is still loading
            // the journal are incomplete.
            let is_current =
                |report: &StatusFile| Some(&report.coordinator) == snapshot.holder.as_ref();
            match report.filter(|report| is_current(report) && report.phase != Phase::Loading) {
                Some(report) => {
                    status.phase = Some(report.phase);
                    status.primes_done = report.primes_done;
                    status.modulus_bits = report.modulus_bits;
                    status.primes_per_second = report.primes_per_second;
                    status.live = report.live;
                }
                None => {
                    status.count_journal(&snapshot)?;
                    status.phase = Some(Phase::Loading);
                }
            }
        } else {
            status.reason = report.and_then(|report| report.reason);
            status.disconnect_workers();
            status.count_journal(&snapshot)?;
        }
        Ok(status)
    }

    /// Tells whether the run's last coordinator is a live process on this host. It outlives its
    /// lock while it computes the roots and writes the output.
    pub fn has_process_here(directory: &Path) -> bool {
        StatusFile::read(directory).and_then(|report| report.process?.is_alive()) == Some(true)
    }

    fn disconnect_workers(&mut self) {
        for row in self.workers.iter_mut().filter(|row| row.state == WorkerState::Connected) {
            (row.state, row.seconds_silent) = (WorkerState::Gone, None);
        }
    }

    /// Recounts the primes, in total and for each worker, from the journal. A digit counts once,
    /// if it follows the one before it and its worker has not been dropped.
    fn count_journal(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        let uncredited = |row: WorkerRow| (row.name.clone(), WorkerRow { primes_done: 0, ..row });
        let mut rows: BTreeMap<String, WorkerRow> =
            self.workers.drain(..).map(uncredited).collect();
        let (mut digits, mut bits) = (HashMap::new(), 0.0);
        let has_plan = snapshot.digits(|prime, position, worker| {
            let row = rows.entry(worker.into()).or_insert_with(|| WorkerRow::gone(worker));
            if row.state != WorkerState::Dropped && position == *digits.get(&prime).unwrap_or(&0) {
                digits.insert(prime, position + 1);
                row.primes_done += usize::from(position == 0);
                bits += (prime as f64).log2();
            }
        })?;
        self.phase = Some(if has_plan { Phase::Applying } else { Phase::Learning });
        (self.primes_done, self.modulus_bits) = (digits.len(), bits.ceil() as u64);
        self.workers = rows.into_values().collect();
        Ok(())
    }
}
