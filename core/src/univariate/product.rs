//! Products of coefficient slices: schoolbook, or by number-theoretic transforms.

use super::spectrum::Multiplier;
use crate::arithmetic::Modulus;
use crate::kernel::Kernel;
use crate::kernel::packed::MOST_POINTS;

/// Below this many coefficients in the shorter factor, transforms cost more than they save.
pub(super) const SCHOOLBOOK_LENGTH: usize = 48;

/// The coefficients of `a·b`, but at most the lowest `count`.
pub(super) fn low(a: &[u64], b: &[u64], count: usize, modulus: Modulus) -> Vec<u64> {
    let (a, b) = (&a[..a.len().min(count)], &b[..b.len().min(count)]);
    if a.is_empty() || b.is_empty() {
        return Vec::new();
    }
    let count = count.min(a.len() + b.len() - 1);
    if a.len().min(b.len()) < SCHOOLBOOK_LENGTH {
        (0..count).map(|degree| coefficient(a, b, degree, modulus)).collect()
    } else if a.len() + b.len() <= MOST_POINTS {
        Multiplier::new(Kernel::current(), a, b.len(), modulus).times(b, count)
    } else {
        let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
        let (lower, upper) = long.split_at(long.len() / 2);
        let mut product = low(lower, short, count, modulus);
        product.resize(count, 0);
        let rest = low(upper, short, count - lower.len(), modulus);
        product[lower.len()..].iter_mut().zip(rest).for_each(|(c, x)| *c = modulus.add(*c, x));
        product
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
