//! Errors that show their place.

use super::text::is_line_end;
use std::fmt::{self, Display, Formatter};

/// How many characters of a long line are shown on each side of an error.
const CONTEXT: usize = 50;

/// Why a text is no system or table, and where. It displays as three lines: the cause, the faulty
/// line, and a caret under the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    /// Lines are counted from 1.
    pub line: usize,
    /// Columns are counted in characters, from 1.
    pub column: usize,
    pub message: String,
    before: String,
    after: String,
}

impl Display for ReadError {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Self { line, column, message, before, after } = self;
        write!(f, "line {line}, column {column}: {message}")?;
        if before.is_empty() && after.is_empty() {
            return Ok(());
        }
        let indent = " ".repeat(before.chars().count());
        write!(f, "\n    {before}{after}\n    {indent}^")
    }
}

impl std::error::Error for ReadError {}

/// An error at a byte offset, which [`Fault::locate`] turns into a [`ReadError`].
#[derive(Debug)]
pub(crate) struct Fault {
    offset: usize,
    message: String,
}

impl Fault {
    pub fn new(offset: usize, message: impl ToString) -> Self {
        Self { offset, message: message.to_string() }
    }

    pub fn locate(self, text: &str) -> ReadError {
        let (head, tail) = text.split_at(self.offset);
        let line = 1 + head.matches(is_line_end).count() - head.matches("\r\n").count();
        let head = head.rsplit(is_line_end).next().unwrap_or_default();
        let tail = tail.split(is_line_end).next().unwrap_or_default();
        let before = excerpt(head.chars().rev(), CONTEXT).chars().rev().collect();
        let after = excerpt(tail.chars(), CONTEXT);
        ReadError { line, column: 1 + head.chars().count(), message: self.message, before, after }
    }
}

/// A piece of the input, in quotes and short enough for a message.
pub(crate) fn quote(text: &str) -> String {
    format!("`{}`", excerpt(text.chars(), 30))
}

/// The first `length` characters, with a stand-in for any that would command a terminal.
fn excerpt(mut characters: impl Iterator<Item = char>, length: usize) -> String {
    let harmless = |c: char| match c {
        _ if c.is_whitespace() => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    let shown: String = characters.by_ref().take(length).map(harmless).collect();
    if characters.next().is_some() { shown + "…" } else { shown }
}
