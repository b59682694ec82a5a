//! Primes below 2^24, on double-precision fused multiply-adds. A lane holds the bits of a double.
#![allow(unsafe_op_in_unsafe_fn, reason = "each call rests on the contract of `Arithmetic`")]

use super::Lanes;
use super::arithmetic::{Arithmetic, Constants};
use super::narrow::Words;
use std::arch::x86_64::*;

/// A register whose words are read as doubles. The contract is that of [`Arithmetic`].
#[allow(clippy::missing_safety_doc, reason = "stated once, above")]
pub trait Doubles: Words {
    /// `self + a·b`.
    unsafe fn plus_product(self, a: Self, b: Self) -> Self;
    unsafe fn minus(self, other: Self) -> Self;
    unsafe fn minus_if_negative(self, other: Self) -> Self;
}

/// Adding this constant to a number below 2^51 rounds the number to an integer.
const ROUNDER: f64 = (3u64 << 51) as f64;

pub struct Float<W>(W);

/// A folded sum is below p in size, and a period's products keep it below 2^53, so it is exact.
impl<W: Doubles> Arithmetic for Float<W> {
    type Vector = W;
    type Sum = W;
    const WIDTH: usize = W::WIDTH;
    const RADIX_BITS: u32 = 0;
    const IS_FLOAT: bool = true;
    const MANY_REGISTERS: bool = W::WIDTH == 8;

    fn precompute(p: u64) -> ([u64; 3], usize) {
        let constants = [-(p as f64), 1.0 / p as f64, ROUNDER];
        (constants.map(f64::to_bits), (((1 << 53) - p) / (p * p)) as usize)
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

    #[inline(always)]
    unsafe fn choose(bits: W, bit: u32, yes: W, no: W) -> W {
        bits.choose(bit, yes, no)
    }

    #[inline(always)]
    unsafe fn start(value: W) -> W {
        value
    }

    #[inline(always)]
    unsafe fn mul_add(sum: W, a: W, b: W) -> W {
        sum.plus_product(a, b)
    }

    /// The quotient is off by little more than a half. A remainder of zero is +0, as all zeros are.
    #[inline(always)]
    unsafe fn fold(sum: W, constants: &Constants, lane: usize) -> W {
        let [minus_p, reciprocal, rounder] = &constants.for_reduction;
        let rounder = Self::load(rounder, lane);
        let quotient = rounder.plus_product(sum, Self::load(reciprocal, lane)).minus(rounder);
        sum.plus_product(quotient, Self::load(minus_p, lane))
    }

    #[inline(always)]
    unsafe fn suspend(sum: W, constants: &Constants, lane: usize) -> W {
        Self::fold(sum, constants, lane)
    }

    #[inline(always)]
    unsafe fn reduce(sum: W, constants: &Constants, lane: usize) -> W {
        Self::fold(sum, constants, lane)
            .minus_if_negative(Self::load(&constants.for_reduction[0], lane))
    }
}

impl Doubles for __m256i {
    #[inline(always)]
    unsafe fn plus_product(self, a: Self, b: Self) -> Self {
        let (a, b) = (_mm256_castsi256_pd(a), _mm256_castsi256_pd(b));
        _mm256_castpd_si256(_mm256_fmadd_pd(a, b, _mm256_castsi256_pd(self)))
    }

    #[inline(always)]
    unsafe fn minus(self, other: Self) -> Self {
        _mm256_castpd_si256(_mm256_sub_pd(_mm256_castsi256_pd(self), _mm256_castsi256_pd(other)))
    }

    #[inline(always)]
    unsafe fn minus_if_negative(self, other: Self) -> Self {
        let (value, less) = (_mm256_castsi256_pd(self), _mm256_castsi256_pd(self.minus(other)));
        _mm256_castpd_si256(_mm256_blendv_pd(value, less, value))
    }
}

impl Doubles for __m512i {
    #[inline(always)]
    unsafe fn plus_product(self, a: Self, b: Self) -> Self {
        let (a, b) = (_mm512_castsi512_pd(a), _mm512_castsi512_pd(b));
        _mm512_castpd_si512(_mm512_fmadd_pd(a, b, _mm512_castsi512_pd(self)))
    }

    #[inline(always)]
    unsafe fn minus(self, other: Self) -> Self {
        _mm512_castpd_si512(_mm512_sub_pd(_mm512_castsi512_pd(self), _mm512_castsi512_pd(other)))
    }

    /// As unsigned words, negative doubles come after all others.
    #[inline(always)]
    unsafe fn minus_if_negative(self, other: Self) -> Self {
        _mm512_min_epu64(self, self.minus(other))
    }
}
