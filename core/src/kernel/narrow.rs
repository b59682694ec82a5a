//! Odd primes below 2^31, on 32×32→64-bit products.
#![allow(unsafe_op_in_unsafe_fn, reason = "each call rests on the contract of `Arithmetic`")]

use super::arithmetic::{Arithmetic, Constants};
use super::{Lanes, PRIMES};
use std::array::from_fn;

/// A register of 64-bit words. The contract is that of [`Arithmetic`].
#[allow(clippy::missing_safety_doc, reason = "stated once, above")]
pub trait Words: Copy {
    const WIDTH: usize;

    /// Loads from a half vector, as [`Arithmetic::load_half`] does. A register of more than
    /// [`PRIMES`] words must override this.
    #[inline(always)]
    unsafe fn load_half(from: *const u64, lane: usize) -> Self {
        const { assert!(Self::WIDTH <= PRIMES) };
        from.add(lane % PRIMES).cast::<Self>().read()
    }
    unsafe fn splat(value: u64) -> Self;
    unsafe fn choose(self, bit: u32, yes: Self, no: Self) -> Self;
    unsafe fn add(self, other: Self) -> Self;
    unsafe fn sub(self, other: Self) -> Self;
    /// The full product of the low halves.
    unsafe fn mul_low(self, other: Self) -> Self;
    unsafe fn shift_up(self) -> Self;
    unsafe fn shift_down(self) -> Self;
    /// The lesser of `self` and the wrapping `self - other`, where `other` has a zero low half.
    unsafe fn sub_if_fits(self, other: Self) -> Self;
}

pub struct Narrow<W>(W);

/// A folded sum is below `for_reduction[0]`, which is p·2^32, times 2 or 4 if that stays below
/// 2^63. A period's products add at most as much again. The other two constants halve that bound
/// down to p·2^32.
impl<W: Words> Arithmetic for Narrow<W> {
    type Vector = W;
    type Sum = W;
    const WIDTH: usize = W::WIDTH;
    const RADIX_BITS: u32 = 32;
    const MANY_REGISTERS: bool = W::WIDTH == 8;

    fn precompute(p: u64) -> ([u64; 3], usize) {
        let spare = p.leading_zeros() - 33;
        let for_reduction = [2, 1, 0].map(|shift| p << (32 + spare.min(shift)));
        (for_reduction, (for_reduction[0] / (p * p)) as usize)
    }

    #[inline(always)]
    unsafe fn load(from: *const Lanes, lane: usize) -> W {
        from.cast::<u64>().add(lane).cast::<W>().read()
    }

    #[inline(always)]
    unsafe fn load_half(from: *const u64, lane: usize) -> W {
        W::load_half(from, lane)
    }

    #[inline(always)]
    unsafe fn store(to: *mut Lanes, lane: usize, value: W) {
        to.cast::<u64>().add(lane).cast::<W>().write(value);
    }

    #[inline(always)]
    unsafe fn splat(value: u64) -> W {
        W::splat(value)
    }

    /// A volatile read keeps the compiler from masking the word in a register before it is spread.
    #[inline(always)]
    unsafe fn load_factor(from: *const u64) -> W {
        W::splat(from.read_volatile())
    }

    #[inline(always)]
    unsafe fn choose(bits: W, bit: u32, yes: W, no: W) -> W {
        bits.choose(bit, yes, no)
    }

    #[inline(always)]
    unsafe fn start(value: W) -> W {
        value.shift_up()
    }

    #[inline(always)]
    unsafe fn mul_add(sum: W, a: W, b: W) -> W {
        sum.add(a.mul_low(b))
    }

    #[inline(always)]
    unsafe fn fold(sum: W, constants: &Constants, lane: usize) -> W {
        sum.sub_if_fits(Self::load(&constants.for_reduction[0], lane))
    }

    #[inline(always)]
    unsafe fn suspend(sum: W, constants: &Constants, lane: usize) -> W {
        Self::fold(sum, constants, lane)
    }

    #[inline(always)]
    unsafe fn resume(suspended: W) -> W {
        suspended
    }

    #[inline(always)]
    unsafe fn reduce(mut sum: W, constants: &Constants, lane: usize) -> W {
        let [four, two, one] = &constants.for_reduction;
        let one = Self::load(one, lane);
        sum = sum.sub_if_fits(Self::load(four, lane)).sub_if_fits(Self::load(two, lane));
        sum = sum.sub_if_fits(one);
        let quotient = sum.mul_low(Self::load(&constants.inverses, lane));
        let multiple = quotient.mul_low(Self::load(&constants.primes, lane));
        sum.add(one).sub(multiple).sub_if_fits(one).shift_down()
    }
}

/// Two words, which is what NEON and SSE2 registers hold.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Portable([u64; 2]);

impl Portable {
    #[inline(always)]
    fn zip(self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        Self(from_fn(|i| operation(self.0[i], other.0[i])))
    }
}

impl Words for Portable {
    const WIDTH: usize = 2;

    #[inline(always)]
    unsafe fn splat(value: u64) -> Self {
        Self([value; 2])
    }

    #[inline(always)]
    unsafe fn choose(self, bit: u32, yes: Self, no: Self) -> Self {
        Self(from_fn(|i| if self.0[i] >> bit & 1 == 1 { yes.0[i] } else { no.0[i] }))
    }

    #[inline(always)]
    unsafe fn add(self, other: Self) -> Self {
        self.zip(other, u64::wrapping_add)
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        self.zip(other, u64::wrapping_sub)
    }

    #[inline(always)]
    unsafe fn mul_low(self, other: Self) -> Self {
        self.zip(other, |a, b| u64::from(a as u32) * u64::from(b as u32))
    }

    #[inline(always)]
    unsafe fn shift_up(self) -> Self {
        Self(self.0.map(|word| word << 32))
    }

    #[inline(always)]
    unsafe fn shift_down(self) -> Self {
        Self(self.0.map(|word| word >> 32))
    }

    #[inline(always)]
    unsafe fn sub_if_fits(self, other: Self) -> Self {
        self.zip(other, |a, b| a.min(a.wrapping_sub(b)))
    }
}
