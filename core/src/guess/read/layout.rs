//! Tells a list, columns of indices and terms, and a matrix apart, or names the doubt.

use super::cell::{Cell, Row, Sheet};
use super::names::{self, Numbered, Role};
use super::progression::{column_counts_up, counts_up, has_numbered_rows, is_progression, is_thin};
use super::{Reading, number};
use crate::system::Fault;
use std::collections::BTreeMap;

/// Wider rows are not taken for indices and a term, unless they have a header.
const MOST_UNNAMED_INDICES: usize = 3;
const MATRIX_OR_LIST: &str = "give --matrix if u(i,j) is number j of row i, or --indices 0 if the rows are one list of terms";

pub enum Layout {
    /// The numbers are u(0), u(1), …
    List,
    /// One column holds the terms, and others their indices.
    Columns,
    /// The same, with this many indices at the start of each row and the term after them.
    Indexed(usize),
    /// The first row holds the indices, and the second the terms.
    TwoRows,
    /// Row i holds the terms u(i, j), perhaps after its label.
    Matrix { is_labelled: bool },
}

pub fn choose(text: &str, sheet: &Sheet, reading: Reading) -> Result<Layout, Fault> {
    let Sheet { header, rows, .. } = sheet;
    let has_words = rows.iter().flat_map(|row| &row.cells).any(|cell| cell.text().is_some());
    Ok(match (reading.indices, header) {
        (stated, _) if reading.matrix => {
            Layout::Matrix { is_labelled: stated.map_or_else(|| has_row_labels(sheet), |n| n > 0) }
        }
        _ if reading.column.is_some() => Layout::Columns,
        (Some(0), _) => Layout::List,
        (Some(indices), None) if !has_words => Layout::Indexed(indices),
        (None, Some(header)) if is_matrix(header, rows) => {
            Layout::Matrix { is_labelled: has_row_labels(sheet) }
        }
        (None, None) if has_numbered_rows(rows) => Layout::Matrix { is_labelled: true },
        (None, None) if !has_words => {
            number::refuse_grouped_column(text, rows)?;
            unnamed(sheet, !reading.cone.is_empty())?
        }
        _ => Layout::Columns,
    })
}

fn has_row_labels(Sheet { header, rows, .. }: &Sheet) -> bool {
    let has_corner = |header: &Vec<Cell>| {
        names::numbered(header).is_some_and(|it| it.has_corner)
            || matches!(names::role(&header[0].name()), Role::Label | Role::Index)
    };
    header.as_ref().is_some_and(has_corner)
        || rows.iter().all(|row| row.is_labelled || row.cells[0].text().is_some())
}

/// Whether the header numbers the columns of a matrix. R and pandas also number columns that have
/// no names, and `n,a1,a2` more likely heads two sequences.
fn is_matrix(header: &[Cell], rows: &[Row]) -> bool {
    let Some(Numbered { has_corner, labels }) = names::numbered(header) else { return false };
    let first = usize::from(has_corner);
    let is_default = !has_corner || names::role(&header[0].name()) == Role::Label;
    let is_index = |column| is_progression(rows.iter().map(|row| row.index(column)));
    let indices: Vec<usize> = (first..header.len() - 1).collect();
    let is_indexed = indices.len() <= MOST_UNNAMED_INDICES
        && rows.iter().all(|row| row.width() == header.len())
        && indices.iter().all(|&column| is_index(column))
        && !is_thin(rows, &indices);
    let states_index = header[first].text().is_none_or(|name| name.contains('='));
    labels.len() > 1
        && if is_default {
            !is_indexed
        } else {
            states_index
                || labels.len() > MOST_UNNAMED_INDICES
                || header[0].name().contains(['\\', '/'])
        }
}

