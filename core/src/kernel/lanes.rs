//! The vector type, and the two ways to read matrix entries from it.

use super::Field;
use super::arithmetic::Arithmetic;

pub const LANES: usize = 8;

/// Eight residues in their field's internal form, each below its lane's prime. Zero is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(64))]
pub struct Lanes(pub [u64; LANES]);

/// A matrix entry: [`Lanes`] for a batch of primes, `u64` for a single prime.
pub trait Entry: Copy + Default + PartialEq + std::fmt::Debug + Send + Sync + 'static {
    const PER_VECTOR: usize;

    fn view(vectors: &[Lanes]) -> &[Self];
    fn view_mut(vectors: &mut [Lanes]) -> &mut [Self];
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

impl Entry for Lanes {
    const PER_VECTOR: usize = 1;

    fn view(vectors: &[Lanes]) -> &[Self] {
        vectors
    }

    fn view_mut(vectors: &mut [Lanes]) -> &mut [Self] {
        vectors
    }

    fn spread(self) -> Lanes {
        self
    }

    fn gather(lanes: Lanes) -> Self {
        lanes
    }

    #[inline]
    fn is_zero(&self, field: &Field) -> bool {
        field.is_zero(self)
    }

    #[inline]
    fn negated(self, field: &Field) -> Self {
        field.sub(Lanes::default(), self)
    }

    #[inline(always)]
    unsafe fn load<A: Arithmetic>(entry: *const Self, lane: usize) -> A::Vector {
        // SAFETY: the caller's promise.
        unsafe { A::load(entry, lane) }
    }
}

impl Entry for u64 {
    const PER_VECTOR: usize = LANES;

    fn view(vectors: &[Lanes]) -> &[Self] {
        // SAFETY: `Lanes` is exactly eight `u64`.
        unsafe { std::slice::from_raw_parts(vectors.as_ptr().cast(), vectors.len() * LANES) }
    }

    fn view_mut(vectors: &mut [Lanes]) -> &mut [Self] {
        let length = vectors.len() * LANES;
        // SAFETY: `Lanes` is exactly eight `u64`.
        unsafe { std::slice::from_raw_parts_mut(vectors.as_mut_ptr().cast(), length) }
    }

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
        field.modulus(0).neg(self)
    }

    #[inline(always)]
    unsafe fn load<A: Arithmetic>(entry: *const Self, _: usize) -> A::Vector {
        // SAFETY: the caller's promise.
        unsafe { A::splat(*entry) }
    }
}
