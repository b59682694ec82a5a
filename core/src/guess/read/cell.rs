//! The cells and rows that every layout is read from.

use super::number;
use crate::guess::point::MAX_INDEX;
use crate::guess::table::MAX_TERMS;
use crate::system::Fault;
use rug::Rational;

/// This allows three cells a term, as in `i,j,value`.
pub const MAX_CELLS: usize = 3 * MAX_TERMS;

#[derive(Clone)]
pub enum Content {
    Empty,
    Number(Rational),
    /// A number that cannot be trusted or read, with the reason.
    Flawed(String),
    /// A mark for a value that is not there, such as `NaN`.
    Absent(String),
    Text(String),
}

#[derive(Clone)]
pub struct Cell {
    pub offset: usize,
    pub content: Content,
}

#[derive(Default)]
pub struct Row {
    /// There is at least one cell. Empty cells at the end are left out.
    pub cells: Vec<Cell>,
    /// Whether a separator follows the last cell.
    pub is_open: bool,
    /// Whether a colon or a bar sets the first cell apart.
    pub is_labelled: bool,
}

/// A table without its titles and comments.
pub struct Sheet {
    pub header: Option<Vec<Cell>>,
    /// There is at least one row.
    pub rows: Vec<Row>,
    /// Whether the rows are lists in brackets.
    pub is_nested: bool,
}

impl Cell {
    pub fn new(offset: usize, text: &str) -> Self {
        let text = bare(text);
        let content = match number::read(text) {
            _ if text.is_empty() => Content::Empty,
            _ if number::is_absent(text) => Content::Absent(text.into()),
            Some(Ok(value)) => Content::Number(value),
            Some(Err(cause)) => Content::Flawed(cause),
            None if number::is_formatted(text) => Content::Flawed(number::formatted(text)),
            None => Content::Text(text.into()),
        };
        Self { offset, content }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self.content, Content::Empty)
    }

    /// Whether the cell was meant as a number.
    pub fn is_numeric(&self) -> bool {
        matches!(self.content, Content::Number(_) | Content::Flawed(_))
    }

    pub fn text(&self) -> Option<&str> {
        match &self.content {
            Content::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The cell as the name of a column.
    pub fn name(&self) -> String {
        match &self.content {
            Content::Number(value) => value.to_string(),
            Content::Text(text) | Content::Absent(text) => text.clone(),
            _ => String::new(),
        }
    }

    pub fn index(&self) -> Option<i32> {
        let Content::Number(value) = &self.content else { return None };
        value.is_integer().then(|| value.numer().to_i32())?.filter(is_in_range)
    }

    /// The index that a label such as `3`, `V3`, `k=3` or `[3,]` gives to its row or column.
    pub fn label(&self) -> Option<i32> {
        let Some(text) = self.text() else { return self.index() };
        let text = text.trim_end_matches([']', ')', ',']);
        let stem = text.trim_end_matches(|c: char| c.is_ascii_digit());
        let size = text[stem.len()..].parse().ok().filter(is_in_range)?;
        let is_negative = stem.strip_suffix('-').is_some_and(|it| it.trim_end().ends_with('='));
        Some(if is_negative { -size } else { size })
    }

    pub fn into_term(self) -> Result<Rational, Fault> {
        let cause = match self.content {
            Content::Number(value) => return Ok(value),
            Content::Empty => "a field is empty here, so a term is missing".into(),
            Content::Flawed(cause) => cause,
            Content::Absent(text) | Content::Text(text) => number::no_number(&text),
        };
        Err(Fault::new(self.offset, cause))
    }

    /// The error for a cell that should hold an index and does not.
    pub fn no_index(&self) -> Fault {
        let wanted = format!("an index is an integer of size at most {MAX_INDEX}");
        match self.clone().into_term() {
            Err(fault) if !self.is_empty() => fault,
            Err(_) => Fault::new(self.offset, "a field is empty here, so an index is missing"),
            Ok(_) => Fault::new(self.offset, wanted),
        }
    }
}

impl Row {
    pub fn offset(&self) -> usize {
        self.cells[0].offset
    }

    /// How many cells there are up to the last number.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(Cell::is_numeric).map_or(0, |last| last + 1)
    }

    pub fn index(&self, column: usize) -> Option<i32> {
        self.cells.get(column)?.index()
    }

    /// A copy of the cell in this column, which is empty if the row ends before it.
    pub fn cell(&self, column: usize) -> Cell {
        let empty = || Cell::new(self.cells[self.cells.len() - 1].offset, "");
        self.cells.get(column).cloned().unwrap_or_else(empty)
    }
}

pub fn too_many_cells(offset: usize) -> Fault {
    Fault::new(offset, format!("a table has at most {MAX_CELLS} numbers or other cells"))
}

/// Strips spaces and quotes. A spreadsheet keeps a number as text if it is written `'12` or `="12"`.
fn bare(text: &str) -> &str {
    let text =
        text.trim_matches(|c: char| c.is_whitespace() || "\u{feff}\u{200b}\u{1a}".contains(c));
    let quoted = text.strip_prefix("=\"").or(text.strip_prefix('"'));
    quoted.and_then(|rest| rest.strip_suffix('"')).unwrap_or(text).trim().trim_matches('\'')
}

fn is_in_range(index: &i32) -> bool {
    (-MAX_INDEX..=MAX_INDEX).contains(index)
}
