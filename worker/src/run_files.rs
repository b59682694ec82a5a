//! What the files of a run tell a worker.

use crate::Error;
use polyfleet_proto::access::{Access, AccessError, State};
use polyfleet_proto::file;
use std::io::ErrorKind;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// The path that a worker joins: a run's directory or its access file. It need not exist yet.
#[derive(Clone, Copy)]
pub struct RunFiles<'a>(pub &'a Path);

impl RunFiles<'_> {
    fn access_path(&self) -> PathBuf {
        if self.0.is_file() { self.0.into() } else { self.0.join(file::ACCESS) }
    }

    /// Reads the access file, or returns `None` if there is none at the moment.
    pub fn access(&self) -> Result<Option<Access>, Error> {
        let path = self.access_path();
        match Access::read(&path) {
            // Two races are worth a later try: on NFS the file was replaced while it was read, or
            // the path was taken for a directory just before it appeared as a file.
            Err(AccessError::Io(error))
                if error.kind() == ErrorKind::StaleNetworkFileHandle
                    || path != self.access_path() =>
            {
                Ok(None)
            }
            read => read
                .map_err(|error| Error::Usage(format!("cannot read {}: {error}", path.display()))),
        }
    }

    pub fn has_answer(&self) -> bool {
        self.0.join(file::ANSWER).exists()
    }

    /// Tells whether the run has its answer. A listening coordinator overrules the answer file,
    /// since it may be lifting a damaged answer again.
    pub fn is_finished(&self) -> bool {
        match self.access().ok().flatten().map(|access| access.state) {
            Some(State::Finished) => true,
            Some(State::Listening) => false,
            _ => self.has_answer(),
        }
    }

    /// Tells whether the path is a copy of the access file, which no coordinator will rewrite.
    pub fn is_copy(&self) -> bool {
        let is_original =
            self.0.ends_with(file::ACCESS) && self.0.with_file_name(file::JOB).exists();
        self.0.is_file() && !is_original
    }

    pub fn warn_if_exposed(&self) {
        let path = self.access_path();
        if path.metadata().is_ok_and(|metadata| metadata.permissions().mode() & 0o044 != 0) {
            let path = path.display();
            tracing::warn!("other users can read {path}, and so join the run; use chmod 600");
        }
    }
}
