//! The journal: a folder of append-only files, with a record for each prime and each later digit.
//!
//! Each writer makes files of its own. So no file is ever truncated or shared, and nothing is
//! written after a torn tail.

use super::appender::Appender;
use super::lock::HeldClaim;
use super::records::cannot_write;
use crate::Error;
use crate::round::Delivery;
use polyfleet_core::arithmetic::is_prime;
use polyfleet_core::work::Instalment;
use polyfleet_proto::v1::{DigitRecord, PrimeRecord};
use polyfleet_proto::{Message, file, frame, printable, residues};
use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The two kinds of file. Primes are read first, since digits refer to them.
#[derive(Clone, Copy)]
enum FileKind {
    Primes,
    Digits,
}

impl FileKind {
    fn suffix(self) -> &'static str {
        [".primes", ".digits"][self as usize]
    }

    /// The word in the file's heading.
    fn role(self) -> &'static str {
        [file::JOURNAL, "digits"][self as usize]
    }
}

/// A record's prime, its worker, and its content if it belongs to the plan at hand.
type Entry = (u64, String, Option<Instalment>);

/// The journal, as one plan sees it.
pub struct Journal {
    folder: PathBuf,
    /// The start of the name of each file that this reads or writes.
    prefix: String,
    plan_id: u64,
    held_claim: Option<Arc<HeldClaim>>,
    /// The file of each kind, which is made for its first record.
    outputs: [Option<Appender>; 2],
}

impl Journal {
    pub(super) fn new(
        folder: PathBuf,
        prefix: String,
        plan_id: u64,
        held_claim: Option<Arc<HeldClaim>>,
    ) -> Self {
        Self { folder, prefix, plan_id, held_claim, outputs: [None, None] }
    }

    pub fn has_digits(&self) -> Result<bool, Error> {
        Ok(!self.files(FileKind::Digits)?.is_empty())
    }

