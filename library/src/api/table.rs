//! The input of guessing.

use super::error::Error;
use polyfleet_coordinator::Error as RunError;
use polyfleet_core::guess::{self, MAX_INDICES, Reading, read_table, read_term};
use std::fmt::{Display, Write};
use std::sync::Arc;

/// The terms of a sequence, or of a table with up to 8 indices.
///
/// Which terms count depends on the field and the cone, so it is [`guess`](crate::api::guess) that
/// reads the table and refuses one with a gap or a contradiction.
#[derive(Clone, Debug)]
pub struct Table {
    /// Terms that are given one by one are written as rows, so that one reader checks all tables.
    text: Arc<[u8]>,
    indices: Option<usize>,
    column: Option<String>,
    matrix: bool,
}

impl Table {
    /// A table in any layout that `polyfleet guess` reads: a list of terms, nested lists, rows
    /// of indices and a term, a triangle, a labelled matrix, or an entry of the OEIS.
    pub fn from_text(text: impl AsRef<[u8]>) -> Self {
        Self { text: text.as_ref().into(), indices: None, column: None, matrix: false }
    }

    /// A table whose rows each start with this many indices, or a list of terms if `indices` is 0.
    /// This is for a text whose layout [`from_text`](Self::from_text) cannot tell.
    ///
    /// # Errors
    ///
    /// It fails if there are more than 8 indices.
    pub fn from_rows(text: impl AsRef<[u8]>, indices: usize) -> Result<Self, Error> {
        if indices > MAX_INDICES {
            return Err(Error::bad_input(format!("a table has at most {MAX_INDICES} indices")));
        }
        Ok(Self { indices: Some(indices), ..Self::from_text(text) })
    }

    /// Takes the terms from the column with this name, or with this number from 1, as `--column`
    /// does.
    ///
    /// ```
    /// use polyfleet::{GuessOptions, Table};
    ///
    /// let text = "n,twos,threes\n0,1,1\n1,2,3\n2,4,9\n3,8,27\n4,16,81";
    /// let found = polyfleet::guess(&Table::from_text(text).column("threes"), &GuessOptions::new())?;
    /// assert_eq!(found.relations(), ["x-3"]);
    /// # Ok::<(), polyfleet::Error>(())
    /// ```
    #[must_use]
    pub fn column(self, name: impl Into<String>) -> Self {
        Self { column: Some(name.into()), ..self }
    }

    /// Reads number j of row i as u(i, j), as `--matrix` does. If the table comes from
    /// [`from_rows`](Self::from_rows) with one index, each row starts with its i.
    #[must_use]
    pub fn matrix(self) -> Self {
        Self { matrix: true, ..self }
    }

    /// The sequence u(0), u(1), … Each term must display as an integer or a fraction.
    ///
    /// # Errors
    ///
    /// It fails if a term is no such number.
    pub fn from_sequence<T: Display>(terms: impl IntoIterator<Item = T>) -> Result<Self, Error> {
        Self::from_terms((0..).map(|index| [index]).zip(terms))
    }

    /// The table with these terms at these indices, which may come in any order.
    ///
    /// ```
    /// use polyfleet::{GuessOptions, Table};
    ///
    /// let grid = (0..6).flat_map(|i| (0..6).map(move |j| ([i, j], (1 << i) * (j + 1))));
    /// let found = polyfleet::guess(&Table::from_terms(grid)?, &GuessOptions::new())?;
    /// assert_eq!(found.relations(), ["x-2", "y^2-2*y+1"]);
    /// # Ok::<(), polyfleet::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It fails if a term does not display as an integer or a fraction, or unless all terms have
    /// the same number of indices, from 1 to 8.
    pub fn from_terms<I: AsRef<[i32]>, T: Display>(
        terms: impl IntoIterator<Item = (I, T)>,
    ) -> Result<Self, Error> {
        let (mut text, mut indices) = (String::new(), None);
        for (index, term) in terms {
            let index = index.as_ref();
            let fault = |cause: &str| Error::bad_input(format!("at {index:?}: {cause}"));
            if index.is_empty() || *indices.get_or_insert(index.len()) != index.len() {
                return Err(fault("all terms must have the same number of indices, at least one"));
            }
            let value = read_term(&term.to_string()).map_err(|cause| fault(&cause))?;
            let row = index.iter().try_for_each(|entry| write!(text, "{entry} "));
            row.and_then(|()| writeln!(text, "{value}")).expect("a string takes any text");
        }
        Self::from_rows(text, indices.unwrap_or(0))
    }

    pub(super) fn read(
        &self,
        characteristic: u64,
        cone: &[Vec<i32>],
    ) -> Result<guess::Table, RunError> {
        let (indices, column, matrix) = (self.indices, self.column.as_deref(), self.matrix);
        read_table(&self.text, Reading { characteristic, indices, column, matrix, cone })
            .map_err(|error| RunError::Usage(error.to_string()))
    }
}
