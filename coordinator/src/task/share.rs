//! The primes of each task, which follow from its index alone.

use polyfleet_core::arithmetic::is_prime;
use std::ops::Range;

/// The indices below this one have half of the primes of each size.
const MEDIAN_INDEX: u128 = 1024;

/// A task that has used up its primes of the preferred size goes on with these, of which every index
/// has over 10^6. An answer is checked modulo a prime of another size.
const RESERVE_BITS: u32 = 61;

/// Every vector kernel takes these, and they are many more than those of 24 bits.
const VECTOR_BITS: u32 = 29;

/// The primes of the task `index`, first those of `bits` bits.
pub fn primes(index: u32, bits: u32, seed: u64) -> impl Iterator<Item = u64> {
    let sizes = [VECTOR_BITS, RESERVE_BITS].into_iter().filter(move |&size| size > bits);
    let sizes = [bits].into_iter().chain(sizes);
    sizes.flat_map(move |bits| interval(index, bits, seed).rev()).filter(|&n| is_prime(n))
}

/// The intervals are disjoint, and lie between 1/2 and 7/8 of 2^bits. A coordinator descends from
/// above 31/32 of it, so it would come here after 90,000 primes of 24 bits. A prime that two have
/// computed counts once.
///
/// Low indices are the usual ones, and get more: at 29 bits, index 0 has about 9,000 primes and
/// index 1,000 has 2,300.
fn interval(index: u32, bits: u32, seed: u64) -> Range<u64> {
    let unit = 1u64 << (bits - 5);
    let top = 28 * unit - seed % unit;
    let edge = |index: u128| top - (u128::from(11 * unit) * index / (index + MEDIAN_INDEX)) as u64;
    edge(u128::from(index) + 1)..edge(index.into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::task::{TASK_INDICES, TASK_PRIMES};
    use polyfleet_core::arithmetic::PrimeSequence;

    #[test]
    fn intervals_adjoin_below_the_coordinators_primes() {
        for (bits, seed) in [(29, 0), (29, u64::MAX), (50, 12345), (RESERVE_BITS, u64::MAX)] {
            let mut edge = interval(0, bits, seed).end;
            let coordinators = PrimeSequence::new(bits, seed).next().unwrap();
            assert!(coordinators - edge >= 3 << (bits - 5));
            for index in TASK_INDICES {
                let interval = interval(index, bits, seed);
                assert!(interval.end == edge && interval.start <= edge);
                edge = interval.start;
            }
            assert_eq!(edge.ilog2() + 1, bits);
        }
    }

    #[test]
    fn a_share_goes_on_with_larger_primes() {
        let small = |index| primes(index, 29, 1).take_while(|p| p.ilog2() == 28).count();
        assert!(small(0) > 8500 && small(1000) > 2200);
        assert_eq!(primes(0, 24, 1).nth(500).unwrap().ilog2() + 1, VECTOR_BITS);
        let last = *TASK_INDICES.end();
        assert_eq!(primes(last, 29, 1).nth(5).unwrap().ilog2() + 1, RESERVE_BITS);
        // One number in 43 is a prime there.
        let reserve = interval(last, RESERVE_BITS, 1);
        assert!((reserve.end - reserve.start) / 43 > 10 * *TASK_PRIMES.end() as u64);
    }
}
