//! Following learning from another thread.
//!
//! The thread that learns reports to one [`Observer`], as it watches one flag of [`crate::cancel`].
//! So no algorithm needs an argument for it, and nothing depends on what it is told.

use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

thread_local! {
    static CURRENT: RefCell<Observer> = RefCell::default();
}

/// Where F4 stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Learning {
    /// The degree of the current step, or of the last one once the basis is complete.
    pub degree: u64,
    /// The critical pairs and the generators that are left, with those of the current step.
    pub pairs: usize,
    /// The rows of the latest matrix, with its reducers.
    pub rows: usize,
    pub columns: usize,
}

/// Where the search for recurrences stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Search {
    /// About how many coefficients the relations that are being tried may have.
    pub size: usize,
    pub degree: usize,
}

#[derive(Default)]
struct Seen {
    search: Option<Search>,
    learning: Option<Learning>,
    dense_rows: Option<usize>,
}

/// The latest reports, which its clones share.
#[derive(Clone, Default)]
pub struct Observer(Arc<Mutex<Seen>>);

/// Dropping this gives the thread its earlier observer back.
#[must_use]
pub struct Observing(Observer);

impl Observer {
    /// Makes this thread report here.
    pub fn observe(&self) -> Observing {
        Observing(CURRENT.replace(self.clone()))
    }

    /// The observer of this thread, to hand to the threads that share its work.
    pub(crate) fn current() -> Self {
        CURRENT.with_borrow(Clone::clone)
    }

    /// It is `None` until F4 has begun.
    pub fn learning(&self) -> Option<Learning> {
        self.seen().learning
    }

    /// It is `None` unless recurrences are being guessed.
    pub fn search(&self) -> Option<Search> {
        self.seen().search
    }

    pub(crate) fn report_search(&self, size: usize, degree: usize) {
        self.seen().search = Some(Search { size, degree });
    }

    /// How many monomials of the staircase lack the last variable, once a finite one is known.
    pub(crate) fn dense_rows(&self) -> Option<usize> {
        self.seen().dense_rows
    }

    pub(crate) fn report_pairs(&self, degree: u64, pairs: usize) {
        let mut seen = self.seen();
        seen.learning = Some(Learning { degree, pairs, ..seen.learning.unwrap_or_default() });
    }

    pub(crate) fn report_matrix(&self, rows: usize, columns: usize) {
        let mut seen = self.seen();
        seen.learning = Some(Learning { rows, columns, ..seen.learning.unwrap_or_default() });
    }

    pub(crate) fn report_dense_rows(&self, rows: usize) {
        self.seen().dense_rows = Some(rows);
    }

    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Observing {
    fn drop(&mut self) {
        CURRENT.set(self.0.clone());
    }
}