    /// Visits every record, with its prime and its worker, and its content if it belongs to this
    /// plan. The digits of a prime come in order, but they may repeat or have gaps.
    pub fn read(
        &self,
        residue_count: Option<usize>,
        visit: impl FnMut(u64, &str, Option<Instalment>),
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

    /// As [`Self::read`], but gives each damaged file and its count of damaged places.
    pub(super) fn scan(
        &self,
        residue_count: Option<usize>,
        mut visit: impl FnMut(u64, &str, Option<Instalment>),
    ) -> Result<Vec<(PathBuf, usize)>, Error> {
        let mut damaged = Vec::new();
        for kind in [FileKind::Primes, FileKind::Digits] {
            for path in self.files(kind)? {
                match self.scan_file(&path, kind, residue_count, &mut visit) {
                    Ok(0) => {}
                    Ok(places) => damaged.push((path, places)),
                    Err(error) => return Err(Error::reading(&path, error)),
                }
            }
        }
        Ok(damaged)
    }

    fn files(&self, kind: FileKind) -> Result<Vec<PathBuf>, Error> {
        let paths: io::Result<Vec<PathBuf>> = match fs::read_dir(&self.folder) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
            entries => entries.and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect()),
        };
        let mut paths = paths.map_err(|error| Error::reading(&self.folder, error))?;
        let name =
            |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        paths.retain(|path| {
            name(path).starts_with(&self.prefix) && name(path).ends_with(kind.suffix())
        });
        // A coordinator may go on with a task's lift, but not the reverse. Only a coordinator's
        // files start with a numeral.
        paths.sort_by_cached_key(|path| (name(path).starts_with(char::is_numeric), name(path)));
        Ok(paths)
    }

    fn scan_file(
        &self,
        path: &Path,
        kind: FileKind,
        residue_count: Option<usize>,
        visit: &mut impl FnMut(u64, &str, Option<Instalment>),
    ) -> io::Result<usize> {
        let mut invalid = 0;
        let mut input = BufReader::new(File::open(path)?);
        let damaged = frame::salvage(&mut input, kind.role(), |payload| {
            let entry = match kind {
                FileKind::Primes => self.prime_entry(&payload, residue_count),
                FileKind::Digits => self.digit_entry(&payload),
            };
            match entry.filter(|entry| is_prime(entry.0)) {
                Some((prime, worker, content)) => visit(prime, &printable(&worker), content),
                None => invalid += 1,
            }
        })?;
        Ok(damaged + invalid)
    }

    /// `None` if the record cannot be an image under a plan with `residue_count` residues.
    fn prime_entry(&self, payload: &[u8], residue_count: Option<usize>) -> Option<Entry> {
        let PrimeRecord { plan_id, worker, prime, unfit, residues } =
            Message::decode(payload).ok()?;
        if plan_id != self.plan_id {
            return Some((prime, worker, None));
        }
        let mut values = Vec::new();
        residues::unpack(prime, &residues, &mut values).ok()?;
        let is_valid = unfit || residue_count.is_none_or(|count| values.len() == count);
        let image = (prime, (!unfit).then_some(values));
        is_valid.then(|| (prime, worker, Some(Instalment::Images(vec![image]))))
    }

    fn digit_entry(&self, payload: &[u8]) -> Option<Entry> {
        let record = DigitRecord::decode(payload).ok()?;
        let (prime, position, mut residues) = (record.prime, record.position as usize, Vec::new());
        residues::unpack(prime, &record.residues, &mut residues).ok()?;
        let content = match &record.sha256[..] {
            [] => Instalment::Digit { prime, position, residues },
            bytes => Instalment::Digest { prime, digits: position, digest: bytes.try_into().ok()? },
        };
        Some((prime, record.worker, (record.plan_id == self.plan_id).then_some(content)))
    }

    /// When this returns, the operating system has the records; the disk has them seconds later.
    /// A digest is recorded as the proof that its digits were checked.
    pub fn append(&mut self, Delivery { worker, instalment }: &Delivery) -> Result<(), Error> {
        let (plan_id, worker) = (self.plan_id, || worker.to_string());
        let digit = |prime, position: usize, residues, sha256| {
            let position = position as u32;
            let record =
                DigitRecord { plan_id, worker: worker(), prime, position, residues, sha256 };
            (FileKind::Digits, vec![record.encode_to_vec()])
        };
        let (kind, payloads) = match *instalment {
            Instalment::Images(ref images) => {
                let records = images.iter().map(|&(prime, ref values)| {
                    let residues = residues::pack(prime, values.as_deref().unwrap_or_default());
                    PrimeRecord {
                        plan_id,
                        worker: worker(),
                        prime,
                        unfit: values.is_none(),
                        residues,
                    }
                });
                (FileKind::Primes, records.map(|record| record.encode_to_vec()).collect())
            }
            Instalment::Digit { prime, position, ref residues } => {
                digit(prime, position, residues::pack(prime, residues), Vec::new())
            }
            Instalment::Digest { prime, digits, digest } => {
                digit(prime, digits, Vec::new(), digest.into())
            }
            Instalment::End { .. } => return Ok(()),
        };
        self.write(kind, &payloads).map_err(|error| cannot_write(&self.folder, error))
    }

    /// When this returns, the records survive this machine.
    pub fn sync(&mut self) -> Result<(), Error> {
        let synced = self.outputs.iter().flatten().try_for_each(Appender::sync);
        synced.map_err(|error| cannot_write(&self.folder, error))
    }

    fn write(&mut self, kind: FileKind, payloads: &[Vec<u8>]) -> io::Result<()> {
        self.held_claim.as_deref().map_or(Ok(()), HeldClaim::require_not_lost)?;
        let mut bytes = Vec::new();
        // After a failure the file is not put back, since its tail may be torn.
        let out = match self.outputs[kind as usize].take() {
            Some(out) => out,
            None => {
                frame::write_heading(&mut bytes, kind.role())?;
                Appender::start(self.create_file(kind)?)?
            }
        };
        payloads.iter().try_for_each(|payload| frame::write(&mut bytes, payload))?;
        out.append(&bytes)?;
        self.outputs[kind as usize] = Some(out);
        Ok(())
    }

    fn create_file(&self, kind: FileKind) -> io::Result<File> {
        match fs::create_dir(&self.folder) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => created.and_then(|()| file::sync_directory(&self.folder.join("..")))?,
        }
        let mut number = 0u64;
        loop {
            let name = format!("{}{number:06}{}", self.prefix, kind.suffix());
            match File::create_new(self.folder.join(name)) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
                created => {
                    return created
                        .and_then(|out| file::sync_directory(&self.folder).map(|()| out));
                }
            }
        }
    }
}
