//! The matrix product, a tile of sums at a time.
#![allow(unsafe_op_in_unsafe_fn, reason = "each access rests on what a `Pass` promises")]
#![allow(clippy::needless_range_loop, reason = "closures would lose the instruction set")]

use super::arithmetic::Arithmetic;
use super::product::{Column, Pass, STRIPS};
use super::{Entry, LANES};

/// Computes a pass in strips as wide as the registers allow, and then the columns that are left.
#[inline(always)]
pub unsafe fn multiply<A: Arithmetic, E: Entry>(pass: &Pass<E>) {
    let done =
        if A::MANY_REGISTERS { strips::<A, E, 3>(pass, 0) } else { strips::<A, E, 2>(pass, 0) };
    strips::<A, E, 1>(pass, done);
}

/// Computes all whole strips of N columns from `first`, and returns the first column that is left.
#[inline(always)]
unsafe fn strips<A: Arithmetic, E: Entry, const N: usize>(
    pass: &Pass<E>,
    mut first: usize,
) -> usize {
    let mut room = [[(std::ptr::null(), std::ptr::null_mut()); N]; STRIPS];
    while first + N <= pass.width() {
        let strips = pass.strips(first, &mut room);
        let mut row = pass.rows.start;
        while row + 4 <= pass.rows.end {
            for columns in strips {
                tile::<A, E, 4, N>(pass, row, columns);
            }
            row += 4;
        }
        if row + 2 <= pass.rows.end {
            for columns in strips {
                tile::<A, E, 2, N>(pass, row, columns);
            }
            row += 2;
        }
        if row < pass.rows.end {
            for columns in strips {
                tile::<A, E, 1, N>(pass, row, columns);
            }
        }
        first += N * strips.len();
    }
    first
}

/// Computes M vectors of rows in N columns, with all M×N sums in registers.
#[inline(always)]
unsafe fn tile<A: Arithmetic, E: Entry, const M: usize, const N: usize>(
    pass: &Pass<E>,
    row: usize,
    columns: &[Column<E>; N],
) {
    for part in 0..LANES / A::WIDTH {
        let lane = part * A::WIDTH;
        let mut sums = [[A::start(A::splat(0)); M]; N];
        for j in 0..N {
            for i in 0..M {
                sums[j][i] = A::start(A::load(columns[j].1.add(row + i), lane));
            }
        }
        let mut terms = pass.terms;
        loop {
            let (period, rest) = terms.split_at(terms.len().min(pass.constants.fold_period));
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
                    sums[j][i] = A::fold(sums[j][i], pass.constants, lane);
                }
            }
        }
        for j in 0..N {
            for i in 0..M {
                A::store(
                    columns[j].1.add(row + i),
                    lane,
                    A::reduce(sums[j][i], pass.constants, lane),
                );
            }
        }
    }
}
