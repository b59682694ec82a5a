//! Finds the header and the body among the rows of a file that was saved as a table.

use super::Reading;
use super::cell::{Cell, Content, Row, Sheet};
use super::names::{self, Role};
use super::progression::{counts_up, has_numbered_rows, is_progression};
use super::records::{self, Records};
use crate::system::Fault;

/// A header is among this many rows above the body, since a row of units may follow it.
const HEADER_ROWS: usize = 3;
/// A last row that starts with one of these is no part of the table.
const FOOTERS: [&str; 6] = ["total", "totals", "sum", "grand total", "...", "…"];

/// Returns `None` if the text is no table of cells, as a list in brackets is not.
pub fn read(text: &str, reading: Reading) -> Result<Option<Sheet>, Fault> {
    let Records { mut rows, separator, comment } = records::split(text)?;
    trim(&mut rows);
    let Some(start) = body_start(&rows) else { return Ok(None) };
    if rows[..=start].iter().flat_map(|row| &row.cells).any(opens_list) {
        return Ok(None);
    }
    let sheet = |header, rows| Some(Sheet { header, rows, is_nested: false });
    for top in (start.saturating_sub(HEADER_ROWS)..=start).rev() {
        let first = start.max(top + 1);
        // Below names for all its cells, a row such as `,0,2` is one whose first index is missing.
        let names_top = |row: &Row| {
            separator != b' ' && row.width() == 0 && row.cells.len() >= rows[top].cells.len()
        };
        if !rows[top.saturating_sub(HEADER_ROWS)..top].iter().any(names_top)
            && let Some(header) = matrix_header(&rows[top], &rows[first..], reading)
        {
            return Ok(sheet(Some(header), rows.split_off(first)));
        }
    }
    let mut body = rows.split_off(start);
    // Numbers just above the body are a spoiled row, or the labelled start of a list.
    if rows.last().is_some_and(|row| row.width() > 0) {
        return Ok(None);
    }
    if separator == b'\t' && is_aligned_by_tabs(&body) {
        body.iter_mut().for_each(|row| row.cells.retain(|cell| !cell.is_empty()));
    }
    let header = header(&rows, &comment, &body, separator == b' ');
    let is_labelled = has_numbered_rows(&body);
    if header.is_none() && !is_labelled && !reading.matrix && lies_sideways(&body) {
        let mut columns = transposed(&body);
        return Ok(sheet(Some(columns.remove(0).cells), columns));
    }
    let is_table =
        header.is_some() || is_labelled || body.len() > 1 && is_plain(&body, separator == b' ');
    Ok(if is_table { sheet(header, body) } else { None })
}

/// Drops a footer, and the empty columns to the left of the table.
fn trim(rows: &mut Vec<Row>) {
    rows.pop_if(|row| FOOTERS.contains(&row.cells[0].name().to_lowercase().as_str()));
    let margin = |row: &Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
    let is_title = |row: &&Row| row.width() == 0 && row.cells.len() <= margin(row) + 1;
    let margin = rows.iter().filter(|row| !is_title(row)).map(margin).min().unwrap_or(0);
    for row in rows {
        row.cells.drain(..margin.min(row.cells.len() - 1));
    }
}

/// The first row that has a value in the column where a typical row has its first.
fn body_start(rows: &[Row]) -> Option<usize> {
    let firsts = rows.iter().filter_map(|row| row.cells.iter().position(Cell::is_numeric));
    let mut firsts: Vec<usize> = firsts.collect();
    firsts.sort_unstable();
    let column = *firsts.get(firsts.len().saturating_sub(1) / 2)?;
    rows.iter().position(|row| match row.cells.get(column).map(|cell| &cell.content) {
        None | Some(Content::Text(_)) => false,
        Some(Content::Empty) => row.width() > 0,
        Some(_) => true,
    })
}

fn opens_list(cell: &Cell) -> bool {
    cell.text().is_some_and(|it| it.matches(['[', '{']).count() > it.matches([']', '}']).count())
}

/// The cells of `top`, with a corner, if its numbers label the columns of `body`.
fn matrix_header(top: &Row, body: &[Row], reading: Reading) -> Option<Vec<Cell>> {
    let widest = body.iter().map(Row::width).max().filter(|_| top.width() > 0)?;
    let mut header = names::joined(&top.cells);
    let numbered = names::numbered(&header)?;
    let labels = || body.iter().map(|row| row.cells[0].label());
    if !numbered.has_corner {
        // pandas prints no corner, so its header is one cell short.
        let is_short = header.len() > 1 && body.iter().all(|row| row.width() == header.len() + 1);
        let is_default = counts_up(numbered.labels.iter().copied().map(Some));
        header.insert(0, Cell::new(top.offset(), ""));
        return (is_short && is_default && counts_up(labels())).then_some(header);
    }
    let is_corner = matches!(names::role(&header[0].name()), Role::Label | Role::Index);
    let differ = labels().zip(labels().skip(1)).all(|(above, below)| above != below);
    let has_labels = differ && is_progression(labels())
        || is_corner && reading.matrix
        || header[0].is_empty() && body.len() == 1 && body[0].index(0).is_some();
    let fits = widest <= header.len() || header[0].name().contains(['\\', '/']);
    let has_corner = header[0].is_empty() || header[0].text().is_some();
    (has_corner && has_labels && fits).then_some(header)
}

