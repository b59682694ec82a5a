//! The format for people.

use super::words::counted;
use super::{exact, formulas, table};
use crate::report::{Certainty, Counts, Evidence, SolveReport, free_unknowns};
use polyfleet_core::ideal::{Exclusion, Operation};
use polyfleet_core::solve::Answer;
use polyfleet_core::system::{Branch, System};
use std::io::{self, Write};

/// The column at which the items of a list wrap.
const LINE_WIDTH: usize = 80;

/// A text of more rows than this, on a terminal, has scrolled its first line away.
const SCREEN_ROWS: usize = 24;

pub fn write(out: &mut dyn Write, report: &SolveReport) -> io::Result<()> {
    let out = &mut Terminal { out, rows: 0, column: 0 };
    added_variables(out, report)?;
    exclusions(out, &report.system, &report.exclusions)?;
    writeln!(out, "{}", headline(report))?;
    match &report.answer {
        Answer::Empty => {}
        Answer::Infinite { .. } => what_next(out, report)?,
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
        Answer::Finite(points) => {
            formulas::write(out, &report.system, &points.parametrization)?;
            if report.meaning.selects() {
                writeln!(
                    out,
                    "These formulas also give the points that {} would leave out.",
                    selectors(report)
                )?;
            }
        }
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
    match report.counts() {
        Counts { solutions: Some(0), .. } => format!("No solution over {field}."),
        Counts { solutions: Some(count), degree, .. } => {
            let count =
                counted(count, if count < degree { "distinct solution" } else { "solution" });
            format!("{count} over {field} (dimension 0, degree {degree}).")
        }
        Counts { dimension, degree, .. } => {
            let subject =
                if report.meaning.has_radicals() { " of the polynomial system" } else { "" };
            format!(
                "Infinitely many solutions{subject} over {field} (dimension {dimension}, degree {degree})."
            )
        }
    }
}

/// Says what the added variables stand for, if the text will name them.
fn added_variables(out: &mut dyn Write, report: &SolveReport) -> io::Result<()> {
    let are_shown = !report.exclusions.is_empty() || !report.wanted.roots;
    let mut added = report
        .meaning
        .added
        .iter()
        .filter(|it| are_shown || it.branch == Some(Branch::ImaginaryUnit));
    added.try_for_each(|it| {
        writeln!(out, "{} stands for {}.", report.system.variables[it.variable], it.definition)
    })
}

/// What decides which solutions of the system are those of the problem.
fn selectors(report: &SolveReport) -> &'static str {
    match (report.meaning.conditions.is_empty(), report.meaning.has_radicals()) {
        (false, true) => "the conditions and the principal values of the radicals",
        (false, false) => "the conditions",
        (true, _) => "the principal values of the radicals",
    }
}

/// Names the free unknowns of infinitely many solutions, and the ways to go on.
fn what_next(out: &mut dyn Write, report: &SolveReport) -> io::Result<()> {
    let (meaning, free) = (&report.meaning, free_unknowns(&report.meaning, &report.answer));
    if meaning.selects() {
        let sentence = selectors(report).replacen("the", "The", 1);
        writeln!(out, "{sentence} were not applied, so the problem may have fewer.")?;
    }
    writeln!(out, "\nUnknowns: {}.", meaning.names().join(", "))?;
    let mut steps = Vec::new();
    if !free.is_empty() {
        writeln!(out, "Free to choose: {}.", free.join(", "))?;
        steps.push(format!(
            "Give each free unknown a value, as in --set {}=VALUE, or add equations.",
            free[0]
        ));
    }
    steps.push("Drop the solutions on which a polynomial vanishes, with --saturate POLY.".into());
    if meaning.is_plain() {
        steps.push(
            "Find the relations among the later unknowns, with `polyfleet groebner --eliminate K`."
                .into(),
        );
    }
    out.write_all(list("What to try next", &steps).as_bytes())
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
    let (variables, precision) = (&report.meaning.names(), report.wanted.precision);
    let heading = |count: usize, noun: &str, place: &str| match count {
        0 => format!("\nNo {noun}{place}."),
        _ => format!("\n{}{place}:", counted(count, noun)),
    };
    if let Some(list) = &report.real {
        let place = if report.meaning.conditions.is_empty() { "" } else { " under the conditions" };
        writeln!(out, "{}", heading(list.len(), "real solution", place))?;
        table::solutions(out, variables, list, precision)?;
        left_out(out, report)?;
        exact::write(out, variables, list)?;
    }
    if let Some(list) = &report.complex {
        writeln!(out, "{}", heading(list.len(), "complex solution", ""))?;
        table::solutions(out, variables, list, precision)?;
    }
    if let Some(points) = &report.field {
        let place = format!(" in GF({})", report.system.characteristic);
        writeln!(out, "{}", heading(points.len(), "solution", &place))?;
        let row = |point: &Vec<u64>| point.iter().map(u64::to_string).collect();
        table::write(out, variables, &points.iter().map(row).collect::<Vec<_>>())?;
    }
    Ok(())
}

fn left_out(out: &mut dyn Write, report: &SolveReport) -> io::Result<()> {
    let (meaning, count) = (&report.meaning, report.left_out().unwrap_or(0));
    let has_radicands = meaning.radicals().any(|(_, branch)| branch == Branch::Principal);
    let cause = match (meaning.conditions.is_empty(), has_radicands) {
        (true, _) if count == 0 => return Ok(()),
        (true, _) => "for a negative radicand",
        (false, true) => "by the conditions, or for a negative radicand",
        (false, false) => "by the conditions",
    };
    writeln!(out, "Left out {cause}: {}.", counted(count, "real solution"))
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
