//! C += A·B, where the columns of A and C, and the rows and columns of B, are picked by index.
#![allow(unsafe_op_in_unsafe_fn, reason = "offsets are checked in `run`, before any tile")]

use super::arithmetic::{Arithmetic, Constants, MAX_DEPTH, Operation};
use super::{Entry, LANES, Lanes};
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

/// A column of A or C is `height` consecutive vectors, from its offset. Entries are residues.
pub struct Product<'a, E> {
    pub height: usize,
    pub c: &'a mut [Lanes],
    /// Distinct.
    pub c_columns: Indices<'a>,
    /// `None` if the columns of A lie in `c`; the product must then leave them as they are.
    pub a: Option<&'a [Lanes]>,
    pub a_columns: Indices<'a>,
    pub b: Factor<'a, E>,
}

/// At most [`MAX_DEPTH`] terms of each sum.
struct Pass<'a> {
    constants: &'a Constants,
    height: usize,
    /// For each term: its column of A, and the offset of its row of B.
    terms: &'a [(*const Lanes, usize)],
}

impl<E: Entry> Operation for Product<'_, E> {
    #[inline(always)]
    unsafe fn run<A: Arithmetic>(self, constants: &Constants) {
        let Product { height, c, c_columns, a, a_columns, b } = self;
        let (depth, width) = (b.rows.count, b.columns.count);
        assert!(a_columns.count == depth && c_columns.count == width);
        let (c_length, c) = (c.len(), c.as_mut_ptr());
        let (a_length, a) = a.map_or((c_length, c.cast_const()), |a| (a.len(), a.as_ptr()));
        let mut terms = [MaybeUninit::<(*const Lanes, usize)>::uninit(); MAX_DEPTH];
        for first in (0..depth).step_by(MAX_DEPTH) {
            let count = MAX_DEPTH.min(depth - first);
            let mut last_row = 0;
            for (term, k) in terms.iter_mut().zip(first..first + count) {
                let (column, row) = (a_columns.at(k), b.rows.at(k));
                assert!(column <= a_length && height <= a_length - column);
                last_row = last_row.max(row);
                term.write((a.add(column), row));
            }
            let terms = std::slice::from_raw_parts(terms.as_ptr().cast(), count);
            let pass = Pass { constants, height, terms };
            let column = |j: usize| {
                let (from, to) = (b.columns.at(j), c_columns.at(j));
                assert!(from < b.values.len() && last_row < b.values.len() - from);
                assert!(to <= c_length && height <= c_length - to);
                (b.values.as_ptr().add(from), c.add(to))
            };
            let mut j = 0;
            while A::MANY_REGISTERS && j + 3 <= width {
                pass.columns::<A, E, 3>([column(j), column(j + 1), column(j + 2)]);
                j += 3;
            }
            while !A::MANY_REGISTERS && j + 4 <= width {
                pass.columns::<A, E, 4>([column(j), column(j + 1), column(j + 2), column(j + 3)]);
                j += 4;
            }
            for j in j..width {
                pass.columns::<A, E, 1>([column(j)]);
            }
        }
    }
}

impl Pass<'_> {
    /// Each of `columns` is a column of B and the matching one of C.
    #[inline(always)]
    unsafe fn columns<A: Arithmetic, E: Entry, const N: usize>(
        &self,
        columns: [(*const E, *mut Lanes); N],
    ) {
        let mut row = 0;
        while (A::MANY_REGISTERS || N == 1) && row + 4 <= self.height {
            self.tile::<A, E, 4, N>(row, &columns);
            row += 4;
        }
        while row + 2 <= self.height {
            self.tile::<A, E, 2, N>(row, &columns);
            row += 2;
        }
        if row < self.height {
            self.tile::<A, E, 1, N>(row, &columns);
        }
    }

    /// M×N sums, kept in registers.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "closures would lose the instruction set")]
    unsafe fn tile<A: Arithmetic, E: Entry, const M: usize, const N: usize>(
        &self,
        row: usize,
        columns: &[(*const E, *mut Lanes); N],
    ) {
        for part in 0..LANES / A::WIDTH {
            let lane = part * A::WIDTH;
            let mut sums = [[A::start(A::splat(0)); M]; N];
            for j in 0..N {
                for i in 0..M {
                    sums[j][i] = A::start(A::load(columns[j].1.add(row + i), lane));
                }
            }
            let mut terms = self.terms;
            loop {
                let (period, rest) = terms.split_at(terms.len().min(self.constants.fold_period));
                for &(a_column, b_row) in period {
                    let mut a = [A::splat(0); M];
                    for i in 0..M {
                        a[i] = A::load(a_column.add(row + i), lane);
                    }
                    for j in 0..N {
                        let b = E::load::<A>(columns[j].0.add(b_row), lane);
                        for i in 0..M {
                            sums[j][i] = A::mul_add(sums[j][i], a[i], b);
                        }
                    }
                }
                if rest.is_empty() {
                    break;
                }
                terms = rest;
                for j in 0..N {
                    for i in 0..M {
                        sums[j][i] = A::fold(sums[j][i], self.constants, lane);
                    }
                }
            }
            for j in 0..N {
                for i in 0..M {
                    let residue = A::reduce(sums[j][i], self.constants, lane);
                    A::store(columns[j].1.add(row + i), lane, residue);
                }
            }
        }
    }
}
