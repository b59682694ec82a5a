//! What verifying gives: a list of what was established, or the cause of a rejection.

use crate::format::text;
use std::fmt::{self, Display, Formatter};

/// The result of a check. The error says why the answer is rejected, and calls the answer "it".
pub type Checked<T> = Result<T, String>;

/// What was proved, checked and left open about an answer that passed, in sentences.
#[derive(Default)]
pub struct Verification {
    /// How the document says that the system's ideal was changed.
    pub(super) changes: Vec<String>,
    pub(super) proved: Vec<String>,
    pub(super) checked: Vec<String>,
    pub(super) unchecked: Vec<String>,
}

impl Display for Verification {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str("The answer passed every check.\n\n")?;
        f.write_str(&text::list("It is for the system with these changes", &self.changes))?;
        f.write_str(&text::list("Proved", &self.proved))?;
        f.write_str(&text::list("Checked", &self.checked))?;
        f.write_str(&text::list("Not checked", &self.unchecked))
    }
}

pub fn require(condition: bool, cause: impl Into<String>) -> Checked<()> {
    if condition { Ok(()) } else { Err(cause.into()) }
}
