//! Gives each term of a sheet its index, once the layout is known.

use super::cell::{Cell, Row, Sheet};
use super::layout::Layout;
use super::progression::is_progression;
use super::{Reading, columns, names, number};
use crate::cancel;
use crate::guess::Point;
use crate::guess::point::MAX_INDEX;
use crate::guess::table::MAX_TERMS;
use crate::system::Fault;
use rug::Rational;

pub struct Entry {
    pub index: Point,
    pub value: Rational,
    /// The offset of the term in the text.
    pub offset: usize,
}

/// The terms in the order of the text.
#[derive(Default)]
pub struct Entries {
    /// How many indices each term has.
    pub indices: usize,
    pub all: Vec<Entry>,
}

impl Entries {
    pub fn push(&mut self, index: &[i32], cell: Cell) -> Result<(), Fault> {
        cancel::poll();
        let offset = cell.offset;
        if self.all.len() == MAX_TERMS {
            return Err(Fault::new(offset, format!("a table has at most {MAX_TERMS} terms")));
        } else if let Some(&far) = index.iter().find(|entry| entry.abs() > MAX_INDEX) {
            return Err(Cell::new(offset, &far.to_string()).no_index());
        }
        self.indices = index.len();
        self.all.push(Entry { index: Point::of(index), value: cell.into_term()?, offset });
        Ok(())
    }

    pub fn of(text: &str, sheet: Sheet, layout: Layout, reading: Reading) -> Result<Self, Fault> {
        let mut entries = Self::default();
        match layout {
            Layout::List => entries.list(text, sheet.rows)?,
            Layout::Columns => {
                let (indices, term) = columns::choose(text, &sheet, reading)?;
                entries.columns(sheet.rows, &indices, term)?;
            }
            Layout::Indexed(indices) => {
                refuse_other_widths(text, &sheet.rows, indices + 1)?;
                entries.columns(sheet.rows, &Vec::from_iter(0..indices), indices)?;
            }
            Layout::TwoRows => {
                for (index, term) in sheet.rows[0].cells.iter().zip(&sheet.rows[1].cells) {
                    entries
                        .push(&[index.index().ok_or_else(|| index.no_index())?], term.clone())?;
                }
            }
            Layout::Matrix { is_labelled } => entries.matrix(sheet, is_labelled)?,
        }
        Ok(entries)
    }

    fn list(&mut self, text: &str, rows: Vec<Row>) -> Result<(), Fault> {
        for row in rows {
            number::refuse_zero_groups(text, &row.cells)?;
            // A line may start with the comma that the line before it lacks.
            let is_continued =
                !self.all.is_empty() && row.cells.len() > 1 && row.cells[0].is_empty();
            for cell in row.cells.into_iter().skip(usize::from(is_continued)) {
                self.push(&[self.all.len() as i32], cell)?;
            }
        }
        Ok(())
    }

    /// Without `indices`, the terms count from 0.
    fn columns(&mut self, rows: Vec<Row>, indices: &[usize], term: usize) -> Result<(), Fault> {
        for (row, position) in rows.into_iter().zip(0..) {
            let entry = |&at: &usize| row.index(at).ok_or_else(|| row.cell(at).no_index());
            let index: Vec<i32> = indices.iter().map(entry).collect::<Result<_, _>>()?;
            let position = [position];
            self.push(if index.is_empty() { &position } else { &index }, row.cell(term))?;
        }
        Ok(())
    }

    /// Rows and columns without numbered labels count from 0. An empty cell holds no term, and a
    /// single row or column is a sequence.
    fn matrix(
        &mut self,
        Sheet { header, rows, .. }: Sheet,
        is_labelled: bool,
    ) -> Result<(), Fault> {
        let numbered = header.as_deref().and_then(names::numbered);
        let labels = numbered.map(|it| it.labels);
        let has_numbers = is_progression(rows.iter().map(|row| row.cells[0].label()));
        let is_column = rows.iter().all(|row| row.cells.len() <= 1 + usize::from(is_labelled));
        let axes = if is_column { 0..1 } else { usize::from(rows.len() == 1)..2 };
        if header.is_none() && rows[0].cells[0].is_empty() {
            let cause = "the first field is empty: fill it, or label the rows and columns with indices that count up";
            return Err(Fault::new(rows[0].offset(), cause));
        }
        for (row, position) in rows.into_iter().zip(0..) {
            let first = &row.cells[0];
            let i = match is_labelled && (has_numbers || first.text().is_none()) {
                true => first.label().ok_or_else(|| first.no_index())?,
                false => position,
            };
            let cells = row.cells.into_iter().skip(usize::from(is_labelled));
            for (at, cell) in cells.enumerate().filter(|(_, cell)| !cell.is_empty()) {
                let j = labels.as_ref().map_or(Some(at as i32), |labels| labels.get(at).copied());
                let j = j.ok_or_else(|| {
                    Fault::new(cell.offset, "the header has no label for this column")
                })?;
                self.push(&[i, j][axes.clone()], cell)?;
            }
        }
        Ok(())
    }
}

fn refuse_other_widths(text: &str, rows: &[Row], wanted: usize) -> Result<(), Fault> {
    let Some(row) = rows.iter().find(|row| row.cells.len() != wanted) else { return Ok(()) };
    number::refuse_zero_groups(text, &row.cells)?;
    let found = row.cells.len();
    let cause = format!(
        "a row has {wanted} numbers, its indices and its term, and this one has {found}: add what is missing, or give --indices 0 for a plain list"
    );
    Err(Fault::new(row.offset(), cause))
}
