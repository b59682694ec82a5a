//! Reads tables as people save them: the bytes of a file go in, and a [`Table`] or an error with
//! its line comes out. `docs/guessing.md` describes the formats.
//!
//! Start at `entries` below. A text becomes a *sheet*, which is rows of cells and perhaps a header:
//! by `records.rs` and `sheet.rs` if it was saved as a table, and by `list.rs` otherwise. Then
//! `layout.rs` decides how the sheet is laid out, `columns.rs` which of its columns count, and
//! `entries.rs` gives each term its index. Where two readings are likely, neither is taken.

mod cell;
mod columns;
mod entries;
mod layout;
mod list;
mod names;
mod number;
mod oeis;
mod progression;
mod records;
mod sheet;
#[cfg(test)]
mod tests;
mod titles;
mod tokens;

use super::question::{check_cone, generators};
use super::{MAX_INDICES, Point, Table};
use crate::arithmetic::Modulus;
use crate::cancel;
use crate::system::{Fault, ReadError, decode, is_line_end};
use entries::{Entries, Entry};
use rug::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

/// What the user has said about a table.
#[derive(Clone, Copy, Default)]
pub struct Reading<'a> {
    /// Zero, or a prime below 2^63.
    pub characteristic: u64,
    /// How many indices start each row: 0 for a list of terms. `None` leaves it to the text.
    pub indices: Option<usize>,
    /// The column of the terms: its name, or its number from 1.
    pub column: Option<&'a str>,
    /// Whether row i holds the terms u(i, j). With one index, each row starts with its label i.
    pub matrix: bool,
    /// The generators of a cone. Terms outside it are dropped, and may be missing.
    pub cone: &'a [Vec<i32>],
}

/// Reads a file's content.
pub fn read_table(bytes: &[u8], reading: Reading) -> Result<Table, ReadError> {
    let text = decode(bytes);
    table(&text, reading).map_err(|fault| fault.locate(&text))
}

/// Reads one term: an integer, a fraction or a short decimal.
pub fn read_term(text: &str) -> Result<Rational, String> {
    number::read(text.trim()).unwrap_or_else(|| Err(number::no_number(text)))
}

fn entries(text: &str, reading: Reading) -> Result<Entries, Fault> {
    let Reading { indices, column, matrix, .. } = reading;
    if indices > Some(MAX_INDICES) {
        return Err(Fault::new(0, format!("a table has at most {MAX_INDICES} indices")));
    } else if matrix && (column.is_some() || indices > Some(1)) {
        return Err(Fault::new(0, "--matrix takes no --column, and at most one index in each row"));
    } else if let Some(entries) = oeis::read(text, reading) {
        return entries;
    }
    let is_list = indices == Some(0) && column.is_none() && !matrix;
    let sheet = if is_list { None } else { sheet::read(text, reading)? };
    let sheet = sheet.map_or_else(|| list::read(text), Ok)?;
    let layout = layout::choose(text, &sheet, reading)?;
    Entries::of(text, sheet, layout, reading)
}

fn table(text: &str, reading: Reading) -> Result<Table, Fault> {
    let Reading { characteristic, cone, .. } = reading;
    let Entries { indices, all: mut entries } = entries(text, reading)?;
    if entries.is_empty() {
        return Err(Fault::new(0, "there are no terms"));
    }
    number::grouped(text, entries.iter().map(|entry| entry.offset)).map_or(Ok(()), Err)?;
    if characteristic > 0 {
        for Entry { value, offset, .. } in &mut entries {
            cancel::poll();
            let residue = Modulus::new(characteristic).of_rational(value);
            let fault = || {
                Fault::new(*offset, format!("this term divides by zero modulo {characteristic}"))
            };
            *value = residue.ok_or_else(fault)?.into();
        }
    }
    entries.sort_by_key(|entry| entry.index);
    if let Some([first, second]) =
        entries.windows(2).find(|p| p[0].index == p[1].index && p[0].value != p[1].value)
    {
        let (before, name) = (&text[..first.offset], name(first.index, indices));
        let line = 1 + before.matches(is_line_end).count() - before.matches("\r\n").count();
        return Err(Fault::new(second.offset, format!("{name} has another value on line {line}")));
    }
    entries.dedup_by_key(|entry| entry.index);
    // A cone that does not suit the table is the job's to refuse.
    if check_cone(cone, indices).is_ok() {
        let steps = generators(cone, indices);
        let kept = (!cone.is_empty()).then(|| on_cone(&entries, &steps));
        let is_kept = |entry: &Entry| kept.as_ref().is_none_or(|kept| kept.contains(&entry.index));
        steps.iter().try_for_each(|&step| refuse_gaps(&entries, is_kept, step, indices))?;
        entries.retain(is_kept);
    }
    let terms = entries.into_iter().map(|entry| (entry.index, entry.value)).collect();
    Ok(Table { indices, characteristic, terms })
}

/// The indices that steps lead to from the apex: zero if the table has it, or else its first index.
fn on_cone(entries: &[Entry], steps: &[Point]) -> FxHashSet<Point> {
    let apex = entries.iter().find(|entry| entry.index == Point::ZERO).or(entries.first());
    let mut kept: FxHashSet<Point> = apex.map(|entry| entry.index).into_iter().collect();
    for Entry { index, .. } in entries {
        cancel::poll();
        if steps.iter().any(|&step| kept.contains(&(*index - step))) {
            kept.insert(*index);
        }
    }
    kept
}

/// Refuses a table in which a term is missing between two others along `step`.
fn refuse_gaps(
    entries: &[Entry],
    is_kept: impl Fn(&Entry) -> bool,
    step: Point,
    indices: usize,
) -> Result<(), Fault> {
    let axis = step.0.iter().position(|&entry| entry != 0).unwrap_or(0);
    let mut expected: FxHashMap<Point, Point> = FxHashMap::default();
    for entry in entries {
        cancel::poll();
        let line = entry.index - step.times(entry.index.0[axis].div_euclid(step.0[axis]));
        if let Some(&missing) = expected.get(&line).filter(|&&next| next != entry.index) {
            let (missing, own) = (name(missing, indices), name(entry.index, indices));
            let advice = "add it, or name the terms that count with --cone";
            return Err(Fault::new(
                entry.offset,
                format!("{missing} is missing before {own}: {advice}"),
            ));
        }
        if is_kept(entry) {
            expected.insert(line, entry.index + step);
        }
    }
    Ok(())
}

fn name(index: Point, indices: usize) -> String {
    format!("u({})", index.0[..indices].iter().map(i32::to_string).collect::<Vec<_>>().join(","))
}
