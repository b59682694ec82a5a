//! The slots of learning, whose operations follow each other on one thread.
//!
//! A step of F4 may take other rows with other threads, and all later steps build on its choice. So
//! its record has a random *stamp*, on which all later keys depend. If a step is computed again,
//! what followed its earlier result is never found.

use super::records::unique_number;
use super::slot::{Slot, decode, invalid};
use serde::{Serialize, de::DeserializeOwned};
use std::cell::RefCell;

thread_local! {
    /// The slot that depends on all operations so far.
    static POSITION: RefCell<Slot> = RefCell::default();
}

impl Slot {
    /// Runs `learn` on this thread, with its operations' records below this slot.
    pub fn in_sequence<T>(self, learn: impl FnOnce() -> T) -> T {
        /// Puts the outer position back, also when a cancellation unwinds.
        struct Outer(Slot);
        impl Drop for Outer {
            fn drop(&mut self) {
                POSITION.set(std::mem::take(&mut self.0));
            }
        }
        let _outer = Outer(POSITION.replace(self));
        learn()
    }
}

/// The place of one operation in this thread's sequence.
pub struct Turn(Slot);

impl Turn {
    /// Begins the next operation. That must not happen inside parallel work, which has no order.
    pub fn next(context: &impl Serialize) -> Self {
        POSITION.with_borrow_mut(|position| {
            *position = position.child(context);
            Self(position.clone())
        })
    }

    /// Says that what follows depends on this turn and on `context`, but on no operation since.
    pub fn branch(&self, context: &impl Serialize) {
        POSITION.set(self.0.child(&("branch", context)));
    }

    /// The parent of slots on which no later key depends: those of results that cannot vary, and
    /// of snapshots.
    pub fn slot(&self) -> &Slot {
        &self.0
    }

    /// As [`Slot::recall`], for a result that may vary.
    pub fn recall<R: DeserializeOwned, T>(
        &self,
        mut restore: impl FnMut(R) -> Option<T>,
    ) -> Option<T> {
        self.recall_with_supplement(|result, _| restore(result).or_else(invalid))
    }

    /// The same for a result that needs a record in the slot that [`Self::record`] has returned. A
    /// kill may come between the two, so a refusal is no reason for a warning.
    pub fn recall_with_supplement<R: DeserializeOwned, T>(
        &self,
        mut restore: impl FnMut(R, &Slot) -> Option<T>,
    ) -> Option<T> {
        self.0.recall_bytes(|bytes| {
            let (stamp, result) = decode(bytes).or_else(invalid)?;
            restore(result, &self.supplement(stamp)).inspect(|_| self.end(stamp))
        })
    }

    /// Records a result that may vary, and returns a slot for a supplement to it.
    pub fn record<R: Serialize>(&self, result: impl FnOnce() -> R) -> Slot {
        if !self.0.is_kept() {
            return Slot::default();
        }
        let stamp = unique_number();
        self.0.record(|| (stamp, result()));
        self.end(stamp);
        self.supplement(stamp)
    }

    fn supplement(&self, stamp: u64) -> Slot {
        self.0.child(&("supplement", stamp))
    }

    fn end(&self, stamp: u64) {
        POSITION.set(self.0.child(&("after", stamp)));
    }
}
