//! Zassenhaus's search for true factors among the products of few local factors.

use super::lifted::LiftedFactors;
use super::patterns::Degrees;
use crate::cancel;
use rug::Integer;

/// The subsets of three or more local factors are tried while those of one size are at most this
/// many. The search is then complete for up to 14 local factors.
const MOST_SUBSETS: u32 = 1 << 12;

/// Takes out the true factors that have few local factors, and says whether the rest is then
/// irreducible. Smaller subsets come first, so each factor that is taken is irreducible.
pub fn remove_small_products(lifted: &mut LiftedFactors, degrees: &Degrees) -> bool {
    let mut summaries: Vec<Summary> =
        lifted.local.iter().map(|factor| Summary::new(factor, lifted)).collect();
    let mut size = 1;
    while 2 * size <= summaries.len() {
        if size > 2 && Integer::from(summaries.len()).binomial(size as u32) > MOST_SUBSETS {
            return false;
        }
        let mut subset: Vec<usize> = (0..size).collect();
        while 2 * size <= summaries.len() && subset[size - 1] < summaries.len() {
            cancel::poll();
            if degrees.contains(lifted.degree(&subset))
                && may_be_factor(&subset, &summaries, lifted)
                && let Some(split) = lifted.divide(std::slice::from_ref(&subset))
            {
                lifted.take(split);
                subset.iter().rev().for_each(|&i| drop(summaries.remove(i)));
                // All subsets that start with an earlier factor have failed.
                subset = (subset[0]..subset[0] + size).collect();
            } else {
                advance(&mut subset, summaries.len());
            }
        }
        size += 1;
    }
    true
}

/// Steps to the next subset of `0..count` in lexicographic order. After the last one, the indices
/// pass `count`.
fn advance(subset: &mut [usize], count: usize) {
    let size = subset.len();
    let place = (0..size).rfind(|&k| subset[k] + size - k < count).unwrap_or(0);
    let first = subset[place] + 1;
    subset[place..].iter_mut().zip(first..).for_each(|(index, next)| *index = next);
}

/// What the quick tests need of a local factor.
struct Summary {
    /// The second coefficient times the polynomial's leading one, in units of 2^-64 moduli.
    trace: u64,
    /// The values at 0 and at 1.
    values: [Integer; 2],
}

impl Summary {
    fn new(factor: &[Integer], lifted: &LiftedFactors) -> Self {
        let scaled = Integer::from(&factor[factor.len() - 2] * lifted.leading()) << 64u32;
        let trace = (scaled / &lifted.modulus).to_u64_wrapping();
        Self { trace, values: [factor[0].clone(), factor.iter().sum()] }
    }
}

/// Whether the product's second coefficient, and its values at 0 and 1, are as short as those of a
/// true factor. The first test takes only words (Abbott, Shoup and Zimmermann).
fn may_be_factor(subset: &[usize], summaries: &[Summary], lifted: &LiftedFactors) -> bool {
    let chosen = || subset.iter().map(|&i| &summaries[i]);
    // The slack of the modulus keeps a true coefficient below one unit, and each term loses less
    // than one.
    let trace = chosen().fold(0u64, |sum, summary| sum.wrapping_add(summary.trace));
    let is_short = |point: usize| {
        let times = |product, summary: &Summary| product * &summary.values[point] % &lifted.modulus;
        lifted.short(chosen().fold(lifted.leading().clone(), times)).is_some()
    };
    (trace as i64).unsigned_abs() <= subset.len() as u64 + 1 && is_short(0) && is_short(1)
}
