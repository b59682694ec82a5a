//! The registers of AVX2 and AVX-512.
#![allow(unsafe_op_in_unsafe_fn, reason = "each call rests on the contract of `Words`")]

use super::narrow::Words;
use std::arch::x86_64::*;

impl Words for __m256i {
    const WIDTH: usize = 4;

    #[inline(always)]
    unsafe fn splat(value: u64) -> Self {
        _mm256_set1_epi64x(value as i64)
    }

    #[inline(always)]
    unsafe fn choose(self, bit: u32, yes: Self, no: Self) -> Self {
        let bit = Self::splat(1 << bit);
        _mm256_blendv_epi8(no, yes, _mm256_cmpeq_epi64(_mm256_and_si256(self, bit), bit))
    }

    #[inline(always)]
    unsafe fn add(self, other: Self) -> Self {
        _mm256_add_epi64(self, other)
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        _mm256_sub_epi64(self, other)
    }

    #[inline(always)]
    unsafe fn mul_low(self, other: Self) -> Self {
        _mm256_mul_epu32(self, other)
    }

    #[inline(always)]
    unsafe fn shift_up(self) -> Self {
        _mm256_slli_epi64::<32>(self)
    }

    #[inline(always)]
    unsafe fn shift_down(self) -> Self {
        _mm256_srli_epi64::<32>(self)
    }

    #[inline(always)]
    unsafe fn sub_if_fits(self, other: Self) -> Self {
        _mm256_min_epu32(self, _mm256_sub_epi32(self, other))
    }
}

impl Words for __m512i {
    const WIDTH: usize = 8;

    #[inline(always)]
    unsafe fn load_half(from: *const u64, _: usize) -> Self {
        _mm512_broadcast_i64x4(from.cast::<__m256i>().read())
    }

    #[inline(always)]
    unsafe fn splat(value: u64) -> Self {
        _mm512_set1_epi64(value as i64)
    }

    #[inline(always)]
    unsafe fn choose(self, bit: u32, yes: Self, no: Self) -> Self {
        _mm512_mask_blend_epi64(_mm512_test_epi64_mask(self, Self::splat(1 << bit)), no, yes)
    }

    #[inline(always)]
    unsafe fn add(self, other: Self) -> Self {
        _mm512_add_epi64(self, other)
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        _mm512_sub_epi64(self, other)
    }

    #[inline(always)]
    unsafe fn mul_low(self, other: Self) -> Self {
        _mm512_mul_epu32(self, other)
    }

    #[inline(always)]
    unsafe fn shift_up(self) -> Self {
        _mm512_slli_epi64::<32>(self)
    }

    #[inline(always)]
    unsafe fn shift_down(self) -> Self {
        _mm512_srli_epi64::<32>(self)
    }

    #[inline(always)]
    unsafe fn sub_if_fits(self, other: Self) -> Self {
        _mm512_min_epu32(self, _mm512_sub_epi32(self, other))
    }
}
