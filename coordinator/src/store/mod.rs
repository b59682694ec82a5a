//! The run directory, whose formats are in `docs/run-directory.md`. The job, the plan, the residues
//! and the answer go in as a run produces them, and come out checked when it resumes.
//!
//! Start at [`RunDirectory::open`]. `records.rs` reads and writes the files that are replaced
//! whole, `journal.rs` appends the residues, and `lock/` keeps a second coordinator out.
//! `checkpoints.rs` keeps the work of learning and of the roots while those last. `snapshot.rs` is
//! the view of a process that only reads.

mod appender;
mod checkpoints;
mod journal;
mod lock;
mod records;
mod snapshot;
mod ticker;

pub use checkpoints::PhaseCheckpoints;
pub(crate) use lock::LockClaim;
pub use snapshot::Snapshot;
pub(crate) use ticker::Ticker;

use crate::round::EncodedPlan;
use crate::{Error, Finished, Statistics};
pub use journal::Journal;
use lock::{Lock, Timing};
use polyfleet_core::job::{ModularJob, ModularPlan};
use polyfleet_proto::v1::{AnswerRecord, JobRecord, PlanRecord};
use polyfleet_proto::{Message, file};
use records::{FileState, cannot_write, decode, encode};
use serde::{Serialize, de::DeserializeOwned};
use std::fs::DirBuilder;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

/// What a run directory remembers of the command that made it.
pub struct StoredJob {
    pub kind: String,
    /// The command's own options, which let a resumed run print the same output.
    pub request: Vec<u8>,
    job: Vec<u8>,
    path: PathBuf,
}

impl StoredJob {
    pub fn read(directory: &Path) -> Result<Self, Error> {
        let path = directory.join(file::JOB);
        match records::read(directory, file::JOB)? {
            FileState::Intact((JobRecord { kind, job, request }, [])) => {
                Ok(Self { kind, request, job, path })
            }
            FileState::Absent => {
                Err(Error::Usage(format!("there is no run in {}", directory.display())))
            }
            FileState::Damaged(cause) => Err(Error::reading(
                &path,
                format!("{cause}; if it was a run's, repeat the command that started that run"),
            )),
        }
    }

    /// Decodes the job. The caller chooses `J` by `kind`.
    pub fn job<J: ModularJob>(&self) -> Result<J, Error> {
        decode(&self.path, &self.job, J::is_well_formed)
    }
}

/// The inode, the length and the time of a plan's file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PlanStamp(u64, u64, Option<std::time::SystemTime>);

/// The directory of one job. A plan or an answer of any other job is refused.
pub struct RunDirectory {
    path: PathBuf,
    job_id: u64,
    /// There is no lock for those who replace no file: tasks, `status`, and readers of a finished
    /// run.
    lock: Option<Lock>,
}

impl RunDirectory {
    /// Opens the directory of this job, or creates it, but never overwrites files that are not the
    /// run's. Unless the run is finished, no other coordinator can open the directory until the
    /// result is dropped.
    pub fn open(
        path: &Path,
        kind: &str,
        job: &impl ModularJob,
        request: Vec<u8>,
    ) -> Result<Self, Error> {
        let record = JobRecord { kind: kind.into(), job: encode(job)?, request };
        let job_id = polyfleet_proto::job_id(kind, &record.job);
        let mut directory = Self { path: path.into(), job_id, lock: None };
        if !directory.holds_job(&record)? {
            directory.create()?;
        } else if let Some((_, bytes)) = directory.encoded_answer()?.intact() {
            decode(&path.join(file::ANSWER), &bytes, |answer| job.accepts(answer))
                .map_err(|error| Error::Usage(format!("{error}; delete it to lift it again")))?;
            // A kill may have come between storing the answer and removing these.
            checkpoints::remove_those_of_learning(path);
            return Ok(directory);
        }
        directory.lock = Some(Lock::take(path, Timing::default())?);
        file::remove_partial_files(path);
        // Another coordinator may have come and gone since the first look.
        if !directory.holds_job(&record)? {
            records::write(path, file::JOB, &[&record.encode_to_vec()])?;
        }
        Ok(directory)
    }

    /// Has `alarm` called on another thread if the lock is lost.
    pub fn on_lost_lock(&self, alarm: impl FnOnce(Error) + Send + 'static) {
        if let Some(lock) = &self.lock {
            lock.on_loss(alarm);
        }
    }

    /// Tells one writing of the plan from the next without reading it. The file is opened, because
    /// only that makes an NFS client consult its server.
    pub fn plan_stamp(&self) -> Option<PlanStamp> {
        let metadata = std::fs::File::open(self.path.join(file::PLAN)).ok()?.metadata().ok()?;
        Some(PlanStamp(metadata.ino(), metadata.len(), metadata.modified().ok()))
    }

    /// Opens the directory of a stored job without taking its lock.
    pub fn visit(path: &Path, job: &StoredJob) -> Self {
        let job_id = polyfleet_proto::job_id(&job.kind, &job.job);
        Self { path: path.into(), job_id, lock: None }
    }