/// Whether each row is a name and its numbers, as in `n,0,1,2` above `value,1,1,2`.
fn lies_sideways(body: &[Row]) -> bool {
    let is_name = |cell: &Cell| cell.text().is_some_and(|it| it.contains(char::is_alphabetic));
    let is_named =
        |(at, row): (usize, &Row)| is_name(&row.cells[0]) || at == 0 && row.cells[0].is_empty();
    let widest = body.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    // This bounds the empty cells that transposing adds.
    let is_dense = body.len() * widest <= 2 * body.iter().map(|row| row.cells.len()).sum::<usize>();
    let is_long = body.iter().any(|row| row.width() > body.len().max(3));
    body.len() > 1 && is_long && is_dense && body.iter().enumerate().all(is_named)
}

fn transposed(rows: &[Row]) -> Vec<Row> {
    let column =
        |at| Row { cells: rows.iter().map(|row| row.cell(at)).collect(), ..Row::default() };
    (0..rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)).map(column).collect()
}

/// Whether runs of tabs line up the same number of numbers in each row.
fn is_aligned_by_tabs(body: &[Row]) -> bool {
    let count = |row: &Row| row.cells.iter().filter(|cell| cell.is_numeric()).count();
    let first = count(&body[0]);
    body.iter().any(|row| row.width() != body[0].width())
        && body.iter().all(|row| row.cells[0].is_numeric() && count(row) == first)
}

/// The row of `above`, or else the comment, that names the columns of `body`.
fn header(above: &[Row], comment: &[Cell], body: &[Row], is_spaced: bool) -> Option<Vec<Cell>> {
    let has_words =
        |row: &&Row| row.cells.iter().any(|it| it.name().contains(char::is_alphanumeric));
    let rows =
        above.iter().rev().take(HEADER_ROWS).filter(|row| row.width() == 0).filter(has_words);
    let comment = Some(names::joined(comment));
    let comment = comment.filter(|words| !words.is_empty() && words.iter().all(names::is_known));
    let candidates = rows.map(|row| names::joined(&row.cells)).chain(comment);
    let fitting = candidates.filter_map(|cells| fitted(cells, body, is_spaced));
    fitting.min_by_key(|cells| !cells.iter().any(names::is_known))
}

/// The names, one for each column of `body`, unless they are more likely a title.
fn fitted(mut cells: Vec<Cell>, body: &[Row], is_spaced: bool) -> Option<Vec<Cell>> {
    let count = cells.len();
    let is_numbered = names::numbered(&cells).is_some();
    let is_known = is_numbered || cells.iter().any(names::is_known);
    let mostly =
        |is: &dyn Fn(&Row) -> bool| 2 * body.iter().filter(|row| is(row)).count() > body.len();
    let ends_in_notes = names::role(&cells.last()?.name()) == Role::Note;
    let is_short =
        mostly(&|row| row.width() == count + 1 || ends_in_notes && row.cells.len() == count + 1);
    if is_spaced && names::is_prose(&cells) {
        return None;
    } else if is_known
        && count > 1
        && is_short
        && counts_up(body.iter().map(|row| row.cells[0].label()))
    {
        // R and pandas print no name above the labels of the rows.
        cells.insert(0, Cell::new(cells[0].offset, ""));
        return Some(cells);
    }
    let fits = match (is_known && count > 1, is_spaced) {
        (true, true) if !is_numbered => {
            mostly(&|row| row.width() == count || row.cells.len() == count)
        }
        (true, _) => mostly(&|row| row.width() <= count),
        (false, true) => body.iter().all(|row| row.width() == count),
        (false, false) => body.iter().all(|row| row.width() <= count),
    };
    // A title above one column may start a list, which has a syntax of its own.
    (fits && (count > 1 || is_plain(body, true))).then_some(cells)
}

/// Whether rows without a header hold only numbers, and words in columns of their own.
fn is_plain(body: &[Row], is_spaced: bool) -> bool {
    let mut has_numbers = vec![false; body.iter().map(|row| row.cells.len()).max().unwrap_or(0)];
    for (column, cell) in body.iter().flat_map(|row| row.cells.iter().enumerate()) {
        has_numbers[column] |= cell.is_numeric();
    }
    let is_word = |text: &str| {
        text.chars().zip(text.chars().skip(1)).any(|(a, b)| a.is_alphabetic() && b.is_alphabetic())
    };
    body.iter().all(|row| {
        row.cells.iter().enumerate().all(|(column, cell)| match &cell.content {
            Content::Empty | Content::Number(_) => true,
            // A line such as `30 terms` is a title, and not a term with its note.
            Content::Text(text) => {
                is_word(text) && !has_numbers[column] && row.width() > usize::from(is_spaced)
            }
            Content::Flawed(_) | Content::Absent(_) => false,
        })
    })
}
