//! The internal format of the OEIS, in which each line starts with a tag such as `%S A000045`.

use super::Reading;
use super::cell::Cell;
use super::entries::Entries;
use crate::system::{Fault, is_line_end};

/// The tags of the terms. Older entries give absolute values under the second three, and the terms
/// with their signs under the first.
const TERM_TAGS: [&str; 2] = ["VWX", "STU"];

struct Line<'a> {
    tag: char,
    /// The A-number, which may be empty.
    entry: &'a str,
    content: &'a str,
    /// The offset of the content in the text.
    offset: usize,
}

/// Returns `None` unless the text is an entry. Beside rows of numbers, a `%` starts a comment.
pub fn read(text: &str, reading: Reading) -> Option<Result<Entries, Fault>> {
    let (mut lines, mut end) = (Vec::new(), 0);
    for line in text.split_inclusive(is_line_end) {
        end += line.len();
        if line.trim_start().starts_with(|c: char| c.is_ascii_digit()) {
            return None;
        }
        lines.extend(tagged(line, end));
    }
    let has_terms = |line: &Line| line.tag == 'S' && !line.content.starts_with(char::is_alphabetic);
    lines.iter().any(has_terms).then(|| entries(&lines, reading))
}

fn tagged(line: &str, end: usize) -> Option<Line<'_>> {
    let mut rest = line.trim_start_matches([' ', '\t', '\u{feff}']).strip_prefix('%')?.chars();
    let tag = rest.next()?;
    let rest = rest.as_str().strip_prefix(char::is_whitespace)?.trim_start();
    let digits = rest.strip_prefix('A').map(|it| it.bytes().take_while(u8::is_ascii_digit).count());
    let (entry, content) =
        rest.split_at(digits.filter(|&count| count > 0).map_or(0, |count| count + 1));
    let content = content.trim_start();
    Some(Line { tag, entry, content: content.trim_end(), offset: end - content.len() })
}

fn entries(lines: &[Line], reading: Reading) -> Result<Entries, Fault> {
    let with = |tags: &'static str| lines.iter().filter(move |line| tags.contains(line.tag));
    let entry = with("S").next().map_or("", |line| line.entry);
    if let Some(other) = with("S").nth(1).or(with("TUVWXO").find(|line| line.entry != entry)) {
        return Err(Fault::new(other.offset, "a second entry of the OEIS starts here: keep one"));
    } else if reading.column.is_some() || reading.indices.is_some_and(|count| count > 0) {
        return Err(Fault::new(
            0,
            "an entry of the OEIS has no columns of indices or terms to choose",
        ));
    }
    let keyword =
        |word: &str| with("K").find(|line| line.content.split(',').any(|it| it.trim() == word));
    if let Some(line) = keyword("tabf").filter(|_| reading.indices.is_none()) {
        let cause = "this entry is a table whose rows it does not mark: write a row a line and give --matrix, or give --indices 0 for one list of terms";
        return Err(Fault::new(line.offset, cause));
    }
    let is_triangle = reading.matrix || reading.indices.is_none() && keyword("tabl").is_some();
    let first = with("O").flat_map(cells).next();
    let first = first.map_or(Ok(0), |cell| cell.index().ok_or_else(|| cell.no_index()))?;
    let tags = TERM_TAGS[usize::from(with(TERM_TAGS[0]).next().is_none())];
    let (mut entries, mut n, mut k) = (Entries::default(), first, first);
    for cell in with(tags).flat_map(cells) {
        entries.push(&[n, k][..1 + usize::from(is_triangle)], cell)?;
        (n, k) = if is_triangle && k < n { (n, k + 1) } else { (n + 1, first) };
    }
    Ok(entries)
}

fn cells<'a>(line: &'a Line) -> impl Iterator<Item = Cell> + 'a {
    line.content.split_terminator(',').scan(line.offset, |offset, field| {
        let cell = Cell::new(*offset, field);
        *offset += field.len() + 1;
        Some(cell)
    })
}
