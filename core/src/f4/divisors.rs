//! Finds the first of many monomials that divides another, 64 at a time.

use crate::monomial::{Monomial, Monomials};

/// A list of monomials, with their divisibility masks transposed.
#[derive(Clone)]
pub struct Divisors {
    list: Vec<Monomial>,
    /// For each block of 64 monomials and each bit of a mask, the set of those whose mask has the
    /// bit.
    blocks: Vec<[u64; 64]>,
}

impl Divisors {
    pub fn new(monomials: &Monomials, list: Vec<Monomial>) -> Self {
        let block = |members: &[Monomial]| {
            let mut holders = [0; 64];
            for (i, &member) in members.iter().enumerate() {
                ones(monomials.mask(member)).for_each(|bit| holders[bit] |= 1 << i);
            }
            holders
        };
        Self { blocks: list.chunks(64).map(block).collect(), list }
    }

    /// The place in the list of the first monomial that divides `multiple`.
    pub fn first(&self, monomials: &Monomials, multiple: Monomial) -> Option<usize> {
        let limits = monomials.limits(multiple);
        self.blocks.iter().zip(self.list.chunks(64)).enumerate().find_map(
            |(block, (holders, members))| {
                let too_high = ones(limits).fold(0, |any, bit| any | holders[bit]);
                let mut candidates = ones(!too_high).take_while(|&i| i < members.len());
                candidates
                    .find(|&i| monomials.divides(members[i], multiple))
                    .map(|i| 64 * block + i)
            },
        )
    }
}

/// The places of the set bits, ascending.
#[inline]
fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then_some(word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::Rng;

    #[test]
    fn agrees_with_a_search_of_the_exponents() {
        let (mut random, mut late, mut missed) = (crate::arithmetic::random(5, 0), 0, 0);
        for (n, most) in [(1, 300), (3, 40), (8, 4), (20, 3), (64, 2), (70, 2)] {
            let mut monomials = Monomials::new(n);
            let mut draw = |share: f64| -> Vec<u16> {
                let mut exponent =
                    || random.random_range(1..most) * u16::from(random.random_bool(share));
                (0..n).map(|_| exponent()).collect()
            };
            let list: Vec<_> = (0..150).map(|_| draw((7.0 / n as f64).min(1.0))).collect();
            let numbers = list.iter().map(|exponents| monomials.of_exponents(exponents)).collect();
            let divisors = Divisors::new(&monomials, numbers);
            for multiple in (0..200).map(|_| draw(0.6)) {
                let expected =
                    list.iter().position(|d| d.iter().zip(&multiple).all(|(a, b)| a <= b));
                let multiple = monomials.of_exponents(&multiple);
                assert_eq!(divisors.first(&monomials, multiple), expected);
                late += usize::from(expected >= Some(64));
                missed += usize::from(expected.is_none());
            }
        }
        assert!(late > 10 && missed > 10);
    }
}
