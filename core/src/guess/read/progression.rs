//! Whether numbers look like indices.

use super::cell::Row;
use crate::cancel;
use rustc_hash::FxHashSet;

/// Whether there are several values, and they ascend in equal steps.
pub fn is_even(values: &[i32]) -> bool {
    let [first, second, ..] = values else { return false };
    first < second && values.windows(2).all(|pair| pair[1] - pair[0] == second - first)
}

/// Whether there are several values, and each is one more than the last.
pub fn counts_up(values: impl Iterator<Item = Option<i32>>) -> bool {
    let values: Option<Vec<i32>> = values.collect();
    values.is_some_and(|values| is_even(&values) && values[1] == values[0] + 1)
}

pub fn column_counts_up(rows: &[Row], column: usize) -> bool {
    counts_up(rows.iter().map(|row| row.index(column)))
}

/// Whether the rows start with labels that count up, such as `n=0:`, `row 0` or `a(0) =`. Before
/// two to four numbers and without a colon, such a word may be a note beside indices and a term.
pub fn has_numbered_rows(rows: &[Row]) -> bool {
    let widest = rows.iter().map(Row::width).max().unwrap_or(0);
    (rows.iter().all(|row| row.is_labelled) || !(3..=5).contains(&widest))
        && counts_up(rows.iter().map(|row| row.cells[0].text().and(row.cells[0].label())))
}

/// Whether a column looks like an index: most of its cells are integers, and most of those are
/// evenly spaced. Two or three values are too few to show a step other than 1.
pub fn is_progression(cells: impl Iterator<Item = Option<i32>>) -> bool {
    cancel::poll();
    let mut count = 0;
    let mut values: Vec<i32> = cells.inspect(|_| count += 1).flatten().collect();
    let is_mostly_integers = 2 * values.len() > count;
    values.sort_unstable();
    values.dedup();
    let steps = || values.windows(2).map(|pair| pair[1] - pair[0]);
    let Some(least) = steps().min() else { return is_mostly_integers && count > 3 };
    let even = steps().filter(|&step| step == least).count();
    is_mostly_integers && 2 * even > steps().len() && (least == 1 || even > 2)
}

/// Whether these columns tell the rows apart. One row in eight may be a repeat.
pub fn is_key(rows: &[Row], columns: &[usize]) -> bool {
    let key = |row: &Row| -> Vec<Option<i32>> {
        cancel::poll();
        columns.iter().map(|&column| row.index(column)).collect()
    };
    !columns.is_empty()
        && 8 * rows.iter().map(key).collect::<FxHashSet<_>>().len() >= 7 * rows.len()
}

/// Whether one of several supposed indices tells the rows apart alone. The terms would then lie on
/// a curve, so another of these columns is more likely a row label or a second sequence.
pub fn is_thin(rows: &[Row], indices: &[usize]) -> bool {
    indices.len() > 1 && rows.len() > 1 && indices.iter().any(|&column| is_key(rows, &[column]))
}
