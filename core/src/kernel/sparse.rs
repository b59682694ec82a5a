//! Products with sparse rows: scattering them into an accumulator, and gathering along them.
#![allow(unsafe_op_in_unsafe_fn, reason = "pointers come from references; see `Operation::run`")]
#![allow(clippy::needless_range_loop, reason = "closures would lose the instruction set")]

use super::arithmetic::{Arithmetic, Constants, Operation};
use super::small::{SmallScatter, finish_shorts};
use super::{Entry, Field, LANES, Lanes, Packing, zeros};

/// How many marks [`Accumulator::next_touched`] tests at once.
const MARKS_AT_ONCE: usize = 32;

/// One vector of rows, with a sum for each column. A sum is reduced only when it is taken, and each
/// column that may not be zero is marked, so the cost follows the terms and not the columns.
pub struct Accumulator {
    /// The sums, as [`Arithmetic::suspend`] leaves them.
    sums: Vec<Lanes>,
    /// A byte for each column, since setting neighbouring bits would chain the stores.
    marks: Vec<u8>,
    pub packing: Packing,
}

impl Accumulator {
    pub fn new(columns: usize, packing: Packing) -> Self {
        Self { sums: zeros(columns), marks: vec![0; columns + MARKS_AT_ONCE], packing }
    }

    /// The sums and as many marks, so that one check of an index serves both.
    #[inline(always)]
    pub(super) fn sums_and_marks(&mut self) -> (&mut [Lanes], &mut [u8]) {
        let marks = &mut self.marks[..self.sums.len()];
        (&mut self.sums, marks)
    }

    /// The first of `columns` that has been added to since it was last taken.
    #[inline]
    pub fn next_touched(&self, columns: std::ops::Range<usize>) -> Option<usize> {
        columns
            .clone()
            .step_by(MARKS_AT_ONCE)
            .find_map(|first| {
                let (words, _) = self.marks[first..first + MARKS_AT_ONCE].as_chunks();
                let words: [u64; MARKS_AT_ONCE / 8] =
                    std::array::from_fn(|i| u64::from_le_bytes(words[i]));
                (words.iter().fold(0, |any, word| any | word) != 0).then_some(())?;
                let word = words.iter().position(|&word| word != 0)?;
                Some(first + 8 * word + words[word].trailing_zeros() as usize / 8)
            })
            .filter(|column| *column < columns.end)
    }

    /// Clears a column, and returns its residues unless they are all zero.
    #[inline]
    pub fn take(&mut self, field: &Field, column: usize) -> Option<Lanes> {
        if std::mem::take(&mut self.marks[column]) == 0 {
            return None;
        }
        let mut value = std::mem::take(&mut self.sums[column]);
        match self.packing {
            Packing::Entries => field.run(Finish(&mut value)),
            Packing::Shorts => value = finish_shorts(value, field.modulus(0).get() as u16),
            Packing::Bits => {}
        }
        (value.0.iter().fold(0, |any, lane| any | lane) != 0).then_some(value)
    }

    /// Adds Σ `factors[k]`·`values[offsets[k] + j]` to the column `columns[j]`, for each j.
    #[inline]
    pub fn add<E: Entry>(
        &mut self,
        field: &Field,
        columns: &[u32],
        factors: &[Lanes],
        values: &[E],
        offsets: &[usize],
    ) {
        let scatter = Scatter { to: self, columns, factors, values, offsets };
        match scatter.to.packing {
            Packing::Entries => field.run(scatter),
            _ => field.run(SmallScatter(scatter)),
        }
    }
}

impl Field {
    /// The depth of a product up to which scattering is faster than [`Self::add_product`]. It is
    /// low where a sum must be reduced to be stored.
    pub fn most_scattered_depth(&self) -> usize {
        if self.stores_sums() { 32 } else { 4 }
    }

    /// Sets each `sums[k]` to Σ `vectors[columns[j]]`·`values[offsets[k] + j]`.
    #[inline]
    pub fn gather<E: Entry>(
        &self,
        sums: &mut [Lanes],
        vectors: &[Lanes],
        columns: &[u32],
        values: &[E],
        offsets: &[usize],
    ) {
        self.run(Gather { sums, vectors, columns, values, offsets });
    }
}

/// Turns a suspended sum into its residue.
struct Finish<'a>(&'a mut Lanes);

impl Operation for Finish<'_> {
    #[inline(always)]
    unsafe fn run<A: Arithmetic>(self, constants: &Constants) {
        for part in 0..LANES / A::WIDTH {
            let lane = part * A::WIDTH;
            A::store(self.0, lane, A::reduce(A::resume(A::load(self.0, lane)), constants, lane));
        }
    }
}

pub(super) struct Scatter<'a, E> {
    pub to: &'a mut Accumulator,
    pub columns: &'a [u32],
    pub factors: &'a [Lanes],
    values: &'a [E],
    offsets: &'a [usize],
}

