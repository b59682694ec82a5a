//! A count of the work that F4 has done, and a limit on it.

use super::Groebner;
use crate::job::JobError;
use crate::kernel::LANES;
use crate::trace::Step;
use serde::{Deserialize, Serialize};

/// A column counts as this many words, since its monomial is stored and hashed.
pub(super) const COLUMN_WORDS: u64 = 16;
/// The words of a step that takes about 3 GB. Cutting a smaller one costs more time than it is worth.
pub(super) const STEP_BUDGET: u64 = 1 << 29;
/// Symbolic preprocessing spends the time of this many multiply-adds on a word of a step.
const WORD_PRODUCTS: u64 = 40;

/// An amount of time and memory, in counts that no machine changes.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Work {
    /// The time, in multiply-adds at the kernel's dense rate.
    pub products: u64,
    /// The size of the largest step, in words of 32 bits.
    pub step_words: u64,
}

impl Work {
    pub const UNLIMITED: Self = Self { products: u64::MAX, step_words: u64::MAX };

    /// The work of a step of which `useful` rows are reduced.
    pub(super) fn of(step: &Step, useful: usize) -> Self {
        let step_words = step.maps.len() as u64 + COLUMN_WORDS * step.columns() as u64;
        let rows = (useful + LANES) as u64;
        let for_each_row = step.products() / step.rows.len().max(1).next_multiple_of(LANES) as u64
            + rows * u64::from(step.free_columns);
        let products = for_each_row.saturating_mul(rows).saturating_add(WORD_PRODUCTS * step_words);
        Self { products, step_words }
    }
}

impl Groebner {
    /// Counts the work of a step, and fails if that passes the limit.
    pub(super) fn count_work(&mut self, work: Work) -> Result<(), JobError> {
        self.work.products = self.work.products.saturating_add(work.products);
        self.work.step_words = self.work.step_words.max(work.step_words);
        if self.work.products > self.limit.products { Err(over_limit()) } else { Ok(()) }
    }

    /// The most words that the next step may have.
    pub(super) fn most_step_words(&self) -> u64 {
        let left = self.limit.products.saturating_sub(self.work.products);
        self.limit.step_words.min(left / WORD_PRODUCTS)
    }
}

pub(super) fn over_limit() -> JobError {
    JobError::Failed("F4 passed the limit on its work".into())
}
