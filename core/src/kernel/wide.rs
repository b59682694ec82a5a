//! Any prime below 2^63, a lane at a time.
#![allow(unsafe_op_in_unsafe_fn, reason = "each call rests on the contract of `Arithmetic`")]

use super::Lanes;
use super::arithmetic::{Arithmetic, Constants};

pub struct Wide;

/// A folded sum is below p·2^64, and a period's products add at most as much again.
impl Arithmetic for Wide {
    type Vector = u64;
    type Sum = u128;
    const WIDTH: usize = 1;
    const RADIX_BITS: u32 = 0;
    const MANY_REGISTERS: bool = false;

    fn precompute(p: u64) -> ([u64; 3], usize) {
        ([0; 3], (u64::MAX / p) as usize)
    }

    #[inline(always)]
    unsafe fn load(from: *const Lanes, lane: usize) -> u64 {
        from.cast::<u64>().add(lane).read()
    }

    #[inline(always)]
    unsafe fn store(to: *mut Lanes, lane: usize, value: u64) {
        to.cast::<u64>().add(lane).write(value);
    }

    #[inline(always)]
    unsafe fn splat(value: u64) -> u64 {
        value
    }

    #[inline(always)]
    unsafe fn choose(bits: u64, bit: u32, yes: u64, no: u64) -> u64 {
        if bits >> bit & 1 == 1 { yes } else { no }
    }

    #[inline(always)]
    unsafe fn start(value: u64) -> u128 {
        value.into()
    }

    #[inline(always)]
    unsafe fn mul_add(sum: u128, a: u64, b: u64) -> u128 {
        sum + u128::from(a) * u128::from(b)
    }

    #[inline(always)]
    unsafe fn fold(sum: u128, constants: &Constants, lane: usize) -> u128 {
        let high = (sum >> 64) as u64;
        let high = high.min(high.wrapping_sub(constants.primes.0[lane]));
        u128::from(high) << 64 | u128::from(sum as u64)
    }

    #[inline(always)]
    unsafe fn reduce(sum: u128, constants: &Constants, lane: usize) -> u64 {
        constants.moduli[lane].reduce(Self::fold(sum, constants, lane))
    }
}
