//! Products of coefficient slices: schoolbook, or Kronecker substitution through GMP.

use crate::arithmetic::Modulus;
use crate::cancel;
use rug::{Integer, integer::Order};

/// Below this many coefficients in the shorter factor, packing costs more than it saves.
pub(super) const SCHOOLBOOK_LENGTH: usize = 24;

/// The coefficients of `a·b`, but at most the lowest `count`.
pub(super) fn low(a: &[u64], b: &[u64], count: usize, modulus: Modulus) -> Vec<u64> {
    let (a, b) = (&a[..a.len().min(count)], &b[..b.len().min(count)]);
    if a.is_empty() || b.is_empty() {
        return Vec::new();
    }
    let count = count.min(a.len() + b.len() - 1);
    if a.len().min(b.len()) < SCHOOLBOOK_LENGTH {
        (0..count).map(|degree| coefficient(a, b, degree, modulus)).collect()
    } else {
        kronecker(a, b, count, modulus)
    }
}

/// One coefficient of `a·b`.
pub(super) fn coefficient(a: &[u64], b: &[u64], degree: usize, modulus: Modulus) -> u64 {
    let first = (degree + 1).saturating_sub(b.len()).min(a.len());
    let partners = b[..b.len().min(degree + 1)].iter().rev();
    let (mut sum, mut carries) = (0u128, 0);
    for (&x, &y) in a[first..].iter().zip(partners) {
        let (next, carry) = sum.overflowing_add(u128::from(x) * u128::from(y));
        (sum, carries) = (next, carries + u64::from(carry));
    }
    reduce_words([sum as u64, (sum >> 64) as u64, carries], modulus)
}

/// The residue of a sum of fewer than 2^64 products, whose top word is therefore below p.
#[inline]
fn reduce_words([low, middle, high]: [u64; 3], modulus: Modulus) -> u64 {
    let join = |high: u64, low: u64| u128::from(high) << 64 | u128::from(low);
    let upper = if high == 0 && middle < modulus.get() {
        middle
    } else {
        modulus.reduce(join(high, middle))
    };
    modulus.reduce(join(upper, low))
}

fn kronecker(a: &[u64], b: &[u64], count: usize, modulus: Modulus) -> Vec<u64> {
    cancel::poll();
    let terms = a.len().min(b.len()).next_power_of_two();
    let width = (2 * ((modulus.get() - 1).ilog2() + 1) + terms.ilog2()) as usize;
    let packed = pack(a, width);
    let product = if std::ptr::eq(a, b) { packed.square() } else { packed * pack(b, width) };
    let limbs = product.as_limbs();
    let limb = |index: usize| u128::from(limbs.get(index).copied().unwrap_or(0));
    let masks =
        [0, 64, 128].map(|start| ((1u128 << width.saturating_sub(start).min(64)) - 1) as u64);
    let field = |degree: usize| {
        let (index, shift) = (degree * width / 64, degree * width % 64);
        let word = |i: usize| ((limb(index + i + 1) << 64 | limb(index + i)) >> shift) as u64;
        reduce_words([0, 1, 2].map(|i| word(i) & masks[i]), modulus)
    };
    (0..count).map(field).collect()
}

/// The polynomial's value at 2^width.
fn pack(coefficients: &[u64], width: usize) -> Integer {
    let mut words = vec![0u64; coefficients.len() * width / 64 + 2];
    for (degree, &c) in coefficients.iter().enumerate() {
        let (index, shifted) = (degree * width / 64, u128::from(c) << (degree * width % 64));
        words[index] |= shifted as u64;
        words[index + 1] |= (shifted >> 64) as u64;
    }
    Integer::from_digits(&words, Order::Lsf)
}
