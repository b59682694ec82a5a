//! Sparse rows over tiny fields, with many more rows to a vector: bits modulo 2, and 16-bit
//! integers modulo the other primes below 2^7.
#![allow(clippy::needless_range_loop, reason = "closures would lose the instruction set")]

use super::arithmetic::{Arithmetic, Constants, Operation};
use super::sparse::Scatter;
use super::{Entry, Field, LANES, Lanes};
use crate::arithmetic::Random;
use rand::Rng;
use std::mem::transmute;

/// How many words of a vector hold bits. More would leave their echelon form as the greater cost.
const BIT_WORDS: usize = 2;
const SHORTS: usize = 4 * LANES;

/// How the vectors of an [`super::Accumulator`] hold their rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// As the field's own entries.
    Entries,
    /// As 16-bit integers. A stored sum is below 2^15, and a factor below p.
    Shorts,
    Bits,
}

impl Packing {
    /// The densest packing for entries of this field.
    pub fn of<E: Entry>(field: &Field) -> Self {
        match field.modulus(0).get() {
            _ if E::PER_VECTOR != LANES => Self::Entries,
            2 => Self::Bits,
            ..128 if field.is_float() => Self::Shorts,
            _ => Self::Entries,
        }
    }

    pub fn rows<E: Entry>(self) -> usize {
        match self {
            Self::Entries => E::PER_VECTOR,
            Self::Shorts => SHORTS,
            Self::Bits => 64 * BIT_WORDS,
        }
    }

    /// The vector that is 1 in one row, and 0 in the others.
    pub fn unit<E: Entry>(self, field: &Field, row: usize) -> Lanes {
        let mut unit = [Lanes::default()];
        match self {
            Self::Entries => E::view_mut(&mut unit)[row] = field.one(),
            Self::Shorts => unit[0] = of_shorts(std::array::from_fn(|i| u16::from(i == row))),
            Self::Bits => unit[0].0[row / 64] = 1 << (row % 64),
        }
        unit[0]
    }

    /// A vector that is random in as many rows as a field's own vectors for `rows` would have.
    pub fn random(self, field: &Field, rows: usize, random: &mut Random) -> Lanes {
        let (mut vector, rows) = ([Lanes::default()], rows.next_multiple_of(LANES));
        match self {
            Self::Entries => field.fill_randomly(&mut vector, random),
            Self::Shorts => {
                let (mut shorts, p) = ([0; SHORTS], field.modulus(0).get() as u16);
                shorts[..rows].fill_with(|| random.random_range(0..p));
                vector[0] = of_shorts(shorts);
            }
            Self::Bits => {
                for (word, first) in vector[0].0.iter_mut().zip((0..rows).step_by(64)) {
                    *word = random.random::<u64>() >> (first + 64).saturating_sub(rows);
                }
            }
        }
        vector[0]
    }

    /// Writes the first rows of a finished vector as the field's own entries.
    #[inline]
    pub fn unpack(self, field: &Field, vector: Lanes, entries: &mut [Lanes]) {
        match self {
            Self::Entries => entries[0] = vector,
            Self::Shorts => {
                let pairs = u64::view_mut(entries).iter_mut().zip(shorts(vector));
                pairs.for_each(|(entry, short)| *entry = f64::from(short).to_bits());
            }
            Self::Bits => {
                let one: u64 = field.one();
                for (i, entry) in u64::view_mut(entries).iter_mut().enumerate() {
                    *entry = one * (vector.0[i / 64] >> (i % 64) & 1);
                }
            }
        }
    }
}

#[inline(always)]
fn shorts(vector: Lanes) -> [u16; SHORTS] {
    // SAFETY: both types are plain integers of the same size.
    unsafe { transmute(vector.0) }
}

#[inline(always)]
fn of_shorts(shorts: [u16; SHORTS]) -> Lanes {
    // SAFETY: both types are plain integers of the same size.
    Lanes(unsafe { transmute::<[u16; SHORTS], [u64; LANES]>(shorts) })
}

/// The residues of stored sums of [`Packing::Shorts`].
#[inline]
pub(super) fn finish_shorts(sums: Lanes, p: u16) -> Lanes {
    // Barrett's quotient is short by at most one.
    let reciprocal = u32::from(u16::MAX / p);
    let rests = shorts(sums).map(|sum| sum - p * ((u32::from(sum) * reciprocal) >> 16) as u16);
    of_shorts(rests.map(|rest| rest.min(rest.wrapping_sub(p))))
}

/// A scatter into vectors of a packing that is not [`Packing::Entries`].
pub(super) struct SmallScatter<'a, E>(pub Scatter<'a, E>);

