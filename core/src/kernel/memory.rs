//! Hints that hide the latency of memory.

use crate::cancel;
use rayon::prelude::*;

/// Zeroing gigabytes takes seconds, so [`zeros`] polls after this many values.
const ZEROED_AT_ONCE: usize = 1 << 20;
/// A thread is not worth waking for fewer values.
const LEAST_SHARED: usize = 1 << 14;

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

/// Allocates zeros, on huge pages where Linux gives them, since a reduction visits the columns of a
/// long matrix in no order.
pub fn zeros<T: Default + Send>(length: usize) -> Vec<T> {
    let mut values = Vec::new();
    extend_with_zeros(&mut values, length, 1);
    values
}

/// Lengthens `values` with zeros, on the current rayon pool unless `threads` is 1. A long vector
/// grows onto huge pages, which fault in faster.
pub fn extend_with_zeros<T: Default + Send>(values: &mut Vec<T>, length: usize, threads: usize) {
    if length > values.capacity() {
        values.reserve(length - values.len());
        advise_huge_pages(values);
    }
    while values.len() < length {
        cancel::poll();
        match ZEROED_AT_ONCE.min(length - values.len()) {
            more if threads == 1 || more < 2 * LEAST_SHARED => {
                values.resize_with(values.len() + more, T::default)
            }
            more => values.par_extend(
                (0..more).into_par_iter().with_min_len(LEAST_SHARED).map(|_| T::default()),
            ),
        }
    }
}

/// The advice covers all pages of the vector. Advice on a part would split its mapping, which could
/// then grow only by a copy.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
fn advise_huge_pages<T>(values: &mut Vec<T>) {
    #[cfg(target_os = "linux")]
    if values.capacity() * size_of::<T>() >= 2 << 20 {
        let start = values.as_mut_ptr().cast::<u8>();
        // SAFETY: `sysconf` only reads a setting. The advice changes no content, whoever else uses
        // the first and the last page.
        unsafe {
            let before = start.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let bytes = before + values.capacity() * size_of::<T>();
            libc::madvise(start.wrapping_sub(before).cast(), bytes, libc::MADV_HUGEPAGE);
        }
    }
}
