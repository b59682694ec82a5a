//! What a run directory holds, for those who only look.

use super::{RunDirectory, StoredJob, lock};
use crate::Error;
use polyfleet_core::work::Instalment;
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
        let job = StoredJob::read(path)?;
        let directory = RunDirectory::visit(path, &job);
        // In this order, a run that ends meanwhile never looks stopped.
        let holder = lock::holder(path);
        let answer = directory.encoded_answer()?.intact();
        let finished = answer.map(|(record, _)| (record.primes as usize, record.modulus_bits));
        Ok(Self { kind: job.kind, holder, finished, directory })
    }

    /// Visits each record of the current plan that has residues: its prime, the position of its
    /// digit, and its worker. Returns false if there is no plan yet.
    pub fn digits(&self, mut visit: impl FnMut(u64, usize, &str)) -> Result<bool, Error> {
        let Some(plan) = self.directory.encoded_plan()?.intact() else { return Ok(false) };
        self.directory.journal(plan.id).scan(None, |prime, worker, content| match content {
            Some(Instalment::Images(images)) if images[0].1.is_some() => visit(prime, 0, worker),
            Some(Instalment::Digit { position, .. }) => visit(prime, position, worker),
            _ => {}
        })?;
        Ok(true)
    }
}
