//! The vector type, and the two ways to read matrix entries from it.

use super::Field;
use super::arithmetic::Arithmetic;
use std::array::from_fn;
use std::slice::{from_raw_parts, from_raw_parts_mut};

pub const LANES: usize = 8;

/// How many primes a field has. Eight would leave no lane idle, but double the memory of a replay.
pub const PRIMES: usize = 4;

/// Eight residues in their field's internal form, each below its lane's prime. The residue zero has
/// no bit set, on every backend.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(64))]
pub struct Lanes(pub [u64; LANES]);

/// A residue for each prime of a field: half a vector.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(32))]
pub struct Quad([u64; PRIMES]);

/// A matrix entry: [`Quad`] for a batch of primes, `u64` for a single prime.
///
/// # Safety
/// `PER_VECTOR` entries are plain words that fill a [`Lanes`] exactly.
pub unsafe trait Entry:
    Copy + Default + PartialEq + std::fmt::Debug + Send + Sync + 'static
{
    const PER_VECTOR: usize;

    fn view(vectors: &[Lanes]) -> &[Self] {
        // SAFETY: by the trait's contract, the entries fill the vectors exactly.
        unsafe { from_raw_parts(vectors.as_ptr().cast(), vectors.len() * Self::PER_VECTOR) }
    }

    fn view_mut(vectors: &mut [Lanes]) -> &mut [Self] {
        // SAFETY: by the trait's contract, the entries fill the vectors exactly.
        unsafe { from_raw_parts_mut(vectors.as_mut_ptr().cast(), vectors.len() * Self::PER_VECTOR) }
    }

    /// The vector that has this entry in each of its rows.
    fn spread(self) -> Lanes;
    /// The inverse of [`Self::spread`].
    fn gather(lanes: Lanes) -> Self;
    /// See [`Field::is_zero`].
    fn is_zero(&self, field: &Field) -> bool;
    fn negated(self, field: &Field) -> Self;

    /// # Safety
    /// As for [`Arithmetic::load`].
    #[doc(hidden)]
    unsafe fn load<A: Arithmetic>(entry: *const Self, lane: usize) -> A::Vector;
}

// SAFETY: two quads are eight plain words.
unsafe impl Entry for Quad {
    const PER_VECTOR: usize = LANES / PRIMES;

    #[inline]
    fn spread(self) -> Lanes {
        Lanes(from_fn(|lane| self.0[lane % PRIMES]))
    }

    #[inline]
    fn gather(lanes: Lanes) -> Self {
        Self(from_fn(|lane| lanes.0[lane]))
    }

    #[inline]
    fn is_zero(&self, field: &Field) -> bool {
        field.is_zero(&self.spread())
    }

    #[inline]
    fn negated(self, field: &Field) -> Self {
        field.sub(Self::default(), self)
    }

    #[inline(always)]
    unsafe fn load<A: Arithmetic>(entry: *const Self, lane: usize) -> A::Vector {
        // SAFETY: the caller promises the instruction set and a valid entry, which is half a
        // vector.
        unsafe { A::load_half(entry.cast(), lane) }
    }
}

// SAFETY: a `Lanes` is eight `u64`.
unsafe impl Entry for u64 {
    const PER_VECTOR: usize = LANES;

    fn spread(self) -> Lanes {
        Lanes([self; LANES])
    }

    fn gather(lanes: Lanes) -> Self {
        lanes.0[0]
    }

    #[inline]
    fn is_zero(&self, _: &Field) -> bool {
        *self == 0
    }

    #[inline]
    fn negated(self, field: &Field) -> Self {
        field.sub(0, self)
    }

    #[inline(always)]
    unsafe fn load<A: Arithmetic>(entry: *const Self, _: usize) -> A::Vector {
        // SAFETY: the caller promises the instruction set and a valid entry.
        unsafe { A::load_factor(entry) }
    }
}
