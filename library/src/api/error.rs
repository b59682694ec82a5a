//! Why a call has no answer.

use polyfleet_coordinator::Error as RunError;
use std::fmt::{self, Display, Formatter};

pub(super) const CANCELLED: &str = "the call was cancelled";

/// Why there is no answer. It displays as a message for people.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(RunError);

impl Error {
    /// Whether the input or the options were refused, as opposed to a computation that failed.
    pub fn is_bad_input(&self) -> bool {
        matches!(self.0, RunError::Usage(_))
    }

    /// Whether the call was stopped through its [`CancelHandle`](crate::api::CancelHandle).
    pub fn is_cancelled(&self) -> bool {
        matches!(self.0, RunError::Stopped(_))
    }

    pub(super) fn cancelled() -> Self {
        Self(RunError::Stopped(CANCELLED.into()))
    }

    pub(super) fn bad_input(message: impl Into<String>) -> Self {
        Self::of(RunError::Usage(message.into()))
    }

    /// This is no `From`, which would make the coordinator's error a part of the API.
    pub(super) fn of(error: impl Into<RunError>) -> Self {
        Self(error.into())
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}
