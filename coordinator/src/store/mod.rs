//! The run directory; see `docs/run-directory.md`.

mod journal;
mod lock;
mod snapshot;

pub mod exports {
    pub use super::StoredJob;
    pub use super::snapshot::Snapshot;
}

use crate::round::EncodedPlan;
use crate::{Error, Finished, Statistics};
pub use journal::Journal;
use polyfleet_core::job::{ModularJob, ModularPlan};
use polyfleet_proto::frame::{self, FrameError};
use polyfleet_proto::v1::{AnswerRecord, JobRecord, PlanRecord};
use polyfleet_proto::{Message, file};
use serde::{Serialize, de::DeserializeOwned};
use std::fs::{DirBuilder, File};
use std::io::{BufReader, ErrorKind};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

/// What a run directory remembers of the command that made it.
pub struct StoredJob {
    pub kind: String,
    /// The command's own options.
    pub request: Vec<u8>,
    job: Vec<u8>,
    path: PathBuf,
}

impl StoredJob {
    pub fn read(directory: &Path) -> Result<Self, Error> {
        Self::find(directory)?
            .ok_or_else(|| Error::Usage(format!("there is no run in {}", directory.display())))
    }

    fn find(directory: &Path) -> Result<Option<Self>, Error> {
        let Some([record]) = read_file(directory, file::JOB)? else { return Ok(None) };
        let path = directory.join(file::JOB);
        let JobRecord { kind, job, request } = decode_record(&path, &record)?;
        Ok(Some(Self { kind, request, job, path }))
    }

    /// The job, whose type `kind` names.
    pub fn job<J: ModularJob>(&self) -> Result<J, Error> {
        decode(&self.path, &self.job)
    }
}

pub struct RunDirectory {
    path: PathBuf,
    job_id: u64,
}

impl RunDirectory {
    /// Opens the directory of this job, or makes one. It never takes over other files.
    pub fn open(
        path: &Path,
        kind: &str,
        job: &impl ModularJob,
        request: Vec<u8>,
    ) -> Result<Self, Error> {
        let job = encode(job)?;
        let directory = Self { path: path.into(), job_id: polyfleet_proto::job_id(kind, &job) };
        match StoredJob::find(path)? {
            Some(stored) if stored.kind == kind && stored.job == job => {}
            Some(_) => {
                return Err(Error::Usage(format!(
                    "{} holds a run with another input, seed or options; resume that run, or \
                     choose another directory",
                    path.display()
                )));
            }
            None => directory.create(&JobRecord { kind: kind.into(), job, request })?,
        }
        Ok(directory)
    }

    fn create(&self, job: &JobRecord) -> Result<(), Error> {
        let shown = self.path.display();
        let ours = [file::PLAN, file::JOURNAL, file::ANSWER, file::ACCESS];
        if let Some(name) = ours.iter().find(|name| self.path.join(name).exists()) {
            let message = format!("{shown} holds no run, but has a file named {name}");
            return Err(Error::Usage(format!("{message}; choose another directory")));
        }
        let created = DirBuilder::new().recursive(true).mode(0o700).create(&self.path);
        created.map_err(|error| Error::Usage(format!("cannot create {shown}: {error}")))?;
        self.write_file(file::JOB, &[&job.encode_to_vec()])
    }

    pub fn plan<P: ModularPlan>(&self) -> Result<Option<(P, EncodedPlan)>, Error> {
        let Some([record, bytes]) = read_file(&self.path, file::PLAN)? else { return Ok(None) };
        let path = self.path.join(file::PLAN);
        let record: PlanRecord = decode_record(&path, &record)?;
        self.require_own(&path, record.job_id)?;
        let plan = P::from_bytes(&bytes).map_err(|error| Error::reading(&path, error))?;
        Ok(Some((plan, EncodedPlan::new(record.generation, bytes))))
    }

    pub fn store_plan(&self, plan: &EncodedPlan) -> Result<(), Error> {
        let record = PlanRecord { job_id: self.job_id, generation: plan.generation };
        self.write_file(file::PLAN, &[&record.encode_to_vec(), &plan.bytes])
    }

    pub fn journal(&self, plan_id: u64) -> Journal {
        Journal::new(self.path.join(file::JOURNAL), plan_id)
    }

    pub fn answer<A: DeserializeOwned>(&self) -> Result<Option<Finished<A>>, Error> {
        let Some([record, bytes]) = read_file(&self.path, file::ANSWER)? else { return Ok(None) };
        let path = self.path.join(file::ANSWER);
        let AnswerRecord { job_id, primes, modulus_bits } = decode_record(&path, &record)?;
        self.require_own(&path, job_id)?;
        let primes = primes as usize;
        let statistics =
            Statistics { primes, primes_reused: primes, modulus_bits, ..Statistics::default() };
        Ok(Some(Finished { answer: decode(&path, &bytes)?, statistics }))
    }

    pub fn store_answer(&self, finished: &Finished<impl Serialize>) -> Result<(), Error> {
        let Statistics { primes, modulus_bits, .. } = finished.statistics;
        let record = AnswerRecord { job_id: self.job_id, primes: primes as u64, modulus_bits };
        self.write_file(file::ANSWER, &[&record.encode_to_vec(), &encode(&finished.answer)?])
    }

    fn require_own(&self, path: &Path, job_id: u64) -> Result<(), Error> {
        let own = job_id == self.job_id;
        own.then_some(()).ok_or_else(|| Error::reading(path, "it belongs to another run"))
    }

    fn write_file(&self, name: &str, payloads: &[&[u8]]) -> Result<(), Error> {
        let path = self.path.join(name);
        file::replace(&path, |out| {
            frame::write_heading(out, name)?;
            payloads.iter().try_for_each(|payload| frame::write(out, payload))
        })
        .map_err(|error| Error::writing(&path, error))
    }
}

/// The `N` frames of a file, or `None` if it does not exist.
fn read_file<const N: usize>(
    directory: &Path,
    name: &'static str,
) -> Result<Option<[Vec<u8>; N]>, Error> {
    let path = directory.join(name);
    let read = || {
        let mut input = match File::open(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            file => BufReader::new(file?),
        };
        frame::read_heading(&mut input, name)?;
        let mut payloads = [const { Vec::new() }; N];
        for payload in &mut payloads {
            *payload = frame::read(&mut input)?.ok_or(FrameError::Torn)?;
        }
        Ok(Some(payloads))
    };
    read().map_err(|error: FrameError| Error::reading(&path, error))
}

fn decode_record<R: Message + Default>(path: &Path, bytes: &[u8]) -> Result<R, Error> {
    R::decode(bytes).map_err(|error| Error::reading(path, error))
}

fn encode(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    postcard::to_stdvec(value)
        .map_err(|error| Error::Failed(format!("cannot encode the run: {error}")))
}

fn decode<T: DeserializeOwned>(path: &Path, bytes: &[u8]) -> Result<T, Error> {
    match postcard::take_from_bytes(bytes) {
        Ok((value, [])) => Ok(value),
        _ => Err(Error::reading(path, "this version of polyfleet does not understand it")),
    }
}
