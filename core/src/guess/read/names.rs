//! What the words of a header say about its columns.

use super::cell::{Cell, Content};
use super::progression::is_even;

const INDICES: [&str; 10] = ["n", "i", "j", "k", "l", "m", "idx", "col", "column", "position"];
const TERMS: [&str; 12] = [
    "value",
    "values",
    "val",
    "term",
    "terms",
    "count",
    "counts",
    "coefficient",
    "coeff",
    "coef",
    "entry",
    "result",
];
/// These number the rows, so they are an index only where the other indices do not suffice.
const LABELS: [&str; 9] = ["", "#", "id", "no", "nr", "row", "line", "index", "...1"];
const NOTES: [&str; 9] =
    ["note", "notes", "comment", "comments", "remark", "remarks", "source", "status", "date"];
/// A line with one of these is a title, even if it has as many words as there are columns.
const PROSE: [&str; 7] = ["of", "the", "for", "and", "from", "by", "in"];
/// The usual orders of indices. The first is that of the answer.
const ORDERS: [&[&str]; 5] =
    [&["i", "j", "k", "l"], &["n", "k"], &["x", "y", "z"], &["row", "col"], &["row", "column"]];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Index,
    Term,
    Label,
    Note,
    Unknown,
}

pub fn normal(name: &str) -> String {
    let name = name.trim().trim_end_matches([',', ';', ':', '.']).trim_matches(['*', '$', '`']);
    name.to_lowercase().replace('（', "(").replace('）', ")")
}

pub fn role(name: &str) -> Role {
    let name = normal(name);
    let is_among = |words: &[&str]| words.contains(&name.as_str());
    if is_among(&INDICES) {
        Role::Index
    } else if is_among(&TERMS) || arguments(&name).is_some() {
        Role::Term
    } else if is_among(&LABELS) || name.starts_with("unnamed") {
        Role::Label
    } else if is_among(&NOTES) {
        Role::Note
    } else {
        Role::Unknown
    }
}

/// Whether the cell names an index or the terms.
pub fn is_known(cell: &Cell) -> bool {
    matches!(role(&cell.name()), Role::Index | Role::Term)
}

pub fn is_prose(cells: &[Cell]) -> bool {
    cells.iter().any(|cell| PROSE.contains(&normal(&cell.name()).as_str()))
}

/// The indices in a name such as `a(n)`, `t[n,k]` or `f_n`. A unit, as in `length (m)`, is none.
fn arguments(name: &str) -> Option<Vec<&str>> {
    let (function, rest) = name.split_once(['(', '[', '_'])?;
    let indices: Vec<&str> =
        rest.trim_matches([')', ']', '{', '}']).split(',').map(str::trim).collect();
    let is_short = function.chars().count() == 1 || rest.ends_with([')', ']']);
    let is_index = |index: &&str| INDICES.contains(index) || ["x", "y", "z"].contains(index);
    (is_short && function.ends_with(char::is_alphanumeric) && indices.iter().all(is_index))
        .then_some(indices)
}

/// The place of each of the `indices` in u(…), if the names say it. Columns that come before their
/// terms keep their order, unless that contradicts the name of the terms or the answer's i, j, k.
pub fn ranks(indices: &[String], term: &str, is_term_first: bool) -> Option<Vec<usize>> {
    let rank_by = |order: &[&str]| -> Option<Vec<usize>> {
        let order = order.get(..indices.len())?;
        indices.iter().map(|name| order.iter().position(|it| *it == normal(name))).collect()
    };
    let usual = if is_term_first { &ORDERS[..] } else { &ORDERS[..1] };
    let stated = arguments(&normal(term)).and_then(|order| rank_by(&order));
    stated.or_else(|| usual.iter().find_map(|order| rank_by(order)))
}

/// Joins the pieces into which an unquoted `T(n,k)` falls.
pub fn joined(cells: &[Cell]) -> Vec<Cell> {
    let (mut names, mut is_open): (Vec<Cell>, bool) = (Vec::new(), false);
    for cell in cells {
        let piece = cell.name();
        match names.last_mut().map(|last| &mut last.content) {
            Some(Content::Text(name)) if is_open => {
                name.truncate(name.trim_end_matches(',').len());
                name.extend([",", piece.as_str()]);
            }
            _ => names.push(cell.clone()),
        }
        is_open = (is_open || piece.contains(['(', '（'])) && !piece.contains([')', '）']);
    }
    names
}

/// The header of a matrix, such as `n\k,0,1,2` or `V1,V2,V3`.
pub struct Numbered {
    /// Whether the first cell stands above the labels of the rows.
    pub has_corner: bool,
    pub labels: Vec<i32>,
}

pub fn numbered(header: &[Cell]) -> Option<Numbered> {
    let first = header.first()?;
    let has_corner = first.label().is_none() || role(&first.name()) == Role::Label;
    let cells = &header[usize::from(has_corner)..];
    let labels: Vec<i32> = cells.iter().map(Cell::label).collect::<Option<_>>()?;
    let is_series = first.is_empty() && labels == [0];
    (is_series || is_even(&labels)).then_some(Numbered { has_corner, labels })
}
