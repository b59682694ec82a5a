//! Answers as text, as JSON, and as msolve prints them.

pub mod basis;
pub mod decimal;
pub mod document;
mod formulas;
pub mod guess;
pub mod json;
pub mod msolve;
mod polynomial;
mod table;
pub mod text;

use crate::report::Report;
use rayon::prelude::*;
use rug::Integer;
use serde::{Deserialize, Serialize};
use std::io::{self, Write};

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// For people
    #[default]
    Text,
    /// For programs; a JSON Schema in schemas/ describes it
    Json,
    /// As msolve prints it
    Msolve,
}

impl Format {
    pub fn write(self, out: &mut dyn Write, report: &Report) -> io::Result<()> {
        match self {
            Self::Text => text::write(out, report),
            Self::Json => json::write(out, report),
            Self::Msolve => msolve::write(out, report, msolve::Layout::FULL),
        }
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Callers pass one polynomial at a time, so that the text of a whole answer is never in memory.
fn decimals(numbers: &[Integer]) -> Vec<String> {
    let decimal = |number: &Integer| number.to_string_radix(10);
    // Outside a pool, parallel work would start the global one, which is the application's.
    match rayon::current_thread_index() {
        Some(_) => numbers.par_iter().map(decimal).collect(),
        None => numbers.iter().map(decimal).collect(),
    }
}

/// The polynomial with these ascending coefficients, in the field and without leading zeros.
fn in_field(coefficients: impl Iterator<Item = Integer>, characteristic: u64) -> Vec<Integer> {
    let p = Integer::from(characteristic);
    let mut f: Vec<Integer> = coefficients.map(|c| if p == 0 { c } else { c.modulo(&p) }).collect();
    f.truncate(f.iter().rposition(|c| !c.is_zero()).map_or(0, |degree| degree + 1));
    f
}

pub fn derivative(f: &[Integer], characteristic: u64) -> Vec<Integer> {
    in_field(f.iter().enumerate().skip(1).map(|(k, c)| Integer::from(c * k)), characteristic)
}

/// `stem`, or if that is a variable, `stem` with the first number that makes it none.
fn fresh_name(stem: &str, variables: &[String]) -> String {
    let numbered = (1..).map(|number| format!("{stem}{number}"));
    let mut names = std::iter::once(stem.to_owned()).chain(numbered);
    names.find(|name| !variables.contains(name)).expect("the names never end")
}