    /// Returns true if the directory holds `job`, and false if the job file has to be written. It
    /// fails if the directory holds another run, or files that a run would overwrite.
    fn holds_job(&self, job: &JobRecord) -> Result<bool, Error> {
        let shown = self.path.display();
        match records::read::<JobRecord, 0>(&self.path, file::JOB)? {
            FileState::Intact((stored, [])) if stored.kind == job.kind && stored.job == job.job => {
                Ok(true)
            }
            FileState::Intact(_) => Err(Error::Usage(format!(
                "{shown} holds a run with another input, seed or options; resume that run, or \
                 choose another directory"
            ))),
            // The answer and the plan carry their job's id, so either one proves that the damaged
            // file held this job.
            FileState::Damaged(_) if self.is_finished()? || self.encoded_plan()?.is_intact() => {
                Ok(false)
            }
            FileState::Damaged(cause) => Err(Error::reading(
                &self.path.join(file::JOB),
                format!("{cause}; choose another directory"),
            )),
            FileState::Absent => {
                // A coordinator that was killed before it wrote the job has left a lock.
                let in_the_way = |name: &&str| {
                    let path = self.path.join(name);
                    *name != file::JOB && path.exists() && !(*name == file::LOCK && path.is_dir())
                };
                match file::ALL.into_iter().find(in_the_way) {
                    None => Ok(false),
                    Some(name) => Err(Error::Usage(format!(
                        "{shown} holds no run, but has a file named {name}; choose another directory"
                    ))),
                }
            }
        }
    }

    fn create(&self) -> Result<(), Error> {
        let created = DirBuilder::new().recursive(true).mode(0o700).create(&self.path);
        let shown = self.path.display();
        created.map_err(|error| Error::Usage(format!("cannot create {shown}: {error}")))?;
        file::sync_directory(&self.path.join("..")).map_err(|error| cannot_write(&self.path, error))
    }

    fn encoded_plan(&self) -> Result<FileState<EncodedPlan>, Error> {
        records::read(&self.path, file::PLAN)?.and_then(|(record, [bytes]): (PlanRecord, _)| {
            self.require_own(file::PLAN, record.job_id)?;
            Ok(FileState::Intact(EncodedPlan::new(record.generation, bytes)))
        })
    }

    /// Returns the stored plan, or `None` if it is absent or damaged and so must be learned.
    pub fn plan<P: ModularPlan>(&self) -> Result<Option<(P, EncodedPlan)>, Error> {
        let found = self.encoded_plan()?.and_then(|encoded| {
            Ok(match P::from_bytes(&encoded.bytes) {
                Ok(plan) => FileState::Intact((plan, encoded)),
                Err(invalid) => FileState::Damaged(invalid.to_string()),
            })
        })?;
        Ok(found.or_warn(&self.path.join(file::PLAN), "it must be learned again"))
    }

    pub fn store_plan(&self, plan: &EncodedPlan) -> Result<(), Error> {
        let record = PlanRecord { job_id: self.job_id, generation: plan.generation };
        records::write(&self.path, file::PLAN, &[&record.encode_to_vec(), &plan.bytes])
    }

    /// Opens the checkpoints of learning the plan of this `generation`.
    pub fn learning_checkpoints(&self, generation: u32) -> Result<PhaseCheckpoints, Error> {
        PhaseCheckpoints::of_learning(&self.path, self.job_id, generation)
    }

    pub fn journal(&self, plan_id: u64) -> Journal {
        let held_claim = self.lock.as_ref().map(Lock::held_claim);
        Journal::new(self.path.join(file::JOURNAL), String::new(), plan_id, held_claim)
    }

    /// Returns the part of the journal that the task `index` writes.
    pub fn task_journal(&self, plan_id: u64, index: u32) -> Journal {
        Journal::new(self.path.join(file::JOURNAL), format!("task-{index}-"), plan_id, None)
    }

    fn encoded_answer(&self) -> Result<FileState<(AnswerRecord, Vec<u8>)>, Error> {
        records::read(&self.path, file::ANSWER)?.and_then(|(record, [bytes]): (AnswerRecord, _)| {
            self.require_own(file::ANSWER, record.job_id)?;
            Ok(FileState::Intact((record, bytes)))
        })
    }

    pub fn is_finished(&self) -> Result<bool, Error> {
        Ok(self.encoded_answer()?.is_intact())
    }

    /// Returns the stored answer, or `None` if it is absent or damaged and so must be lifted.
    /// Lifting needs the lock: without it, [`Self::open`] saw an answer, and losing that is an
    /// error.
    pub fn answer<A: DeserializeOwned>(&self) -> Result<Option<Finished<A>>, Error> {
        let path = self.path.join(file::ANSWER);
        let found = self.encoded_answer()?.or_warn(&path, "it must be lifted again");
        let Some((AnswerRecord { primes, modulus_bits, .. }, bytes)) = found else {
            let gone = || Error::reading(&path, "it changed while it was read; try again");
            return self.lock.as_ref().map(|_| None).ok_or_else(gone);
        };
        let primes = primes as usize;
        let statistics =
            Statistics { primes, primes_reused: primes, modulus_bits, ..Statistics::default() };
        Ok(Some(Finished { answer: decode(&path, &bytes, |_| true)?, statistics }))
    }

    pub fn store_answer(&self, finished: &Finished<impl Serialize>) -> Result<(), Error> {
        let Statistics { primes, modulus_bits, .. } = finished.statistics;
        let record = AnswerRecord { job_id: self.job_id, primes: primes as u64, modulus_bits };
        let answer = encode(&finished.answer)?;
        records::write(&self.path, file::ANSWER, &[&record.encode_to_vec(), &answer])
    }

    /// Fails unless `job_id`, which was read from the file `name`, is the id of this job.
    fn require_own(&self, name: &str, job_id: u64) -> Result<(), Error> {
        let foreign = || Error::reading(&self.path.join(name), "it belongs to another run");
        (job_id == self.job_id).then_some(()).ok_or_else(foreign)
    }
}
