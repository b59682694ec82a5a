//! What a step tells the observer of [`crate::progress`].

use super::Groebner;
use crate::progress::Observer;
use crate::trace::Step;

impl Groebner {
    /// Reports the pairs that are left before or after a step of this weight.
    pub(super) fn report_pairs(&self, weight: u64) {
        let pairs = if self.basis.is_unit() { 0 } else { self.pairs.count() };
        Observer::current().report_pairs(weight, pairs);
    }
}

/// Reports the size of a matrix to this thread's observer, from any thread.
pub(super) fn matrices() -> impl Fn(&Step) + Sync {
    let observer = Observer::current();
    move |step| observer.report_matrix(step.rows.len() + step.reducers.len(), step.columns())
}
