//! Answers as text, as JSON, and as msolve prints them.

mod json;
mod msolve;
mod text;

use crate::run::Finished;
use polyfleet_core::solve::Answer;
use polyfleet_core::system::System;
use rayon::prelude::*;
use rug::Integer;
use serde::{Deserialize, Serialize};
use std::io::{self, Write};

#[derive(Clone, Copy, Default, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// For people
    #[default]
    Text,
    /// For programs; schemas/solve.schema.json describes it
    Json,
    /// As msolve prints it
    Msolve,
}

impl Format {
    pub fn write(
        self,
        out: &mut dyn Write,
        system: &System,
        finished: &Finished<Answer>,
    ) -> io::Result<()> {
        match self {
            Self::Text => text::write(out, system, &finished.answer),
            Self::Json => json::write(out, system, finished),
            Self::Msolve => msolve::write(out, system, &finished.answer),
        }
    }
}

/// Converts in parallel. Callers pass one polynomial at a time, so that the text of a whole answer
/// is never in memory.
fn decimals(numbers: &[Integer]) -> Vec<String> {
    numbers.par_iter().map(|number| number.to_string_radix(10)).collect()
}

/// The polynomial with these ascending coefficients, in the field and without leading zeros.
fn in_field(coefficients: impl Iterator<Item = Integer>, characteristic: u64) -> Vec<Integer> {
    let p = Integer::from(characteristic);
    let mut f: Vec<Integer> = coefficients.map(|c| if p == 0 { c } else { c.modulo(&p) }).collect();
    f.truncate(f.iter().rposition(|c| !c.is_zero()).map_or(0, |degree| degree + 1));
    f
}

fn derivative(f: &[Integer], characteristic: u64) -> Vec<Integer> {
    in_field(f.iter().enumerate().skip(1).map(|(k, c)| Integer::from(c * k)), characteristic)
}

/// `stem`, or if that is a variable, `stem` with the first number that makes it none.
fn fresh_name(stem: &str, variables: &[String]) -> String {
    let numbered = (1..).map(|number| format!("{stem}{number}"));
    let mut names = std::iter::once(stem.to_owned()).chain(numbered);
    names.find(|name| !variables.contains(name)).expect("the names never end")
}
