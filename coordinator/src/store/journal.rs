//! The journal: a folder of append-only files, with a record for each prime.
//!
//! Each writer makes a file of its own. So no file is ever truncated or shared, and nothing is
//! written after a torn tail.

use super::appender::Appender;
use super::lock::HeldClaim;
use super::records::cannot_write;
use crate::Error;
use crate::round::{Delivery, Image};
use polyfleet_core::arithmetic::is_prime;
use polyfleet_proto::v1::PrimeRecord;
use polyfleet_proto::{Message, file, frame, residues};
use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const SUFFIX: &str = ".primes";

/// The journal, as one plan sees it.
pub struct Journal {
    folder: PathBuf,
    /// Starts the name of each file that this reads or writes.
    prefix: String,
    plan_id: u64,
    held_claim: Option<Arc<HeldClaim>>,
    /// Made with the first record.
    out: Option<Appender>,
}

impl Journal {
    pub(super) fn new(
        folder: PathBuf,
        prefix: String,
        plan_id: u64,
        held_claim: Option<Arc<HeldClaim>>,
    ) -> Self {
        Self { folder, prefix, plan_id, held_claim, out: None }
    }

    /// Visits every recorded prime, with its worker, and its image if the record belongs to this plan.
    pub fn replay(
        &self,
        residue_count: Option<usize>,
        visit: impl FnMut(u64, &str, Option<Image>),
    ) -> Result<(), Error> {
        for (path, places) in self.scan(residue_count, visit)? {
            let places = if places == 1 { "1 place".into() } else { format!("{places} places") };
            tracing::warn!(
                "{} is damaged in {places}; its intact records are used",
                path.display()
            );
        }
        Ok(())
    }

    /// As [`Self::replay`], but gives each damaged file and its count of damaged places.
    pub(super) fn scan(
        &self,
        residue_count: Option<usize>,
        mut visit: impl FnMut(u64, &str, Option<Image>),
    ) -> Result<Vec<(PathBuf, usize)>, Error> {
        let mut damaged = Vec::new();
        for path in self.files().map_err(|error| Error::reading(&self.folder, error))? {
            match self.scan_file(&path, residue_count, &mut visit) {
                Ok(0) => {}
                Ok(places) => damaged.push((path, places)),
                Err(error) => return Err(Error::reading(&path, error)),
            }
        }
        Ok(damaged)
    }

    fn files(&self) -> io::Result<Vec<PathBuf>> {
        let mut paths: Vec<PathBuf> = match fs::read_dir(&self.folder) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            entries => entries?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?,
        };
        paths.retain(|path| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            name.starts_with(&self.prefix) && name.ends_with(SUFFIX)
        });
        paths.sort();
        Ok(paths)
    }

    fn scan_file(
        &self,
        path: &Path,
        residue_count: Option<usize>,
        visit: &mut impl FnMut(u64, &str, Option<Image>),
    ) -> io::Result<usize> {
        let mut use_record = |payload: Vec<u8>| {
            let record = PrimeRecord::decode(&payload[..]).ok().filter(|r| is_prime(r.prime))?;
            let own = record.plan_id == self.plan_id;
            let image = if own { Some(image(&record, residue_count)?) } else { None };
            visit(record.prime, &polyfleet_proto::printable(&record.worker), image);
            Some(())
        };
        let mut invalid = 0;
        let mut input = BufReader::new(File::open(path)?);
        let damaged = frame::salvage(&mut input, file::JOURNAL, |payload| {
            invalid += usize::from(use_record(payload).is_none());
        })?;
        Ok(damaged + invalid)
    }

    /// When this returns, the operating system has the records; the disk has them seconds later.
    pub fn append(&mut self, delivery: &Delivery) -> Result<(), Error> {
        self.write(delivery).map_err(|error| cannot_write(&self.folder, error))
    }

    /// When this returns, the records survive this machine.
    pub fn sync(&mut self) -> Result<(), Error> {
        let synced = self.out.as_ref().map_or(Ok(()), Appender::sync);
        synced.map_err(|error| cannot_write(&self.folder, error))
    }

    fn write(&mut self, delivery: &Delivery) -> io::Result<()> {
        self.held_claim.as_deref().map_or(Ok(()), HeldClaim::require_not_lost)?;
        let mut bytes = Vec::new();
        // After a failure the file is not put back, since its tail may be torn.
        let out = match self.out.take() {
            Some(out) => out,
            None => {
                frame::write_heading(&mut bytes, file::JOURNAL)?;
                Appender::start(self.create_file()?)?
            }
        };
        for (prime, values) in &delivery.images {
            let record = PrimeRecord {
                plan_id: self.plan_id,
                worker: delivery.worker.to_string(),
                prime: *prime,
                unfit: values.is_none(),
                residues: residues::pack(*prime, values.as_deref().unwrap_or_default()),
            };
            frame::write(&mut bytes, &record.encode_to_vec())?;
        }
        out.append(&bytes)?;
        self.out = Some(out);
        Ok(())
    }

    fn create_file(&self) -> io::Result<File> {
        match fs::create_dir(&self.folder) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => created.and_then(|()| file::sync_directory(&self.folder.join("..")))?,
        }
        let mut number = 0u64;
        loop {
            match File::create_new(self.folder.join(format!("{}{number:06}{SUFFIX}", self.prefix)))
            {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
                created => {
                    return created
                        .and_then(|out| file::sync_directory(&self.folder).map(|()| out));
                }
            }
        }
    }
}

/// `None` if the record cannot be an image under a plan with `residue_count` residues.
fn image(record: &PrimeRecord, residue_count: Option<usize>) -> Option<Image> {
    let mut values = Vec::new();
    residues::unpack(record.prime, &record.residues, &mut values).ok()?;
    let valid = record.unfit || residue_count.is_none_or(|count| values.len() == count);
    valid.then_some((record.prime, (!record.unfit).then_some(values)))
}
