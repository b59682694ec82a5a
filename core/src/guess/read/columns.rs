//! Which column holds the terms, and which hold their indices. Names decide first, and then
//! whether the numbers count up.

use super::cell::{Cell, Row, Sheet};
use super::names::{self, Role};
use super::progression::{column_counts_up, is_key, is_progression, is_thin};
use super::{Reading, number};
use crate::guess::MAX_INDICES;
use crate::system::{Fault, quote};

/// This bounds the passes over the rows.
const MAX_COLUMNS: usize = 1024;
/// A message lists this many names.
const LISTED: usize = 6;

struct Column {
    name: String,
    role: Role,
    /// Whether more cells hold numbers than words.
    is_numeric: bool,
}

struct Columns<'a> {
    all: Vec<Column>,
    rows: &'a [Row],
    /// Where errors about whole columns point.
    offset: usize,
}

/// Returns the columns of the indices, in their order, and the column of the terms.
pub fn choose(text: &str, sheet: &Sheet, reading: Reading) -> Result<(Vec<usize>, usize), Fault> {
    let columns = Columns::of(sheet)?;
    let term = match reading.column {
        Some(name) => columns.named(name)?,
        None => columns.term(reading.indices)?,
    };
    columns.refuse_split_terms(text, term)?;
    let mut indices = match reading.indices {
        Some(count) => columns.stated_indices(term, count)?,
        None => columns.indices(term, reading)?,
    };
    let name = |&at: &usize| columns.all[at].name.clone();
    let is_term_first = indices.first().is_some_and(|&first| term < first);
    let named: Vec<String> = indices.iter().map(name).collect();
    if let Some(ranks) = names::ranks(&named, &name(&term), is_term_first) {
        let mut ranked: Vec<_> = ranks.into_iter().zip(indices).collect();
        ranked.sort_unstable();
        indices = ranked.into_iter().map(|(_, at)| at).collect();
    }
    Ok((indices, term))
}

impl<'a> Columns<'a> {
    fn of(Sheet { header, rows, .. }: &'a Sheet) -> Result<Self, Fault> {
        let offset = header.as_ref().map_or(rows[0].offset(), |cells| cells[0].offset);
        let widest = || rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let count = header.as_ref().map_or_else(widest, Vec::len);
        if count > MAX_COLUMNS {
            let cause = format!("a table has at most {MAX_COLUMNS} columns, unless it is a matrix");
            return Err(Fault::new(offset, cause));
        } else if let Some(row) = rows.iter().find(|row| row.width() > count) {
            let cause = format!(
                "the header names {count} columns, and this row has more; does a comma split a number?"
            );
            return Err(Fault::new(row.cells[count].offset, cause));
        }
        let mut balances = vec![0_isize; count];
        for row in rows {
            for (balance, cell) in balances.iter_mut().zip(&row.cells) {
                *balance += isize::from(cell.is_numeric()) - isize::from(cell.text().is_some());
            }
        }
        let column = |(at, balance): (usize, isize)| {
            let name = header.as_ref().map(|cells| cells[at].name());
            let role = name.as_deref().map_or(Role::Unknown, names::role);
            Column { name: name.unwrap_or_default(), role, is_numeric: balance > 0 }
        };
        Ok(Self { all: balances.into_iter().enumerate().map(column).collect(), rows, offset })
    }

    fn select(&self, is_wanted: impl Fn(usize, &Column) -> bool) -> Vec<usize> {
        (0..self.all.len()).filter(|&at| is_wanted(at, &self.all[at])).collect()
    }

    fn numeric(&self, role: Role) -> Vec<usize> {
        self.select(|_, column| column.is_numeric && column.role == role)
    }

    fn is_index(&self, at: usize) -> bool {
        self.rows.len() == 1 || is_progression(self.rows.iter().map(|row| row.index(at)))
    }

    /// The names of these columns, or their numbers from 1 if they have none.
    fn listed(&self, columns: &[usize]) -> String {
        let name = |&at: &usize| match self.all[at].name.as_str() {
            "" => (at + 1).to_string(),
            name => quote(name),
        };
        let names: Vec<String> = columns.iter().take(LISTED).map(name).collect();
        names.join(", ") + if columns.len() > LISTED { ", …" } else { "" }
    }

    fn doubt<T>(&self, message: impl Into<String>) -> Result<T, Fault> {
        Err(Fault::new(self.offset, message.into()))
    }

    /// The column that `--column` means. An exact name wins over another case, and over a number.
    fn named(&self, name: &str) -> Result<usize, Fault> {
        let mut found = self.select(|_, column| column.name == name);
        if found.is_empty() {
            found = self.select(|_, column| names::normal(&column.name) == names::normal(name));
        }
        if found.is_empty() {
            found = self.select(|at, _| name.parse() == Ok(at + 1));
        }
        let (name, all) = (quote(name), self.listed(&self.select(|_, _| true)));
        match found[..] {
            [at] => Ok(at),
            [] => self.doubt(format!("there is no column {name}: the columns are {all}")),
            _ => self.doubt(format!(
                "several columns are named {name}: give --column its number, from 1"
            )),
        }
    }

