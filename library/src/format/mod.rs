//! Answers as text, as JSON, and as msolve prints them.
//!
//! A report goes into one of the methods of [`Format`], and bytes come out. The files `text.rs`,
//! `json.rs` and `msolve.rs` write solutions; the folders `basis` and `guess` have the same three
//! formats for the other jobs. Start with `text.rs`.

pub(crate) mod basis;
mod decimal;
pub mod document;
mod dyadic;
pub mod estimate;
mod exact;
mod formulas;
pub(crate) mod guess;
pub(crate) mod json;
pub mod msolve;
pub(crate) mod polynomial;
mod radicals;
mod table;
pub(crate) mod text;
mod words;

pub use exact::closed_form;
pub use words::{counted, duration};
pub(crate) use words::{decimals, display};

use crate::report::{BasisReport, SolveReport};
use polyfleet_coordinator::Finished;
use polyfleet_core::guess::{Answer as GuessAnswer, GuessJob};
use serde::{Deserialize, Serialize};
use std::io::{self, Write};

/// How an answer is written. The work is shared among the current rayon pool, if there is one.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    #[default]
    Text,
    Json,
    Msolve,
}

impl Format {
    pub fn write_solutions(self, out: &mut dyn Write, report: &SolveReport) -> io::Result<()> {
        match self {
            Self::Text => text::write(out, report),
            Self::Json => json::write(out, report),
            Self::Msolve => msolve::write(out, report, msolve::Presentation::FULL),
        }
    }

    pub fn write_basis(self, out: &mut dyn Write, report: &BasisReport) -> io::Result<()> {
        match self {
            Self::Text => basis::text::write(out, report),
            Self::Json => basis::json::write(out, report),
            Self::Msolve => basis::msolve::write(out, report),
        }
    }

    pub fn write_recurrences(
        self,
        out: &mut dyn Write,
        job: &GuessJob,
        finished: &Finished<GuessAnswer>,
    ) -> io::Result<()> {
        let notation = guess::Notation::new(job.table.indices, job.table.characteristic);
        match self {
            Self::Text => guess::text::write(out, &notation, job, &finished.answer),
            Self::Json => guess::json::write(out, &notation, job, finished),
            Self::Msolve => {
                let relations = finished.answer.relations.iter().map(|r| notation.polynomial(r));
                writeln!(out, "[{}]:", relations.collect::<Vec<_>>().join(",\n"))
            }
        }
    }
}
