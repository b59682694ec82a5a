//! The options that a run directory remembers beside its job, as JSON.
//!
//! The API and the command line write the same, so each continues the runs of the other.

use crate::format::Format;
use crate::jobs;
use crate::report::Wanted;
use polyfleet_coordinator::{Error as RunError, StoredJob};
use polyfleet_core::newton::Lifting;
use polyfleet_core::system::{Meaning, System};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// The request of a job whose only choice is the format.
#[derive(Default, Serialize, Deserialize)]
pub struct FormatRequest {
    pub format: Format,
}

/// The request of a solve.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct SolveRequest {
    #[serde(flatten)]
    pub wanted: Wanted,
    pub format: Format,
    #[serde(default)]
    pub lifting: Lifting,
    /// There is none if the system's solutions are themselves the answer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub meaning: Option<Meaning>,
}

impl SolveRequest {
    /// This request, for a problem whose solutions have this meaning.
    pub fn with_meaning(self, meaning: Meaning) -> Self {
        Self { meaning: Some(meaning).filter(|it| !it.is_plain()), ..self }
    }

    /// Refuses what does not suit `system`, and gives the meaning of its solutions.
    pub fn check(&self, system: &System) -> Result<Meaning, RunError> {
        let meaning = self.meaning.clone().unwrap_or_else(|| Meaning::plain(system));
        if !meaning.suits(system) {
            return Err(RunError::Usage("the run's flags do not suit its system".into()));
        }
        if self.format == Format::Msolve && !meaning.added.is_empty() {
            let message = "msolve's format has no radicals or angles: use --format text or json";
            return Err(RunError::Usage(message.into()));
        }
        self.wanted.check(system, &meaning).map(|()| meaning)
    }

    /// Refuses a `directory` whose run has other conditions, as `resume` would apply those.
    pub fn require_same_meaning(&self, directory: &Path) -> Result<(), RunError> {
        let stored = StoredJob::read(directory).ok().filter(|stored| stored.kind == jobs::SOLVE);
        match stored.and_then(|stored| remembered::<Self>(&stored).ok()) {
            Some(stored) if stored.meaning != self.meaning => Err(RunError::Usage(format!(
                "{} holds a run with another input; resume that run, or choose another directory",
                directory.display()
            ))),
            _ => Ok(()),
        }
    }
}

/// The bytes that a run directory stores for `request`.
pub fn encode(request: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(request).expect("a request is plain data")
}

/// Reads the request with which a run was started.
pub fn remembered<R: DeserializeOwned>(stored: &StoredJob) -> Result<R, RunError> {
    serde_json::from_slice(&stored.request)
        .map_err(|error| RunError::Usage(format!("the run's flags are unreadable: {error}")))
}
