//! Odd primes below 2^51, on AVX-512's 52-bit multiply-adds.
#![allow(unsafe_op_in_unsafe_fn, reason = "each call rests on the contract of `Arithmetic`")]

use super::arithmetic::{Arithmetic, Constants, MAX_DEPTH};
use super::narrow::Words;
use super::product::Pass;
use super::{Entry, Lanes, tiles, winograd};
use std::arch::x86_64::*;

pub struct Ifma;

/// The number `low + high`·2^52. With [`MAX_DEPTH`] products it is below 130p·2^52, and `low`,
/// which may be negative, is below 2^61 in size.
#[derive(Clone, Copy)]
pub struct Sum {
    pub low: __m512i,
    pub high: __m512i,
}

impl Arithmetic for Ifma {
    type Vector = __m512i;
    type Sum = Sum;
    const WIDTH: usize = 8;
    const RADIX_BITS: u32 = 52;
    const MANY_REGISTERS: bool = true;

    /// Barrett's quotient of x < 2^59 is (x >> shift)·reciprocal / 2^52; both factors fit 52 bits.
    fn precompute(p: u64) -> ([u64; 3], usize) {
        let shift = if p > 1 << 20 { 8 } else { 0 };
        ([shift, (1 << (52 + shift)) / p, (1 << 52) - p], MAX_DEPTH)
    }

    #[inline(always)]
    unsafe fn load(from: *const Lanes, _: usize) -> __m512i {
        from.cast::<__m512i>().read()
    }

    #[inline(always)]
    unsafe fn load_half(from: *const u64, lane: usize) -> __m512i {
        Words::load_half(from, lane)
    }

    #[inline(always)]
    unsafe fn store(to: *mut Lanes, _: usize, value: __m512i) {
        to.cast::<__m512i>().write(value);
    }

    #[inline(always)]
    unsafe fn splat(value: u64) -> __m512i {
        Words::splat(value)
    }

    #[inline(always)]
    unsafe fn choose(bits: __m512i, bit: u32, yes: __m512i, no: __m512i) -> __m512i {
        bits.choose(bit, yes, no)
    }

    #[inline(always)]
    unsafe fn start(value: __m512i) -> Sum {
        Sum { low: _mm512_setzero_si512(), high: value }
    }

    #[inline(always)]
    unsafe fn mul_add(sum: Sum, a: __m512i, b: __m512i) -> Sum {
        Sum {
            low: _mm512_madd52lo_epu64(sum.low, a, b),
            high: _mm512_madd52hi_epu64(sum.high, a, b),
        }
    }

    #[inline(always)]
    unsafe fn fold(sum: Sum, _: &Constants, _: usize) -> Sum {
        sum
    }

    #[inline(always)]
    unsafe fn reduce(sum: Sum, constants: &Constants, _: usize) -> __m512i {
        let zero = _mm512_setzero_si512();
        let p = Self::load(&constants.primes, 0);
        let [shift, reciprocal, minus_p] = &constants.for_reduction;
        let quotient = _mm512_madd52lo_epu64(zero, sum.low, Self::load(&constants.inverses, 0));
        let carried = sum.high.add(p).add(_mm512_srai_epi64::<52>(sum.low));
        let x = carried.sub(_mm512_madd52hi_epu64(zero, quotient, p));
        let top = _mm512_srlv_epi64(x, Self::load(shift, 0));
        let quotient = _mm512_madd52hi_epu64(zero, top, Self::load(reciprocal, 0));
        let rest = _mm512_madd52lo_epu64(x, quotient, Self::load(minus_p, 0));
        let rest = _mm512_and_si512(rest, Self::splat((1 << 52) - 1));
        _mm512_min_epu64(rest, rest.sub(p))
    }

    #[inline(always)]
    unsafe fn multiply<E: Entry>(pass: &Pass<E>) {
        if winograd::pays(pass) {
            winograd::multiply(pass)
        } else {
            tiles::multiply::<Self, E>(pass)
        }
    }
}
