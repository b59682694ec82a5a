//! Winograd's inner product, which halves the multiplications:
//!
//! a₀b₀ + a₁b₁ = (a₀ + b₁)(a₁ + b₀) - a₀a₁ - b₀b₁,
//!
//! where a₀a₁ serves a whole row and b₀b₁ a whole column. With IFMA a product is two instructions,
//! the additions run on other units, and a sum of two 51-bit residues still fits a factor.
#![allow(unsafe_op_in_unsafe_fn, reason = "each access rests on what a `Pass` promises")]
#![allow(clippy::needless_range_loop, reason = "closures would lose the instruction set")]

use super::Entry;
use super::arithmetic::Arithmetic;
use super::ifma::{Ifma, Sum};
use super::narrow::Words;
use super::product::{Column, MAX_HEIGHT, Pass, STRIPS};
use std::mem::MaybeUninit;

/// Whether the pass is large enough. In a smaller one, the products a₀a₁ and b₀b₁ cost what the
/// pairing saves.
pub fn pays<E>(pass: &Pass<E>) -> bool {
    pass.rows.len() >= 3 && pass.terms.len() >= 6 && pass.width() >= 6
}

#[inline(always)]
pub unsafe fn multiply<E: Entry>(pass: &Pass<E>) {
    let mut of_rows = [MaybeUninit::<Sum>::uninit(); MAX_HEIGHT];
    for (to, row) in of_rows.iter_mut().zip(pass.rows.clone()) {
        let mut sum = Ifma::start(Ifma::splat(0));
        for [first, second] in pass.terms.as_chunks().0 {
            sum = Ifma::mul_add(
                sum,
                Ifma::load(first.0.add(row), 0),
                Ifma::load(second.0.add(row), 0),
            );
        }
        to.write(Sum { low: Ifma::splat(0).sub(sum.low), high: Ifma::splat(0).sub(sum.high) });
    }
    let of_rows = of_rows.as_ptr().cast();
    let done = strips::<E, 2>(pass, of_rows, 0);
    strips::<E, 1>(pass, of_rows, done);
}

/// Computes all whole strips of N columns from `first`, and returns the first column that is left.
/// `of_rows` has minus the sum of a₀a₁ for each row of the pass.
#[inline(always)]
unsafe fn strips<E: Entry, const N: usize>(
    pass: &Pass<E>,
    of_rows: *const Sum,
    mut first: usize,
) -> usize {
    let mut room = [[(std::ptr::null(), std::ptr::null_mut()); N]; STRIPS];
    let mut of_strips = [[Ifma::start(Ifma::splat(0)); N]; STRIPS];
    while first + N <= pass.width() {
        let strips = pass.strips(first, &mut room);
        for (sums, columns) in of_strips.iter_mut().zip(strips) {
            *sums = of_columns(pass, columns);
        }
        let (mut i, height) = (0, pass.rows.len());
        while i + 4 <= height {
            for (sums, columns) in of_strips.iter().zip(strips) {
                tile::<E, 4, N>(pass, pass.rows.start + i, of_rows.add(i), sums, columns);
            }
            i += 4;
        }
        if i + 2 <= height {
            for (sums, columns) in of_strips.iter().zip(strips) {
                tile::<E, 2, N>(pass, pass.rows.start + i, of_rows.add(i), sums, columns);
            }
            i += 2;
        }
        if i < height {
            for (sums, columns) in of_strips.iter().zip(strips) {
                tile::<E, 1, N>(pass, pass.rows.start + i, of_rows.add(i), sums, columns);
            }
        }
        first += N * strips.len();
    }
    first
}

/// The sum of b₀b₁ for each column.
#[inline(always)]
unsafe fn of_columns<E: Entry, const N: usize>(
    pass: &Pass<E>,
    columns: &[Column<E>; N],
) -> [Sum; N] {
    let mut sums = [Ifma::start(Ifma::splat(0)); N];
    for [first, second] in pass.terms.as_chunks().0 {
        for j in 0..N {
            let b = columns[j].0;
            let (b0, b1) =
                (E::load::<Ifma>(b.add(first.1), 0), E::load::<Ifma>(b.add(second.1), 0));
            sums[j] = Ifma::mul_add(sums[j], b0, b1);
        }
    }
    sums
}

#[inline(always)]
unsafe fn tile<E: Entry, const M: usize, const N: usize>(
    pass: &Pass<E>,
    row: usize,
    of_rows: *const Sum,
    of_columns: &[Sum; N],
    columns: &[Column<E>; N],
) {
    let mut sums = [[of_columns[0]; M]; N];
    for j in 0..N {
        for i in 0..M {
            let (of_row, c) = (*of_rows.add(i), Ifma::load(columns[j].1.add(row + i), 0));
            sums[j][i] = Sum {
                low: of_row.low.sub(of_columns[j].low),
                high: of_row.high.sub(of_columns[j].high).add(c),
            };
        }
    }
    let (pairs, odd) = pass.terms.as_chunks();
    for [first, second] in pairs {
        let mut b = [[Ifma::splat(0); 2]; N];
        for j in 0..N {
            b[j] = [
                E::load::<Ifma>(columns[j].0.add(first.1), 0),
                E::load::<Ifma>(columns[j].0.add(second.1), 0),
            ];
        }
        for i in 0..M {
            let a = [Ifma::load(first.0.add(row + i), 0), Ifma::load(second.0.add(row + i), 0)];
            for j in 0..N {
                sums[j][i] = Ifma::mul_add(sums[j][i], a[0].add(b[j][1]), a[1].add(b[j][0]));
            }
        }
    }
    if let [(a_column, b_row)] = *odd {
        for j in 0..N {
            let b = E::load::<Ifma>(columns[j].0.add(b_row), 0);
            for i in 0..M {
                sums[j][i] = Ifma::mul_add(sums[j][i], Ifma::load(a_column.add(row + i), 0), b);
            }
        }
    }
    for j in 0..N {
        for i in 0..M {
            Ifma::store(columns[j].1.add(row + i), 0, Ifma::reduce(sums[j][i], pass.constants, 0));
        }
    }
}