/// The layout of rows that hold nothing but numbers.
fn unnamed(Sheet { rows, is_nested, .. }: &Sheet, has_cone: bool) -> Result<Layout, Fault> {
    let widths: Vec<usize> = rows.iter().map(|row| row.cells.len()).collect();
    let doubt = |message: String| Err(Fault::new(rows[0].offset(), message));
    let is_labelled = rows.iter().all(|row| row.is_labelled);
    if rows.len() == 1 || widths.iter().all(|&width| width == 1) {
        if rows.len() > 2
            && !is_nested
            && rows.iter().all(|row| row.is_open)
            && column_counts_up(rows, 0)
        {
            return doubt("these look like indices beside an empty column of terms: if they are the terms, give --indices 0".into());
        }
        return Ok(Layout::List);
    }
    // A few long lines of a list may grow evenly by chance.
    if (widths[0] <= 3 || rows.len() > 4) && [1, 2].iter().any(|&step| has_step(&widths, step)) {
        if !is_nested && !is_labelled && widths[0] > 1 && column_counts_up(rows, 0) {
            return doubt("the first column of this triangle may number its rows: if so give --matrix --indices 1, and if not --matrix".into());
        }
        return Ok(Layout::Matrix { is_labelled });
    }
    let (width, count) = usual_width(&widths);
    if !is_nested && (rows.len(), count) == (2, 2) && width > 3 && is_index_row(rows) {
        return Ok(Layout::TwoRows);
    }
    let indices: Vec<usize> = (0..width - 1).collect();
    let is_index = |&column: &usize| {
        let usual = rows.iter().filter(|row| row.cells.len() == width);
        let values = || usual.clone().map(|row| row.index(column));
        // Lists that all start with 1 are more likely a triangle of numbers.
        let is_constant = values().min() == values().max();
        !(*is_nested && is_constant) && is_progression(values())
    };
    if (1..=MOST_UNNAMED_INDICES).contains(&indices.len())
        && count > 1
        && indices.iter().all(is_index)
    {
        if has_cone || !is_thin(rows, &indices) {
            // Where all rows end in a separator, the column of terms may be an empty one.
            let is_open = !is_nested && count == rows.len() && rows.iter().all(|row| row.is_open);
            return Ok(if is_open { Layout::Columns } else { Layout::Indexed(width - 1) });
        } else if !is_nested && !is_labelled {
            let count = indices.len();
            return doubt(format!(
                "one column tells these rows apart, so they may not have {count} indices: give --indices {count} if they do, --column N --indices 1 if column N is a sequence, or --matrix"
            ));
        }
    }
    if *is_nested || is_labelled {
        return Ok(Layout::Matrix { is_labelled });
    }
    list_doubt(rows, &widths).map_or(Ok(Layout::List), doubt)
}

/// Why rows without indices may be something else than a list that runs over several lines.
fn list_doubt(rows: &[Row], widths: &[usize]) -> Option<String> {
    let (width, count) = usual_width(widths);
    let (last, earlier) = rows.split_last()?;
    // The lines of a list hold fewer terms as these grow, and its last line may have any length.
    let full = &widths[..earlier.len()];
    let rises = widths.windows(2).filter(|pair| pair[0] < pair[1]).count();
    if full.is_sorted() && (rises > 1 || rises == 1 && widths[0] == 1 && rows.len() > 2) {
        return Some(format!(
            "the rows grow, as in a triangle or where commas group thousands: remove such commas, or {MATRIX_OR_LIST}"
        ));
    } else if earlier.iter().all(|row| row.is_open) && !last.is_open {
        return None;
    } else if has_step(widths, -1) && last.cells.len() == 1 {
        return Some(format!("the rows shrink, as in a triangle: {MATRIX_OR_LIST}"));
    }
    let is_nearly_full = count > 2 && count + 1 == rows.len() && last.cells.len() == width;
    if width == 1 || count < rows.len() && !is_nearly_full {
        return None;
    } else if width == 2 && column_counts_up(rows, 1) {
        return Some("the second column counts up, and the first does not: give --column 1 if the terms come before their indices, or --indices 0 if the rows are one list of terms".into());
    }
    let other = if column_counts_up(rows, 0) {
        "if the first column numbers the rows, give --matrix --indices 1, or --column N for the sequence in column N"
    } else if counts_up(rows[0].cells.iter().map(Cell::index)) {
        "if the first row numbers the columns, remove it first"
    } else if rows.len() == 2 && counts_up(last.cells.iter().map(Cell::index)) {
        "if the second row holds the indices, put it first"
    } else {
        "for the terms of one column, give --column N"
    };
    Some(format!(
        "these rows of {width} numbers may be a matrix or a list: {MATRIX_OR_LIST}; {other}"
    ))
}

/// Whether the first of two rows counts up, and the second does not go on counting.
fn is_index_row(rows: &[Row]) -> bool {
    let counts = |rows: &[Row]| counts_up(rows.iter().flat_map(|row| &row.cells).map(Cell::index));
    counts(&rows[..1]) && !counts(rows) && (rows[1].is_open || !rows[0].is_open)
}

/// Whether there are at least three rows, each longer than the last by `step`.
fn has_step(widths: &[usize], step: isize) -> bool {
    widths.len() > 2
        && widths.windows(2).all(|pair| pair[0].checked_add_signed(step) == Some(pair[1]))
}

/// The most frequent width, and the number of rows that have it.
fn usual_width(widths: &[usize]) -> (usize, usize) {
    let mut counts: BTreeMap<usize, usize> = BTreeMap::new();
    widths.iter().for_each(|&width| *counts.entry(width).or_default() += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).unwrap_or((1, 0))
}
