//! Hints that hide the latency of memory.

use super::Lanes;
use crate::cancel;

/// Zeroing gigabytes takes seconds, so [`zeros`] polls after this many vectors (64 MiB).
const ZEROED_AT_ONCE: usize = 1 << 20;

/// Asks for the start of `values` to be cached.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub fn prefetch<T>(values: &[T]) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch accesses nothing, and x86-64 always has it.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(values.as_ptr().cast());
    }
}

/// Prefetches the first few cache lines of `values`, after which the processor follows by itself.
#[inline(always)]
pub fn prefetch_start<T>(values: &[T]) {
    values.chunks((64 / size_of::<T>()).max(1)).take(4).for_each(prefetch);
}

/// Allocates zero vectors, on huge pages where Linux gives them, since a reduction visits the
/// columns of a long matrix in no order.
pub fn zeros(length: usize) -> Vec<Lanes> {
    let mut vectors: Vec<Lanes> = Vec::with_capacity(length);
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = vectors.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let bytes = (length * size_of::<Lanes>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if bytes > 0 {
            // SAFETY: the range lies in the allocation, and this advice changes no content.
            unsafe { libc::madvise(start.add(skipped).cast(), bytes, libc::MADV_HUGEPAGE) };
        }
    }
    while vectors.len() < length {
        cancel::poll();
        vectors.resize(length.min(vectors.len() + ZEROED_AT_ONCE), Lanes::default());
    }
    vectors
}
