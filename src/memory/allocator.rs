//! The system's allocator, which measures the process before it could pass a limit.
//!
//! A measurement leaves a *credit* of bytes that may be allocated before the next. Frees earn
//! nothing, so the credit errs on the safe side. A thread pays for its small blocks in one sum, and
//! so seldom touches the shared counter.

use super::limits::Measure;
use super::{exhaustion, gauge};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

/// A thread pays once it owes this many bytes.
const MOST_OWED: usize = 256 << 10;

/// The credit is one part in this many of the free memory. Blocks that other threads have got but
/// not yet written to are in no measurement, and may need the other parts.
const CREDIT_SHARE: u64 = 4;

static CREDIT: AtomicI64 = AtomicI64::new(0);

thread_local! {
    static OWED: Cell<usize> = const { Cell::new(0) };
}

/// It never returns null: where memory runs out, the process ends with a message.
pub struct Allocator;

/// Calls `allocate` for a block that adds `bytes`.
#[inline]
fn checked(bytes: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let owed = OWED.get() + bytes;
    OWED.set(if owed < MOST_OWED { owed } else { 0 });
    if owed >= MOST_OWED {
        pay(owed, bytes);
    }
    let block = allocate();
    if block.is_null() {
        exhaustion::end(None, bytes as u64);
    }
    block
}

#[cold]
fn pay(owed: usize, bytes: usize) {
    if !exhaustion::wait_if_ending(bytes) && CREDIT.fetch_sub(owed as i64, Relaxed) < owed as i64 {
        measure(bytes as u64);
    }
}

/// Renews the credit, or ends the process if `bytes` more cannot be resident. The kernel enforces
/// the other limits itself, and a block may well come from pages that those have counted.
pub fn measure(bytes: u64) {
    let mut least = u64::MAX;
    for reading in gauge::readings_before(bytes) {
        if reading.limit.measure == Measure::Resident && reading.free() <= bytes {
            exhaustion::end(Some(reading), bytes);
        }
        least = least.min(reading.free().saturating_sub(bytes));
    }
    CREDIT.store((least / CREDIT_SHARE) as i64, Relaxed);
}

// SAFETY: each method passes its arguments on to `System`, and returns that one's block.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the contract is the caller's.
        checked(layout.size(), || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the contract is the caller's.
        checked(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // A long block grows in place, unless it has a wide alignment: then it is copied.
        let kept = if layout.align() > align_of::<u128>() { 0 } else { layout.size() };
        // SAFETY: the contract is the caller's.
        checked(size.saturating_sub(kept), || unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the contract is the caller's.
        unsafe { System.dealloc(block, layout) }
    }
}