impl<E: Entry> Operation for Scatter<'_, E> {
    #[inline(always)]
    unsafe fn run<A: Arithmetic>(mut self, constants: &Constants) {
        let mut done = 0;
        while done < self.factors.len() {
            done += match (self.factors.len() - done).min(constants.fold_period) {
                1 => self.rows::<A, 1>(done, constants),
                2 => self.rows::<A, 2>(done, constants),
                3 => self.rows::<A, 3>(done, constants),
                _ => self.rows::<A, 4>(done, constants),
            };
        }
    }
}

impl<'a, E: Entry> Scatter<'a, E> {
    /// K rows from `first`, each as long as `columns`, and their factors.
    #[inline(always)]
    pub fn rows_and_factors<const K: usize>(&self, first: usize) -> ([&'a [E]; K], [Lanes; K]) {
        let (mut rows, mut factors) = ([self.values; K], [Lanes::default(); K]);
        for k in 0..K {
            rows[k] = &self.values[self.offsets[first + k]..][..self.columns.len()];
            factors[k] = self.factors[first + k];
        }
        (rows, factors)
    }

    /// Adds K rows from `first`, with their factors in registers, and returns K. That must be at
    /// most the fold period.
    #[inline(always)]
    unsafe fn rows<A: Arithmetic, const K: usize>(
        &mut self,
        first: usize,
        constants: &Constants,
    ) -> usize {
        let (mut factors, mut rows) = ([[A::splat(0); LANES]; K], [std::ptr::null(); K]);
        for k in 0..K {
            rows[k] = self.values[self.offsets[first + k]..][..self.columns.len()].as_ptr();
            for part in 0..LANES / A::WIDTH {
                factors[k][part] = A::load(&self.factors[first + k], part * A::WIDTH);
            }
        }
        // A copy tells the compiler that no store changes the constants.
        let constants = &{ *constants };
        let (sums, marks) = self.to.sums_and_marks();
        for (j, &column) in self.columns.iter().enumerate() {
            let at: *mut Lanes = &mut sums[column as usize];
            let mut results = [A::splat(0); LANES];
            for part in 0..LANES / A::WIDTH {
                let lane = part * A::WIDTH;
                let mut sum = A::resume(A::load(at, lane));
                for k in 0..K {
                    sum = A::mul_add(sum, factors[k][part], E::load::<A>(rows[k].add(j), lane));
                }
                results[part] = A::suspend(sum, constants, lane);
            }
            for part in 0..LANES / A::WIDTH {
                A::store(at, part * A::WIDTH, results[part]);
            }
            marks[column as usize] = 1;
        }
        K
    }
}

struct Gather<'a, E> {
    sums: &'a mut [Lanes],
    vectors: &'a [Lanes],
    columns: &'a [u32],
    values: &'a [E],
    offsets: &'a [usize],
}

impl<E: Entry> Operation for Gather<'_, E> {
    #[inline(always)]
    unsafe fn run<A: Arithmetic>(mut self, constants: &Constants) {
        let mut done = 0;
        while done < self.offsets.len() {
            done += match self.offsets.len() - done {
                1 => self.rows::<A, 1>(done, constants),
                2 => self.rows::<A, 2>(done, constants),
                3 => self.rows::<A, 3>(done, constants),
                _ => self.rows::<A, 4>(done, constants),
            };
        }
    }
}

impl<E: Entry> Gather<'_, E> {
    /// Computes K sums from `first`, in registers, and returns K.
    #[inline(always)]
    unsafe fn rows<A: Arithmetic, const K: usize>(
        &mut self,
        first: usize,
        constants: &Constants,
    ) -> usize {
        let mut rows = [std::ptr::null(); K];
        for k in 0..K {
            rows[k] = self.values[self.offsets[first + k]..][..self.columns.len()].as_ptr();
        }
        let (mut sums, mut room) = ([[A::start(A::splat(0)); LANES]; K], constants.fold_period);
        for (j, &column) in self.columns.iter().enumerate() {
            let vector: *const Lanes = &self.vectors[column as usize];
            if room == 0 {
                for k in 0..K {
                    for part in 0..LANES / A::WIDTH {
                        let suspended = A::suspend(sums[k][part], constants, part * A::WIDTH);
                        sums[k][part] = A::resume(suspended);
                    }
                }
                room = constants.fold_period;
            }
            room -= 1;
            for k in 0..K {
                for part in 0..LANES / A::WIDTH {
                    let lane = part * A::WIDTH;
                    let (a, b) = (A::load(vector, lane), E::load::<A>(rows[k].add(j), lane));
                    sums[k][part] = A::mul_add(sums[k][part], a, b);
                }
            }
        }
        for k in 0..K {
            for part in 0..LANES / A::WIDTH {
                let lane = part * A::WIDTH;
                A::store(
                    &mut self.sums[first + k],
                    lane,
                    A::reduce(sums[k][part], constants, lane),
                );
            }
        }
        K
    }
}
