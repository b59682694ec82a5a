//! From the lines of a text to rows of cells, by the separator that the text uses.

use super::cell::{Cell, MAX_CELLS, Row, too_many_cells};
use super::number;
use crate::cancel;
use crate::system::{Fault, is_line_end};

/// Of two that split equally many lines, the earlier wins: a comma between semicolons belongs to a
/// number, and a space after a comma is padding.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
/// The separator is chosen from this many lines, and this many fields of each.
const SAMPLE: usize = 64;

pub struct Records {
    pub rows: Vec<Row>,
    /// A space stands for any run of white space.
    pub separator: u8,
    /// The words of the last comment before the numbers, where NumPy and gnuplot put a header.
    pub comment: Vec<Cell>,
}

pub fn split(text: &str) -> Result<Records, Fault> {
    let (masked, comment) = mask(text);
    let separator = separator(&masked);
    let rows = if separator == b' ' { spaced(&masked)? } else { delimited(&masked, separator)? };
    Ok(Records { rows, separator, comment })
}

/// Replaces the lines that are no rows with line feeds, which keeps all offsets. Also returns
/// [`Records::comment`].
fn mask(text: &str) -> (String, Vec<Cell>) {
    let (mut masked, mut comment) = (String::with_capacity(text.len()), "");
    let mut has_numbers = false;
    for piece in text.split_inclusive(is_line_end) {
        cancel::poll();
        let line = piece.trim_end_matches(is_line_end);
        let start = line.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let is_rule = start.len() > 2 && start.chars().all(|c| "-=+|: ".contains(c));
        let is_comment = is_comment(start) || start.starts_with('%');
        let is_marker = start.starts_with("```") || start.starts_with("sep=");
        let kept = if is_rule || is_comment || is_marker { "" } else { line };
        has_numbers |= kept.contains(|c: char| c.is_ascii_digit());
        if is_comment && !has_numbers {
            comment = &start[1..];
        }
        masked.push_str(kept);
        masked.extend(std::iter::repeat_n('\n', piece.len() - kept.len()));
    }
    let words = comment.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty());
    (masked, words.take(SAMPLE).map(|word| Cell::new(0, word)).collect())
}

fn is_comment(text: &str) -> bool {
    text.starts_with('#') && !number::starts_with_cell_error(text)
}

/// The separator that splits a number off the most lines.
fn separator(text: &str) -> u8 {
    let lines: Vec<&str> = text.lines().filter(|it| !it.trim().is_empty()).take(SAMPLE).collect();
    let splits = |line: &str, separator: u8| {
        let line = if separator == b' ' { line.trim() } else { line };
        let is_mark = |c: char| match separator {
            b' ' => is_blank(c),
            _ => c == char::from(separator),
        };
        let is_number = |field: &str| number::read(field.trim().trim_matches('"')).is_some();
        // The first row of a labelled triangle has no comma yet.
        if separator == b',' && line.split_once(": ").is_some_and(|parts| is_number(parts.1)) {
            return true;
        }
        // Only in Markdown do bars separate all cells. Elsewhere one bar may follow a row's label.
        (separator != b'|' || line.trim_start().starts_with('|'))
            && line.contains(is_mark)
            && line.split(is_mark).filter(|field| !field.is_empty()).take(SAMPLE).any(is_number)
    };
    let score = |&separator: &u8| lines.iter().filter(|line| splits(line, separator)).count();
    let best = SEPARATORS.into_iter().rev().max_by_key(score);
    best.filter(|best| score(best) > 0).unwrap_or(b',')
}

fn is_blank(c: char) -> bool {
    matches!(c, ' ' | '\t' | '|')
}

