//! Cancelling a computation from another thread.
//!
//! Each thread of a computation watches one [`Cancellation`], and long loops call [`poll`]. Once it
//! is cancelled, `poll` unwinds the stack up to [`Cancellation::catch`], without a panic message.
//! Rayon carries the unwinding across its threads, so no algorithm needs an error path for it.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

thread_local! {
    static WATCHED: RefCell<Option<Cancellation>> = const { RefCell::new(None) };
}

/// A flag that its clones share. Once set, it stays set.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

/// The computation was cancelled before it ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

impl Cancellation {
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }

    /// The flag that this thread watches, to hand to a thread that it starts.
    pub fn watched() -> Option<Self> {
        WATCHED.with_borrow(Clone::clone)
    }

    /// Makes this thread watch the flag for the rest of its life. A thread pool calls this as each
    /// of its threads starts.
    pub fn watch(&self) {
        WATCHED.set(Some(self.clone()));
    }

    /// Runs `work` on this thread, which watches the flag meanwhile. Panics pass through.
    pub fn catch<T>(&self, work: impl FnOnce() -> T) -> Result<T, Cancelled> {
        let outer = WATCHED.replace(Some(self.clone()));
        let outcome = catch_unwind(AssertUnwindSafe(work));
        WATCHED.set(outer);
        outcome.map_err(|payload| match payload.downcast::<Cancelled>() {
            Ok(cancelled) => *cancelled,
            Err(panic) => resume_unwind(panic),
        })
    }
}

/// Unwinds if this thread's computation is cancelled. It costs about a nanosecond, so a loop should
/// call it wherever a tenth of a second could otherwise pass.
#[inline]
pub fn poll() {
    if WATCHED.with_borrow(|watched| watched.as_ref().is_some_and(Cancellation::is_cancelled)) {
        resume_unwind(Box::new(Cancelled));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rayon::prelude::*;

    #[test]
    fn unwinds_through_a_pool_and_leaves_the_thread_usable() {
        let cancellation = Cancellation::default();
        let watched = cancellation.clone();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2);
        let pool = pool.start_handler(move |_| watched.watch()).build().unwrap();
        let count = |last| {
            let step = |i| {
                if i == last {
                    cancellation.cancel();
                }
                poll();
            };
            cancellation.catch(|| pool.install(|| (0..1000).into_par_iter().map(step).count()))
        };
        assert_eq!(count(1000), Ok(1000));
        assert_eq!(count(500), Err(Cancelled));
        poll();
    }

    #[test]
    #[should_panic(expected = "a fault")]
    fn a_panic_is_no_cancellation() {
        let _ = Cancellation::default().catch(|| panic!("a fault"));
    }
}
