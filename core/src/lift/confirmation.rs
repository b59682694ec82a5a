//! Tests the values that the scan accepted earlier against the residues that came later.
//!
//! A random linear combination of many fractions is compared with the same combination of their
//! residues. That takes linear time for each value, and one Chinese remaindering for them all.

use super::Fraction;
use super::crt::Crt;
use super::scan::DenominatorChange;
use crate::arithmetic::random;
use rand::Rng;
use rayon::prelude::*;
use rug::Integer;
use std::ops::Range;

/// A combination has at most this many values, so that there is work for many threads.
const GROUP_VALUES: usize = 512;

/// Returns an index before which all `values` are short and agree with their residues, or `None`
/// if all do. A disagreement modulo p is missed with a probability of about 1/p + 2^-32.
pub(super) fn first_doubt(
    values: &[Fraction],
    changes: &[DenominatorChange],
    margin: u32,
    crt: &Crt,
) -> Option<usize> {
    // Within a group, each denominator divides the next.
    let drops = changes.iter().filter(|change| change.factor.is_none()).map(|change| change.start);
    let mut bounds: Vec<usize> = drops.chain((0..values.len()).step_by(GROUP_VALUES)).collect();
    bounds.retain(|&bound| bound < values.len());
    bounds.push(values.len());
    bounds.sort_unstable();
    bounds.dedup();
    let groups = bounds.par_windows(2).map(|pair| pair[0]..pair[1]);
    let is_doubtful = |group: &Range<usize>| {
        values[group.clone()].iter().any(|value| !crt.is_short(&value.numerator, margin))
            || !agrees(group.clone(), values, changes, crt)
    };
    groups.find_first(is_doubtful).map(|group| group.start)
}

fn agrees(
    group: Range<usize>,
    values: &[Fraction],
    changes: &[DenominatorChange],
    crt: &Crt,
) -> bool {
    let mut random = random(group.start as u64, 0);
    let terms: Vec<(usize, u32)> = group.clone().map(|index| (index, random.random())).collect();
    let passed = changes.partition_point(|change| change.start <= group.start);
    let mut changes = changes[passed..].iter().peekable();
    // The sum is kept over the denominator of its last term.
    let mut sum = Integer::new();
    for &(index, multiple) in &terms {
        let change = changes.next_if(|change| change.start == index);
        if let Some(factor) = change.and_then(|change| change.factor.as_ref()) {
            sum *= factor;
        }
        sum += &values[index].numerator * multiple;
    }
    sum -= crt.combination(&terms) * &*values[group.end - 1].denominator;
    sum.is_divisible(crt.modulus())
}
