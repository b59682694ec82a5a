//! The document that `schemas/guess.schema.json` describes.

use super::notation::Notation;
use crate::format::document::Count;
use crate::jobs::GUESS;
use polyfleet_coordinator::Finished;
use polyfleet_core::guess::{Answer, GuessJob};
use serde_json::{Value, json};
use std::io::{self, Write};

/// The version rises when a field changes its meaning or is removed, but not when one is added.
const VERSION: u32 = 1;

pub fn write(
    out: &mut dyn Write,
    notation: &Notation,
    GuessJob { table, question, .. }: &GuessJob,
    Finished { answer, statistics }: &Finished<Answer>,
) -> io::Result<()> {
    let relations = || answer.relations.iter();
    let document = json!({
        "document": GUESS,
        "version": VERSION,
        "variables": notation.variables,
        "indices": notation.indices,
        "characteristic": Count(table.characteristic.into()),
        "terms": table.terms.len(),
        "algorithm": question.algorithm(table.indices).to_string(),
        "order": question.order.to_string(),
        "relations": Value::from_iter(relations().map(|r| notation.polynomial(r))),
        "recurrences": Value::from_iter(relations().map(|r| notation.recurrence(r))),
        "confirmations": Value::from_iter(relations().map(|r| r.confirmations)),
        "derived": Value::from_iter(relations().map(|r| r.is_derived)),
        "left_out": Value::from_iter(answer.left_out.iter().map(|&lead| notation.monomial(lead))),
        "complete": answer.is_complete,
        "reached_limit": answer.reached_limit,
        "statistics": statistics,
    });
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}
