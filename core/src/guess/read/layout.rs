//! Which numbers are indices, and which are terms.

use super::tokens::{Number, Scanned};
use crate::cancel;
use crate::guess::point::MAX_INDEX;
use crate::guess::table::MAX_TERMS;
use crate::guess::{MAX_INDICES, Point};
use crate::system::Fault;
use rug::Rational;
use std::collections::BTreeMap;

/// Wider rows are taken for a wrapped list, unless they have a header.
const MOST_UNNAMED_INDICES: usize = 3;

pub struct Entry {
    pub index: Point,
    pub value: Rational,
    /// The offset in the text at which the term's row starts.
    pub offset: usize,
}

/// Returns the number of indices, and the terms. `stated` is [`super::Reading::indices`].
pub fn entries(
    Scanned { numbers, header }: Scanned,
    stated: Option<usize>,
) -> Result<(usize, Vec<Entry>), Fault> {
    let is_bracketed = numbers.iter().all(|number| number.brackets[0].is_some());
    let row_of =
        |number: &Number| if is_bracketed { number.brackets[0] } else { Some(number.line) };
    let rows: Vec<&[Number]> = numbers.chunk_by(|a, b| row_of(a) == row_of(b)).collect();
    let (indices, places): (usize, Vec<Option<Point>>) =
        match stated.or_else(|| indices(&rows, header, is_bracketed)) {
            Some(indices @ 1..) => (indices, indexed(&rows, indices)?),
            None if is_bracketed && rows.len() > 1 => (2, grid(&rows)?),
            _ => (1, (0..numbers.len()).map(|i| Some(Point::of(&[i as i32]))).collect()),
        };
    let (mut entries, mut start) = (Vec::new(), None);
    for (Number { value, offset, .. }, place) in numbers.into_iter().zip(places) {
        let offset = *start.get_or_insert(offset);
        if let Some(index) = place {
            if entries.len() == MAX_TERMS {
                return Err(Fault::new(offset, format!("a table has at most {MAX_TERMS} terms")));
            }
            entries.push(Entry { index, value, offset });
            start = None;
        }
    }
    Ok((indices, entries))
}

/// How many indices the rows start with, if they look as if they did.
fn indices(rows: &[&[Number]], header: Option<usize>, is_bracketed: bool) -> Option<usize> {
    let mut widths: BTreeMap<usize, usize> = BTreeMap::new();
    rows.iter().for_each(|row| *widths.entry(row.len()).or_default() += 1);
    let (width, count) = widths.into_iter().max_by_key(|&(_, count)| count)?;
    let usual = || rows.iter().filter(|row| row.len() == width);
    let is_index = |axis: usize| {
        let values: Vec<i32> = usual().filter_map(|row| index(&row[axis])).collect();
        // Lists that all start with 1 are more likely a triangle of numbers.
        let is_constant = values.windows(2).all(|pair| pair[0] == pair[1]);
        !(is_bracketed && is_constant) && is_progression(values, count)
    };
    let is_named = header == Some(width) && width <= MAX_INDICES + 1;
    let looks_indexed =
        width <= MOST_UNNAMED_INDICES + 1 && count > 1 && (0..width - 1).all(is_index);
    (width > 1 && (is_named || looks_indexed)).then(|| width - 1)
}

/// Whether a column of `count` numbers looks like an index: most of them are among the integers
/// `values`, and most of those are evenly spaced. Two or three values are too few to show a step
/// other than 1.
fn is_progression(mut values: Vec<i32>, count: usize) -> bool {
    let is_mostly_integers = 2 * values.len() > count;
    values.sort_unstable();
    values.dedup();
    let steps = || values.windows(2).map(|pair| pair[1] - pair[0]);
    let Some(least) = steps().min() else { return is_mostly_integers && count > 3 };
    let even = steps().filter(|&step| step == least).count();
    is_mostly_integers && 2 * even > steps().len() && (least == 1 || even > 2)
}

fn index(number: &Number) -> Option<i32> {
    let index = number.value.is_integer().then(|| number.value.numer().to_i32())??;
    (-MAX_INDEX..=MAX_INDEX).contains(&index).then_some(index)
}

/// Gives each term its index, and `None` to each number that is part of an index.
fn indexed(rows: &[&[Number]], indices: usize) -> Result<Vec<Option<Point>>, Fault> {
    let mut places = Vec::new();
    for row in rows {
        cancel::poll();
        if row.len() != indices + 1 {
            let (wanted, found) = (indices + 1, row.len());
            return Err(Fault::new(
                row[0].offset,
                format!(
                    "a row has {wanted} numbers, its indices and its term, and this one has {found} (for a plain list, give --indices 0)"
                ),
            ));
        }
        let coordinate = |number: &Number| {
            let fault = || {
                Fault::new(
                    number.offset,
                    format!("an index is an integer of size at most {MAX_INDEX}"),
                )
            };
            index(number).ok_or_else(fault)
        };
        let coordinates: Vec<i32> =
            row[..indices].iter().map(coordinate).collect::<Result<_, _>>()?;
        places.extend(std::iter::repeat_n(None, indices).chain([Some(Point::of(&coordinates))]));
    }
    Ok(places)
}

/// Gives the indices of a list of lists, in which u(i, j) is term j of list i.
fn grid(rows: &[&[Number]]) -> Result<Vec<Option<Point>>, Fault> {
    if let Some(row) = rows.iter().find(|row| row[0].brackets[1] != rows[0][0].brackets[1]) {
        return Err(Fault::new(
            row[0].offset,
            "lists nest two deep at most; write rows i,j,k,value",
        ));
    }
    let row =
        |(row, i): (&&[Number], i32)| (0..row.len() as i32).map(move |j| Some(Point::of(&[i, j])));
    Ok(rows.iter().zip(0..).flat_map(row).collect())
}
