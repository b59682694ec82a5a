//! The journal: a folder of append-only files, with a record for each prime.
//!
//! Each writer makes a file of its own. So no file is ever truncated or shared, and nothing is
//! written after a torn tail.

use crate::Error;
use crate::round::{Delivery, Image};
use polyfleet_core::arithmetic::is_prime;
use polyfleet_proto::frame::{self, FrameError};
use polyfleet_proto::v1::PrimeRecord;
use polyfleet_proto::{Message, file, residues};
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const EXTENSION: &str = "primes";

/// A written record survives the process at once. Surviving the machine takes a sync, which is too
/// slow for every batch.
const SYNC_INTERVAL: Duration = Duration::from_secs(5);

/// The journal, as one plan sees it.
pub struct Journal {
    folder: PathBuf,
    plan_id: u64,
    /// Made with the first record.
    out: Option<BufWriter<File>>,
    synced: Instant,
}

impl Journal {
    pub fn new(folder: PathBuf, plan_id: u64) -> Self {
        Self { folder, plan_id, out: None, synced: Instant::now() }
    }

    /// Visits every recorded prime, with its worker, and its image if the record belongs to this plan.
    pub fn replay(
        &self,
        residue_count: Option<usize>,
        mut visit: impl FnMut(u64, &str, Option<Image>),
    ) -> Result<(), Error> {
        for path in self.files().map_err(|error| Error::reading(&self.folder, error))? {
            match self.replay_file(&path, residue_count, &mut visit) {
                // A kill leaves a torn tail.
                Ok(()) | Err(FrameError::Torn) => {}
                Err(error @ (FrameError::Damaged | FrameError::Foreign(_))) => {
                    tracing::warn!("skipping the rest of {}: {error}", path.display());
                }
                Err(error) => return Err(Error::reading(&path, error)),
            }
        }
        Ok(())
    }

    fn files(&self) -> io::Result<Vec<PathBuf>> {
        let mut paths: Vec<PathBuf> = match fs::read_dir(&self.folder) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            entries => entries?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?,
        };
        paths.retain(|path| path.extension().is_some_and(|extension| extension == EXTENSION));
        paths.sort();
        Ok(paths)
    }

    fn replay_file(
        &self,
        path: &Path,
        residue_count: Option<usize>,
        visit: &mut impl FnMut(u64, &str, Option<Image>),
    ) -> Result<(), FrameError> {
        let mut input = BufReader::new(File::open(path)?);
        frame::read_heading(&mut input, file::JOURNAL)?;
        while let Some(payload) = frame::read(&mut input)? {
            let record = PrimeRecord::decode(&payload[..]).map_err(|_| FrameError::Damaged)?;
            if record.plan_id == self.plan_id {
                let image = image(&record, residue_count).ok_or(FrameError::Damaged)?;
                visit(record.prime, &record.worker, Some(image));
            } else {
                visit(record.prime, &record.worker, None);
            }
        }
        Ok(())
    }

    /// When this returns, the operating system has the records.
    pub fn append(&mut self, delivery: &Delivery) -> Result<(), Error> {
        self.write(delivery).map_err(|error| Error::writing(&self.folder, error))
    }

    /// When this returns, the records survive this machine.
    pub fn sync(&mut self) -> Result<(), Error> {
        let synced = self.out.as_ref().map_or(Ok(()), |out| out.get_ref().sync_data());
        synced.map_err(|error| Error::writing(&self.folder, error))
    }

    fn write(&mut self, delivery: &Delivery) -> io::Result<()> {
        let out = match &mut self.out {
            Some(out) => out,
            None => self.out.insert(create_file(&self.folder)?),
        };
        for (prime, values) in &delivery.images {
            let record = PrimeRecord {
                plan_id: self.plan_id,
                worker: delivery.worker.to_string(),
                prime: *prime,
                unfit: values.is_none(),
                residues: residues::pack(*prime, values.as_deref().unwrap_or_default()),
            };
            frame::write(out, &record.encode_to_vec())?;
        }
        out.flush()?;
        if self.synced.elapsed() >= SYNC_INTERVAL {
            out.get_ref().sync_data()?;
            self.synced = Instant::now();
        }
        Ok(())
    }
}

fn create_file(folder: &Path) -> io::Result<BufWriter<File>> {
    fs::create_dir_all(folder)?;
    let mut number = 0u64;
    let mut out = loop {
        match File::create_new(folder.join(format!("{number:06}.{EXTENSION}"))) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            file => break BufWriter::new(file?),
        }
    };
    frame::write_heading(&mut out, file::JOURNAL)?;
    Ok(out)
}

/// `None` if the record cannot be an image under a plan with `residue_count` residues.
fn image(record: &PrimeRecord, residue_count: Option<usize>) -> Option<Image> {
    let mut values = Vec::new();
    residues::unpack(record.prime, &record.residues, &mut values).ok()?;
    let valid = is_prime(record.prime)
        && (record.unfit || residue_count.is_none_or(|count| values.len() == count));
    valid.then_some((record.prime, (!record.unfit).then_some(values)))
}
