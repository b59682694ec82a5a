//! Why a run has no answer.

use polyfleet_core::job::JobError;
use std::fmt::Display;
use std::path::Path;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// Bad input or usage: exit status 2.
    #[error("{0}")]
    Usage(String),
    /// A failed run: exit status 1.
    #[error("{0}")]
    Failed(String),
    /// A signal stopped the run, which can be resumed: exit status 1.
    #[error("{0}")]
    Stopped(String),
    /// The tasks of a batch run must compute more primes: exit status 3.
    #[error("{0}")]
    NeedsPrimes(String),
}

impl Error {
    pub(crate) fn reading(path: &Path, cause: impl Display) -> Self {
        Self::Usage(format!("cannot read {}: {cause}", path.display()))
    }

    pub(crate) fn writing(path: &Path, cause: impl Display) -> Self {
        Self::Failed(format!("cannot write {}: {cause}", path.display()))
    }
}

impl From<JobError> for Error {
    fn from(error: JobError) -> Self {
        match error {
            JobError::Refused(message) => Self::Usage(message),
            JobError::Failed(message) => Self::Failed(message),
        }
    }
}
