//! The binary files that are written whole: `job`, `plan` and `answer`. Each holds a frame with a
//! Protocol Buffers record, and then a fixed number of frames of plain bytes.

use crate::Error;
use polyfleet_proto::frame::{self, FrameError};
use polyfleet_proto::{Message, file};
use serde::{Serialize, de::DeserializeOwned};
use std::fs::File;
use std::io::{self, BufReader, ErrorKind};
use std::path::Path;

/// What reading a file gave. Absence and damage are not errors, since a run can often go on without
/// the file.
pub enum FileState<T> {
    Absent,
    /// The string describes the damage to the user.
    Damaged(String),
    Intact(T),
}

impl<T> FileState<T> {
    pub fn is_intact(&self) -> bool {
        matches!(self, Self::Intact(_))
    }

    pub fn intact(self) -> Option<T> {
        if let Self::Intact(content) = self { Some(content) } else { None }
    }

    /// Returns the content if it is intact. Damage is logged, with its `consequence` for the run.
    pub fn or_warn(self, path: &Path, consequence: &str) -> Option<T> {
        if let Self::Damaged(cause) = &self {
            tracing::warn!("cannot use {}: {cause}; {consequence}", path.display());
        }
        self.intact()
    }

    pub fn and_then<U>(
        self,
        then: impl FnOnce(T) -> Result<FileState<U>, Error>,
    ) -> Result<FileState<U>, Error> {
        match self {
            Self::Absent => Ok(FileState::Absent),
            Self::Damaged(cause) => Ok(FileState::Damaged(cause)),
            Self::Intact(content) => then(content),
        }
    }
}

/// A file's record, and the `N` frames after it.
type Content<R, const N: usize> = (R, [Vec<u8>; N]);

/// Reads the file `name`, whose heading must give that name as its role.
pub fn read<R: Message + Default, const N: usize>(
    directory: &Path,
    name: &'static str,
) -> Result<FileState<Content<R, N>>, Error> {
    let path = directory.join(name);
    let read = || {
        let mut input = BufReader::new(File::open(&path)?);
        frame::read_heading(&mut input, name)?;
        let mut next = || frame::read(&mut input)?.ok_or(FrameError::Torn);
        let record = R::decode(&next()?[..]).map_err(|_| FrameError::Damaged)?;
        let mut payloads = [const { Vec::new() }; N];
        for payload in &mut payloads {
            *payload = next()?;
        }
        Ok((record, payloads))
    };
    match read() {
        Ok(content) => Ok(FileState::Intact(content)),
        Err(FrameError::Io(error)) if error.kind() == ErrorKind::NotFound => Ok(FileState::Absent),
        Err(FrameError::Io(error)) => Err(Error::reading(&path, error)),
        // The version of `job` is that of the whole directory. In any other file, a different
        // version can therefore only be damage.
        Err(error @ FrameError::Version(_)) if name == file::JOB => {
            Err(Error::reading(&path, error))
        }
        Err(damage) => Ok(FileState::Damaged(damage.to_string())),
    }
}

/// Replaces the file `name` atomically, with one frame for each payload.
pub fn write(directory: &Path, name: &str, payloads: &[&[u8]]) -> Result<(), Error> {
    let path = directory.join(name);
    file::replace(&path, |out| {
        frame::write_heading(out, name)?;
        payloads.iter().try_for_each(|payload| frame::write(out, payload))
    })
    .map_err(|error| cannot_write(&path, error))
}

/// Describes a failed write, with advice if the disk or the quota is full.
pub fn cannot_write(path: &Path, error: io::Error) -> Error {
    match error.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            let advice = "what is stored is safe: make room, or move the directory, and go on";
            Error::writing(path, format!("{error}; {advice}"))
        }
        _ => Error::writing(path, error),
    }
}

pub fn encode(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    postcard::to_stdvec(value)
        .map_err(|error| Error::Failed(format!("cannot encode the run: {error}")))
}

/// Decodes a postcard value that must fill `bytes` and pass `is_valid`. Errors name `path`.
pub fn decode<T: DeserializeOwned>(
    path: &Path,
    bytes: &[u8],
    is_valid: impl FnOnce(&T) -> bool,
) -> Result<T, Error> {
    match postcard::take_from_bytes(bytes) {
        Ok((value, [])) if is_valid(&value) => Ok(value),
        Ok((_, [])) => Err(Error::reading(path, "its content is invalid")),
        _ => Err(Error::reading(path, "this version of polyfleet does not understand it")),
    }
}
