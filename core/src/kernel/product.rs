//! C += A·B, where the columns of A and C, and the rows and columns of B, are picked by index.

use super::arithmetic::{Arithmetic, Constants, MAX_DEPTH, Operation};
use super::{Entry, Lanes};
use crate::cancel;
use std::mem::MaybeUninit;
use std::ops::Range;

/// A sequence of offsets: `start + stride·i`, for i in a list or counting from zero.
#[derive(Clone, Copy, Debug)]
pub struct Indices<'a> {
    list: Option<&'a [u32]>,
    count: usize,
    start: usize,
    stride: usize,
}

impl<'a> Indices<'a> {
    pub fn list(list: &'a [u32]) -> Self {
        Self { list: Some(list), count: list.len(), start: 0, stride: 1 }
    }

    pub fn range(range: Range<usize>) -> Self {
        Self { list: None, count: range.len(), start: range.start, stride: 1 }
    }

    pub fn times(self, factor: usize) -> Self {
        Self { start: self.start * factor, stride: self.stride * factor, ..self }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn at(&self, i: usize) -> usize {
        self.start + self.stride * self.list.map_or(i, |list| list[i] as usize)
    }
}

/// The matrix whose entry (k, j) is `values[rows.at(k) + columns.at(j)]`.
#[derive(Clone, Copy)]
pub struct Factor<'a, E> {
    pub values: &'a [E],
    pub rows: Indices<'a>,
    pub columns: Indices<'a>,
}

impl<E> Factor<'_, E> {
    pub fn transposed(self) -> Self {
        Self { rows: self.columns, columns: self.rows, ..self }
    }
}

/// The operands of C += A·B. A column of A or C is `height` consecutive vectors, starting at its
/// offset. All entries must be reduced.
pub struct Product<'a, E> {
    pub height: usize,
    pub c: &'a mut [Lanes],
    /// The offsets of the columns of C, which must be distinct.
    pub c_columns: Indices<'a>,
    /// The vectors of A, or `None` if its columns lie in `c`. The product must then leave those
    /// columns as they are.
    pub a: Option<&'a [Lanes]>,
    pub a_columns: Indices<'a>,
    pub b: Factor<'a, E>,
}

/// The most rows that one pass covers, in vectors. Their part of A then stays in the second-level
/// cache.
pub const MAX_HEIGHT: usize = 64;

/// How many strips of columns share a tile's rows of A while those are in the first-level cache.
/// Reading the rows from the second level for each strip would bound the speed.
pub const STRIPS: usize = 4;

/// The most terms for which four rows of A fill half of the first-level cache.
const CACHED_DEPTH: usize = 64;

/// A part of a product with at most [`MAX_DEPTH`] terms in each sum and [`MAX_HEIGHT`] rows.
/// Every column of A, and each that [`Self::strips`] gives, is valid for `rows`.
pub struct Pass<'a, E> {
    pub constants: &'a Constants,
    pub rows: Range<usize>,
    /// For each term: its column of A, and the offset of its row of B.
    pub terms: &'a [(*const Lanes, usize)],
    b: Factor<'a, E>,
    c: *mut Lanes,
    c_columns: Indices<'a>,
    /// A column of C is in bounds if its offset is below this.
    c_bound: usize,
    /// A column of B is in bounds, for every term, if its offset is below this.
    b_bound: usize,
}

/// A column of B, and the matching one of C.
pub type Column<E> = (*const E, *mut Lanes);

impl<E> Pass<'_, E> {
    pub fn width(&self) -> usize {
        self.c_columns.count
    }

    /// The next strips of N columns from `first`, in `room`. A shallow product takes one at a time.
    #[inline(always)]
    pub fn strips<'r, const N: usize>(
        &self,
        first: usize,
        room: &'r mut [[Column<E>; N]; STRIPS],
    ) -> &'r [[Column<E>; N]] {
        let most = if self.terms.len() * self.rows.len() > 4 * CACHED_DEPTH { STRIPS } else { 1 };
        let strips = &mut room[..most.min((self.width() - first) / N)];
        for (i, strip) in strips.iter_mut().enumerate() {
            *strip = self.columns(first + i * N);
        }
        strips
    }

    /// The N columns from `first`. Listed columns lie where the processor cannot guess, so this
    /// also asks for the next N to be cached.
    #[inline(always)]
    fn columns<const N: usize>(&self, first: usize) -> [Column<E>; N] {
        #[cfg(target_arch = "x86_64")]
        if self.c_columns.list.is_some() && self.rows.len() <= 16 {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            for j in first + N..self.width().min(first + 2 * N) {
                let column = self.c.wrapping_add(self.c_columns.at(j));
                // SAFETY: a prefetch accesses nothing, and x86-64 always has it.
                self.rows.clone().for_each(|i| unsafe {
                    _mm_prefetch::<_MM_HINT_T0>(column.wrapping_add(i).cast())
                });
            }
        }
        let mut columns = [(self.b.values.as_ptr(), self.c); N];
        for (j, column) in columns.iter_mut().enumerate() {
            let (from, to) = (self.b.columns.at(first + j), self.c_columns.at(first + j));
            assert!(from < self.b_bound && to < self.c_bound);
            *column = (column.0.wrapping_add(from), column.1.wrapping_add(to));
        }
        columns
    }
}

impl<E: Entry> Operation for Product<'_, E> {
    #[inline(always)]
    unsafe fn run<A: Arithmetic>(self, constants: &Constants) {
        let Product { height, c, c_columns, a, a_columns, b } = self;
        let depth = b.rows.count;
        assert!(a_columns.count == depth && c_columns.count == b.columns.count);
        let bound = |length: usize| (length + 1).saturating_sub(height);
        let (c_bound, c) = (bound(c.len()), c.as_mut_ptr());
        let (a_bound, a) = a.map_or((c_bound, c.cast_const()), |a| (bound(a.len()), a.as_ptr()));
        let mut terms = [MaybeUninit::<(*const Lanes, usize)>::uninit(); MAX_DEPTH];
        let is_reused = height >= 3 && c_columns.count >= 4 * STRIPS;
        let most = if is_reused { CACHED_DEPTH } else { MAX_DEPTH };
        let step = if depth <= most {
            most
        } else {
            depth.div_ceil(depth.div_ceil(most)).next_multiple_of(2)
        };
        for first in (0..depth).step_by(step) {
            let count = step.min(depth - first);
            let mut last_row = 0;
            for (term, k) in terms.iter_mut().zip(first..first + count) {
                let (column, row) = (a_columns.at(k), b.rows.at(k));
                assert!(column < a_bound);
                last_row = last_row.max(row);
                term.write((a.wrapping_add(column), row));
            }
            // SAFETY: the loop above wrote the first `count` terms.
            let terms = unsafe { std::slice::from_raw_parts(terms.as_ptr().cast(), count) };
            let b_bound = b.values.len().saturating_sub(last_row);
            for row in (0..height).step_by(MAX_HEIGHT) {
                cancel::poll();
                let rows = row..height.min(row + MAX_HEIGHT);
                // SAFETY: the columns of A were checked above, and the pass checks the others.
                unsafe {
                    A::multiply(&Pass { constants, rows, terms, b, c, c_columns, c_bound, b_bound })
                };
            }
        }
    }
}