    fn term(&self, stated: Option<usize>) -> Result<usize, Fault> {
        let (indices, unknown) = (self.numeric(Role::Index), self.numeric(Role::Unknown));
        let mut candidates = self.select(|_, column| column.role == Role::Term);
        // A column `term` that counts up may number the terms of the column beside it.
        let counts = |&at: &usize| indices.is_empty() && column_counts_up(self.rows, at);
        match candidates[..] {
            [at] if !counts(&at) || unknown.iter().all(|&at| self.is_index(at)) => return Ok(at),
            [] | [_] => candidates.extend(&unknown),
            _ => {}
        }
        let has_key = is_key(self.rows, &indices) && stated.is_none_or(|it| it <= indices.len());
        if candidates.is_empty() {
            candidates = indices;
        } else if has_key && candidates.len() > 1 {
            return self.several(&candidates);
        }
        candidates.sort_unstable();
        let irregular: Vec<usize> =
            candidates.iter().copied().filter(|&at| !self.is_index(at)).collect();
        let is_stated =
            stated.is_some_and(|count| count + 1 == self.select(|_, it| it.is_numeric).len());
        match (&irregular[..], candidates.last()) {
            (&[at], _) if self.all[at].role != Role::Index => Ok(at),
            (&[at], _) => self.unless_index(at),
            ([], Some(&last)) => self.unless_index(last),
            (_, Some(&last)) if is_stated => Ok(last),
            (_, Some(_)) => self.several(&irregular),
            (_, None) => self.unread().map_or_else(|| self.doubt("no column holds terms"), Ok),
        }
    }

    fn several(&self, columns: &[usize]) -> Result<usize, Fault> {
        let listed = self.listed(columns);
        self.doubt(format!("the columns {listed} may each hold the terms: choose one with --column, or give --matrix if all do"))
    }

    /// The last column without numbers that is not known to hold something else than terms.
    fn unread(&self) -> Option<usize> {
        self.select(|_, column| !column.is_numeric && column.role == Role::Unknown).pop()
    }

    /// Accepts the column for the terms, unless it is an index whose terms are empty or unreadable.
    fn unless_index(&self, at: usize) -> Result<usize, Fault> {
        let others =
            self.select(|other, it| other != at && it.is_numeric && it.role != Role::Label);
        let is_needed = match others[..] {
            [] => self.rows.len() > 2 && column_counts_up(self.rows, at),
            _ => self.is_index(at) && !is_key(self.rows, &others),
        };
        let is_named = self.all[at].role == Role::Index;
        let is_open = self.all[at].name.is_empty() && self.rows.iter().all(|row| row.is_open);
        match self.unread() {
            // Reading that column reports its first cell.
            Some(unread) if is_needed || is_named => Ok(unread),
            None if is_needed && (is_named || is_open) => self.doubt(format!(
                "the column of terms is empty or missing: if it is column {}, name it with --column",
                self.listed(&[at])
            )),
            _ => Ok(at),
        }
    }

    /// Refuses a term such as `1,597` whose last digits would pass for a note.
    fn refuse_split_terms(&self, text: &str, term: usize) -> Result<(), Fault> {
        if self.all.get(term + 1).is_none_or(|next| next.is_numeric && next.role != Role::Note) {
            return Ok(());
        }
        let is_group = |cell: &Cell| number::is_group(text, cell.offset);
        match self.rows.iter().find(|row| row.cells.get(term + 1).is_some_and(is_group)) {
            Some(row) => Err(number::split_number(text, row.cells[term].offset)),
            None => Ok(()),
        }
    }

    fn stated_indices(&self, term: usize, count: usize) -> Result<Vec<usize>, Fault> {
        let others = self.select(|at, column| at != term && column.is_numeric);
        let with = |is_kept: fn(Role) -> bool| -> Vec<usize> {
            others.iter().copied().filter(|&at| is_kept(self.all[at].role)).collect()
        };
        let pools = [with(|it| it == Role::Index), with(|it| it != Role::Label), others.clone()];
        match pools.iter().find_map(|pool| pool.get(..count)) {
            Some(indices) => Ok(indices.to_vec()),
            None => self.doubt(format!(
                "--indices {count} needs as many columns of numbers beside the terms"
            )),
        }
    }

    /// The columns that are named as indices. While these do not tell the rows apart, those that
    /// look like indices are added, and then a label.
    fn indices(&self, term: usize, reading: Reading) -> Result<Vec<usize>, Fault> {
        let others = self.select(|at, it| at != term && it.is_numeric && it.role != Role::Note);
        let with = |role| others.iter().copied().filter(move |&at| self.all[at].role == role);
        let mut indices: Vec<usize> = with(Role::Index).collect();
        if !is_key(self.rows, &indices) {
            let numbering = with(Role::Term).filter(|&at| column_counts_up(self.rows, at));
            indices.extend(with(Role::Unknown).chain(numbering).filter(|&at| self.is_index(at)));
        }
        if !is_key(self.rows, &indices) {
            // A label that is different in each row would hide two values for one index.
            let is_first = indices.is_empty();
            indices.extend(with(Role::Label).find(|&at| is_first || !is_key(self.rows, &[at])));
        }
        indices.sort_unstable();
        let (listed, count) = (self.listed(&indices), indices.len());
        if count > MAX_INDICES {
            self.doubt(format!(
                "a term has at most {MAX_INDICES} indices: give --indices, or --matrix"
            ))
        } else if reading.cone.is_empty() && is_thin(self.rows, &indices) {
            self.doubt(format!(
                "one of the columns {listed} tells the rows apart, so they may not all be indices: give --indices {count} if they are, or --indices 1 for the first alone"
            ))
        } else if count == 0 && !others.is_empty() && reading.column.is_none() {
            self.doubt("no column counts up as an index does: give --indices 1 if the first is one, or name the terms with --column")
        } else {
            Ok(indices)
        }
    }
}
