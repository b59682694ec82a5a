//! How many bits the answer will need, from its first coefficients.
//!
//! The values come in groups, from the highest power of t down. Group k holds symmetric functions of
//! degree k in the solutions, so its length is about the sum of the k largest sizes of a solution,
//! at each prime and at infinity. That is concave in k. So the last of D groups is at least as long
//! as group k, and at most D/k times as long.

use crate::lift::Fraction;

/// Fewer groups say too little of the others.
const LEAST_GROUPS: usize = 4;
/// One group in this many is enough. By the square root, those take an eighth of the bits.
const GROUP_SHARE: usize = 64;
/// If the modulus is this many times as long as the values that it gave, the next value is of
/// another kind than they are.
const JUMP: u64 = 4;

/// Extrapolates from the values that a modulus of `modulus_bits` has given, of `count` in groups of
/// `width`. It takes the geometric mean of the two bounds, and gives `None` if it is too early.
pub fn extrapolated(
    found: &[Fraction],
    (count, width): (usize, usize),
    modulus_bits: u64,
) -> Option<u64> {
    let length = |value: &Fraction| value.numerator.significant_bits();
    let longest = u64::from(found.iter().map(length).max()?);
    let is_enough = found.len() >= (LEAST_GROUPS * width).max(count / GROUP_SHARE);
    let growth = (count as f64 / found.len() as f64).sqrt();
    tracing::debug!(found = found.len(), count, width, longest, modulus_bits, "sample");
    (is_enough && JUMP * longest >= modulus_bits).then_some((longest as f64 * growth) as u64)
}