fn delimited(text: &str, separator: u8) -> Result<Vec<Row>, Fault> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut record, mut rows, mut count, mut end) = (csv::StringRecord::new(), Vec::new(), 0, 0);
    while reader.read_record(&mut record).map_err(|error| Fault::new(end, error.to_string()))? {
        let start = text.len() - text[end..].trim_start_matches('\n').len();
        end = boundary(text, reader.position().byte() as usize).max(start);
        let raw = text[start..end].trim_end();
        if raw.contains('\n') && !raw.matches('"').count().is_multiple_of(2) {
            return Err(Fault::new(start, "a quote in this row is not closed"));
        }
        let (mut row, mut offset) = (Row::default(), start);
        for field in &record {
            cancel::poll();
            if count == MAX_CELLS {
                return Err(too_many_cells(offset));
            }
            count += 1;
            let is_last = push_field(&mut row, offset, field);
            let is_quoted = text[offset..].starts_with('"');
            let quotes = if is_quoted { 2 + field.matches('"').count() } else { 0 };
            offset = boundary(text, end.min(offset + field.len() + quotes + 1));
            if is_last {
                break;
            }
        }
        // A lone `""` is how a single column shows an empty cell.
        while raw != "\"\"" && row.cells.pop_if(|cell| cell.is_empty()).is_some() {
            row.is_open = separator != b'|';
        }
        rows.extend((!row.cells.is_empty()).then_some(row));
    }
    Ok(rows)
}

/// Adds a field, which may start with the row's label, and returns whether a comment ends it.
fn push_field(row: &mut Row, offset: usize, field: &str) -> bool {
    let is_number = |text: &str| number::read(text.trim()).is_some();
    let commented = field.split_once('#').filter(|parts| is_number(parts.0));
    let mut field = commented.map_or(field, |parts| parts.0);
    // `Unnamed: 0` is a name that pandas gives to a column.
    if row.cells.is_empty()
        && let Some((label, first)) = field.split_once(": ").or(field.split_once(" = "))
        && is_number(first)
        && !label.eq_ignore_ascii_case("unnamed")
    {
        row.cells.push(Cell::new(offset, label));
        (row.is_labelled, field) = (true, first);
    }
    row.cells.push(Cell::new(offset, field));
    commented.is_some()
}

/// The last boundary between characters that is not after `offset`.
fn boundary(text: &str, offset: usize) -> usize {
    (0..=offset.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

fn spaced(text: &str) -> Result<Vec<Row>, Fault> {
    let (mut rows, mut count, mut end) = (Vec::new(), 0, 0);
    for line in text.split_inclusive('\n') {
        end += line.len();
        let (mut row, mut rest) = (Row::default(), line);
        if let Some((label, terms)) = line.split_once(": ")
            && label.trim_start().starts_with(char::is_alphabetic)
            && label.ends_with(|c: char| c.is_ascii_digit())
        {
            // A label such as `Row 3:` is one cell.
            row.cells.push(Cell::new(end - line.len(), label));
            (row.is_labelled, rest) = (true, terms);
        }
        let has_one_bar = line.matches('|').count() == 1;
        while let Some(start) = rest.find(|c: char| !c.is_whitespace() && !"|:=".contains(c)) {
            cancel::poll();
            let is_mark = |c: char| c == ':' || c == '|' && has_one_bar;
            row.is_labelled |= row.cells.len() == 1 && rest[..start].contains(is_mark);
            rest = &rest[start..];
            if is_comment(rest) && !rest.starts_with("###") {
                break;
            } else if count == MAX_CELLS {
                return Err(too_many_cells(end - rest.len()));
            }
            count += 1;
            let closed = rest.strip_prefix('"').and_then(|inner| inner.find('"'));
            let word = rest.split(|c| is_blank(c) || c == '\n').next().unwrap_or(rest);
            let word = closed.map_or(word.trim_end_matches(':'), |length| &rest[..length + 2]);
            let cell = Cell::new(end - rest.len(), word);
            // Words after two numbers are a note, whatever else they hold.
            let is_note = closed.is_none()
                && cell.text().is_some()
                && matches!(&row.cells[..], [.., a, b] if a.is_numeric() && b.is_numeric());
            row.cells.push(cell);
            rest = if is_note { "" } else { &rest[word.len()..] };
        }
        rows.extend(row.cells.iter().any(|cell| !cell.is_empty()).then_some(row));
    }
    Ok(rows)
}
