//! What a run directory holds, for those who only look.

use super::{RunDirectory, StoredJob, decode_record, lock, read_file};
use crate::Error;
use polyfleet_proto::file;
use polyfleet_proto::v1::{AnswerRecord, PlanRecord};
use std::path::Path;

pub struct Snapshot {
    pub kind: String,
    /// The live coordinator.
    pub holder: Option<String>,
    /// The primes and the bits that the answer was lifted from.
    pub finished: Option<(usize, u64)>,
    directory: RunDirectory,
}

impl Snapshot {
    pub fn take(path: &Path) -> Result<Self, Error> {
        let StoredJob { kind, job, .. } = StoredJob::read(path)?;
        let holder = lock::holder(path);
        let mut finished = None;
        if let Some([record]) = read_file(path, file::ANSWER)? {
            let record: AnswerRecord = decode_record(&path.join(file::ANSWER), &record)?;
            finished = Some((record.primes as usize, record.modulus_bits));
        }
        let job_id = polyfleet_proto::job_id(&kind, &job);
        Ok(Self { kind, holder, finished, directory: RunDirectory { path: path.into(), job_id } })
    }

    /// Visits each record of the current plan that has residues: its prime and its worker.
    /// False if there is no plan yet.
    pub fn primes(&self, mut visit: impl FnMut(u64, &str)) -> Result<bool, Error> {
        let path = &self.directory.path;
        let Some([record, bytes]) = read_file(path, file::PLAN)? else { return Ok(false) };
        let record: PlanRecord = decode_record(&path.join(file::PLAN), &record)?;
        let journal = self.directory.journal(polyfleet_proto::plan_id(record.generation, &bytes));
        journal.replay(None, |prime, worker, image| {
            if matches!(image, Some((_, Some(_)))) {
                visit(prime, worker);
            }
        })?;
        Ok(true)
    }
}
