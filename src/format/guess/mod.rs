//! Guessed relations as text, as JSON, and as a list in msolve's manner.

mod json;
mod notation;
mod text;

pub use notation::Notation;

use super::Format;
use crate::run::Finished;
use polyfleet_core::guess::{Answer, GuessJob};
use std::io::{self, Write};

pub fn write(
    format: Format,
    out: &mut dyn Write,
    job: &GuessJob,
    finished: &Finished<Answer>,
) -> io::Result<()> {
    let notation = Notation::new(job.table.indices, job.table.characteristic);
    match format {
        Format::Text => text::write(out, &notation, job, &finished.answer),
        Format::Json => json::write(out, &notation, job, finished),
        Format::Msolve => {
            let relations = finished.answer.relations.iter().map(|r| notation.polynomial(r));
            writeln!(out, "[{}]:", relations.collect::<Vec<_>>().join(",\n"))
        }
    }
}
