//! Checkpoints of the change of order in learning. Between two blocks of exchanges a tableau is
//! whole, so the search for a polynomial can start again from there.

use super::tableau::{RowKind, Tableau};
use crate::checkpoint::{Residues, Turn};
use crate::kernel::{Entry, Field, LANES};
use serde::{Deserialize, Serialize};
use std::time::Instant;

/// A tableau on its way to a triangular form, and the diagonal entries that it has given up.
struct Triangulation<E> {
    tableau: Tableau<E>,
    entries: Vec<Vec<E>>,
}

/// Takes a tableau that is whole, with the entries so far, and stores them if it is time.
pub type Snapshots<'a, E> = &'a mut dyn FnMut(&Tableau<E>, &[Vec<E>]);

#[derive(Serialize, Deserialize)]
struct StoredTriangulation {
    kinds: Vec<RowKind>,
    matrix: Residues,
    entries: Vec<Residues>,
}

impl<E: Entry> Tableau<E> {
    /// Runs `work` on this tableau, and returns the entries that it adds. In learning, `work` gets
    /// the last snapshot of an earlier process instead, and is skipped if it has ended there. It
    /// must keep the elements.
    pub(super) fn resumably(
        &mut self,
        field: &Field,
        purpose: &str,
        work: impl FnOnce(&mut Self, &mut Vec<Vec<E>>, Snapshots<E>),
    ) -> Vec<Vec<E>> {
        let mut entries = Vec::new();
        if E::PER_VECTOR != LANES {
            work(self, &mut entries, &mut |_, _| {});
            return entries;
        }
        let turn = Turn::next(&("tableau", purpose, field.modulus(0).get(), self.dimension()));
        let (partial, mut since) = (turn.slot().child(&"snapshot"), Instant::now());
        let finished = turn.recall(|stored| self.restored(field, stored));
        let is_finished = finished.is_some();
        if let Some(earlier) = finished.or_else(|| partial.recall(|s| self.restored(field, s))) {
            (*self, entries) = (earlier.tableau, earlier.entries);
        }
        if !is_finished {
            work(self, &mut entries, &mut |tableau, entries| {
                partial.snapshot(&mut since, || tableau.stored(field, entries));
            });
            turn.record(|| self.stored(field, &entries));
        }
        entries
    }

    fn stored(&self, field: &Field, entries: &[Vec<E>]) -> StoredTriangulation {
        StoredTriangulation {
            kinds: self.kinds.clone(),
            matrix: Residues::of_matrix(field, &self.matrix),
            entries: entries.iter().map(|f| Residues::of(field, f.iter().copied())).collect(),
        }
    }

    /// A later state of this tableau, or `None` if `stored` cannot be one.
    fn restored(&self, field: &Field, stored: StoredTriangulation) -> Option<Triangulation<E>> {
        let StoredTriangulation { kinds, matrix, entries } = stored;
        let entries: Vec<Vec<E>> =
            entries.into_iter().map(|entry| entry.restore(field)).collect::<Option<_>>()?;
        let mut is_free = vec![true; self.dimension()];
        for &column in kinds.iter().flat_map(RowKind::columns) {
            std::mem::take(is_free.get_mut(column as usize)?).then_some(())?;
        }
        let matrix = matrix.into_matrix(field, kinds.len(), self.dimension())?;
        let tableau = Self { matrix, kinds };
        let elements = tableau.element_rows().len();
        // Each entry has taken as many basis vectors as its degree, the last one perhaps not yet.
        let taken: usize = entries.iter().map(|entry| entry.len().saturating_sub(1)).sum();
        let is_sound = matches!(tableau.kinds.first(), Some(RowKind::Chain(_)))
            && elements == self.element_rows().len()
            && tableau.chained() <= self.chained()
            && tableau.chained() + taken >= self.chained()
            && entries.iter().all(|entry| entry.last() == Some(&field.one()));
        is_sound.then_some(Triangulation { tableau, entries })
    }

    /// How many basis vectors the chains have.
    fn chained(&self) -> usize {
        self.kinds.iter().map(|kind| kind.columns().len()).sum()
    }
}
