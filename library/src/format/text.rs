//! The format for people.

use super::words::counted;
use super::{formulas, table};
use crate::report::{Certainty, Evidence, SolveReport};
use polyfleet_core::ideal::{Exclusion, Operation};
use polyfleet_core::solve::Answer;
use polyfleet_core::system::System;
use std::io::{self, Write};

/// The column at which the items of a list wrap.
const LINE_WIDTH: usize = 80;

/// A text of more rows than this, on a terminal, has scrolled its first line away.
const SCREEN_ROWS: usize = 24;

pub fn write(out: &mut dyn Write, report: &SolveReport) -> io::Result<()> {
    let out = &mut Terminal { out, rows: 0, column: 0 };
    exclusions(out, &report.system, &report.exclusions)?;
    writeln!(out, "{}", headline(report))?;
    match &report.answer {
        Answer::Empty | Answer::Infinite { .. } => {}
        Answer::Unseparated(_) => {
            solutions(out, report)?;
            let p = report.system.characteristic;
            let cause = format!("no separating linear form was found in GF({p})");
            writeln!(out, "\nThere is no parametrization: {cause}.")?;
        }
        Answer::Finite(_) if report.wanted.roots => {
            solutions(out, report)?;
            let hint = "--no-roots prints the exact parametrization";
            writeln!(out, "\n{hint}; --format json has it and the solutions.")?;
        }
        Answer::Finite(points) => formulas::write(out, &report.system, &points.parametrization)?,
    }
    evidence(out, &report.evidence())?;
    if out.rows > SCREEN_ROWS {
        let real = report.real.as_ref().map(|list| format!(" Real: {}.", list.len()));
        writeln!(out, "\nIn all: {}{}", headline(report), real.unwrap_or_default())?;
    }
    Ok(())
}

/// The sentence that counts the solutions.
fn headline(report: &SolveReport) -> String {
    let field = match report.system.characteristic {
        0 => "the complex numbers".into(),
        p => format!("the algebraic closure of GF({p})"),
    };
    let finite = |count: usize, degree: usize| {
        let count = counted(count, if count < degree { "distinct solution" } else { "solution" });
        format!("{count} over {field} (dimension 0, degree {degree}).")
    };
    match &report.answer {
        Answer::Empty => format!("No solution over {field}."),
        Answer::Infinite { dimension, degree } => format!(
            "Infinitely many solutions over {field} (dimension {dimension}, degree {degree})."
        ),
        Answer::Unseparated(all) => finite(all.solution_count, all.degree),
        Answer::Finite(points) => finite(points.parametrization.solution_count(), points.degree),
    }
}

/// Counts the rows that a terminal would fill, until they are more than a screen.
struct Terminal<'a> {
    out: &'a mut dyn Write,
    rows: usize,
    column: usize,
}

impl Write for Terminal<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        for &byte in bytes[..written].iter().take((SCREEN_ROWS + 1) * (LINE_WIDTH + 1)) {
            let wraps = byte == b'\n' || self.column == LINE_WIDTH;
            self.rows += usize::from(wraps);
            self.column = if wraps { 0 } else { self.column + 1 };
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub fn exclusions(out: &mut dyn Write, system: &System, all: &[Exclusion]) -> io::Result<()> {
    all.iter().try_for_each(|it| writeln!(out, "{}", exclusion(system, it)))
}

/// A sentence that says how `exclusion` changes the system's ideal.
pub fn exclusion(system: &System, exclusion: &Exclusion) -> String {
    let by = exclusion.polynomial.display(&system.variables);
    match exclusion.operation {
        Operation::Colon => format!("Colon ideal by {by}."),
        Operation::Saturation(_) => format!("Saturated by {by}."),
    }
}

fn solutions(out: &mut dyn Write, report: &SolveReport) -> io::Result<()> {
    let variables = &report.system.variables;
    let heading = |count: usize, noun: &str, place: &str| match count {
        0 => format!("\nNo {noun}{place}."),
        _ => format!("\n{}{place}:", counted(count, noun)),
    };
    for (noun, list) in [("real solution", &report.real), ("complex solution", &report.complex)] {
        if let Some(list) = list {
            writeln!(out, "{}", heading(list.len(), noun, ""))?;
            table::solutions(out, variables, list, report.wanted.precision)?;
        }
    }
    if let Some(points) = &report.field {
        let place = format!(" in GF({})", report.system.characteristic);
        writeln!(out, "{}", heading(points.len(), "solution", &place))?;
        let row = |point: &Vec<u64>| point.iter().map(u64::to_string).collect();
        table::write(out, variables, &points.iter().map(row).collect::<Vec<_>>())?;
    }
    Ok(())
}

pub fn evidence(out: &mut dyn Write, evidence: &[Evidence]) -> io::Result<()> {
    writeln!(out)?;
    for (status, heading) in [
        (Certainty::Proved, "Proved"),
        (Certainty::Conditional, "Proved if the parametrization is right"),
        (Certainty::Probabilistic, "Probabilistic"),
    ] {
        let items = evidence.iter().filter(|item| item.status == status);
        out.write_all(list(heading, items.map(|item| &item.statement)).as_bytes())?;
    }
    Ok(())
}

/// Lists wrapped items under a heading. Without items the text is empty.
pub fn list<'a>(heading: &str, items: impl IntoIterator<Item = &'a String>) -> String {
    let mut text = String::new();
    for item in items {
        let mut line = String::from("  -");
        for word in item.split(' ') {
            if line.len() + 1 + word.len() > LINE_WIDTH {
                text += &(std::mem::replace(&mut line, "   ".into()) + "\n");
            }
            line = line + " " + word;
        }
        text += &(line + "\n");
    }
    if text.is_empty() { text } else { format!("{heading}:\n{text}") }
}