impl<E: Entry> Operation for SmallScatter<'_, E> {
    #[inline(always)]
    unsafe fn run<A: Arithmetic>(mut self, constants: &Constants) {
        let (p, mut done) = (constants.primes.0[0] as u16, 0);
        let bound = (1 << 15) / p * p;
        let most = usize::from(bound / (p - 1).pow(2));
        while done < self.0.factors.len() {
            done += match ((self.0.factors.len() - done).min(most), p) {
                (4.., 2) => self.bits::<4>(done),
                (_, 2) => self.bits::<1>(done),
                (4.., _) => self.shorts::<4>(done, bound),
                (2.., _) => self.shorts::<2>(done, bound),
                _ => self.shorts::<1>(done, bound),
            };
        }
    }
}

impl<E: Entry> SmallScatter<'_, E> {
    /// Adds K rows from `first` modulo 2, and returns K.
    #[inline(always)]
    fn bits<const K: usize>(&mut self, first: usize) -> usize {
        let (rows, factors) = self.0.rows_and_factors::<K>(first);
        let (sums, marks) = self.0.to.sums_and_marks();
        for (j, &column) in self.0.columns.iter().enumerate() {
            let mut sum = [0; BIT_WORDS];
            for k in 0..K {
                let mask = u64::from(rows[k][j] != E::default()).wrapping_neg();
                (0..BIT_WORDS).for_each(|word| sum[word] ^= factors[k].0[word] & mask);
            }
            (0..BIT_WORDS).for_each(|word| sums[column as usize].0[word] ^= sum[word]);
            marks[column as usize] = 1;
        }
        K
    }

    /// Adds K rows from `first`, whose entries are doubles, and returns K. Their products and a
    /// stored sum are each at most `bound`, a multiple of the prime.
    #[inline(always)]
    fn shorts<const K: usize>(&mut self, first: usize, bound: u16) -> usize {
        /// Adding this to a small whole number leaves the number in the lowest bits.
        const SHIFTER: f64 = (1u64 << 52) as f64;
        let (rows, factors) = self.0.rows_and_factors::<K>(first);
        let factors = factors.map(shorts);
        let (sums, marks) = self.0.to.sums_and_marks();
        for (j, &column) in self.0.columns.iter().enumerate() {
            let mut sum = shorts(sums[column as usize]);
            for k in 0..K {
                let entry = (f64::from_bits(rows[k][j].spread().0[0]) + SHIFTER).to_bits() as u16;
                for i in 0..SHORTS {
                    sum[i] = sum[i].wrapping_add(factors[k][i].wrapping_mul(entry));
                }
            }
            for i in 0..SHORTS {
                sum[i] = sum[i].min(sum[i].wrapping_sub(bound));
            }
            sums[column as usize] = of_shorts(sum);
            marks[column as usize] = 1;
        }
        K
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Accumulator, Kernel};

    #[test]
    fn packed_rows_match_scalar_sums() {
        let mut random = crate::arithmetic::random(7, 0);
        for (kernel, p) in
            Kernel::available().flat_map(|k| [2, 3, 89, 97, 127, 131].map(|p| (k, p)))
        {
            let field = Field::single(kernel, p);
            let (packing, m) = (Packing::of::<u64>(&field), field.modulus(0));
            let rows = packing.rows::<u64>();
            let plain = |vector: Lanes| {
                let mut entries = vec![Lanes::default(); rows / LANES];
                packing.unpack(&field, vector, &mut entries);
                field.plain(u64::view(&entries).iter().copied()).remove(0)
            };
            let (mut sums, mut expected) = (Accumulator::new(3, packing), vec![vec![0; rows]; 3]);
            for depth in (1..12).cycle().take(200) {
                let mut factors = vec![packing.unit::<u64>(&field, depth % rows)];
                factors.resize_with(depth, || packing.random(&field, rows, &mut random));
                // The largest entries give the largest sums.
                let mut entry = |_| if depth % 2 == 0 { p - 1 } else { random.random_range(0..p) };
                let entries: Vec<u64> = (0..depth + 2).map(&mut entry).collect();
                let integers: Vec<_> = entries.iter().map(|&entry| entry.into()).collect();
                let (values, offsets) =
                    (field.of_integers::<u64>(&integers), Vec::from_iter(0..depth));
                sums.add(&field, &[2, 0, 1], &factors, &values, &offsets);
                for (k, (j, column)) in
                    (0..depth).flat_map(|k| [(0, 2), (1, 0), (2, 1)].map(|c| (k, c)))
                {
                    let terms = expected[column].iter_mut().zip(plain(factors[k]));
                    terms.for_each(|(sum, factor)| {
                        *sum = m.add(*sum, m.mul(factor, entries[k + j]))
                    });
                }
            }
            for (column, expected) in expected.into_iter().enumerate() {
                assert_eq!(
                    plain(sums.take(&field, column).unwrap_or_default()),
                    expected,
                    "modulo {p}"
                );
            }
        }
    }
}
