//! An index of a list of monomials, which finds divisors and multiples among 256 of them at a time.

use super::packed;
use std::array::from_fn;

/// How many monomials a [`Block`] covers.
const BLOCK: usize = 256;
/// The number of the set that has no member.
const EMPTY: u32 = 0;

/// A bit for each of [`BLOCK`] monomials.
type Block = [u64; BLOCK / 64];

/// A set of places in the list.
#[derive(Clone, Default)]
pub struct Places(Vec<Block>);

/// For each variable and each exponent, the set of the monomials that have a greater exponent. A
/// monomial divides m exactly if it is in none of the sets of m's exponents.
#[derive(Clone)]
pub struct MonomialIndex {
    length: usize,
    /// For each variable and exponent, the number of its set. Exponents that no monomial tells
    /// apart share one, and the last is `EMPTY`.
    numbers: Vec<Vec<u32>>,
    /// The variables that occur in the list.
    used: Vec<usize>,
    /// For each block of the list, that part of each set.
    blocks: Vec<Vec<Block>>,
}

impl MonomialIndex {
    pub fn new(variables: usize) -> Self {
        let blocks = vec![vec![Block::default()]];
        Self { length: 0, numbers: vec![vec![EMPTY]; variables], used: Vec::new(), blocks }
    }

    pub fn push(&mut self, words: &[u64]) {
        let (block, bit) = (self.length / BLOCK, self.length % BLOCK);
        if block == self.blocks.len() {
            self.blocks.push(vec![Block::default(); self.blocks[0].len()]);
        }
        for (variable, exponent) in packed::support(words) {
            let (numbers, exponent) = (&mut self.numbers[variable], usize::from(exponent));
            self.used.extend((numbers.len() == 1).then_some(variable));
            numbers.resize(numbers.len().max(exponent + 1), EMPTY);
            let shared = numbers[exponent];
            if numbers[exponent - 1] == shared {
                let copy = self.blocks[0].len() as u32;
                self.blocks.iter_mut().for_each(|sets| sets.push(sets[shared as usize]));
                let below = numbers[..exponent].iter_mut().rev();
                below.take_while(|number| **number == shared).for_each(|number| *number = copy);
            }
            for same in numbers[..exponent].chunk_by(|a, b| a == b) {
                self.blocks[block][same[0] as usize][bit / 64] |= 1 << (bit % 64);
            }
        }
        self.length += 1;
    }

    /// The number of the set of monomials in which `variable` has more than this exponent.
    #[inline]
    fn above(&self, variable: usize, exponent: u16) -> u32 {
        let numbers = &self.numbers[variable];
        numbers[usize::from(exponent).min(numbers.len() - 1)]
    }

    /// Leaves in `sets` the numbers of the sets that some exponent of `words` gives, but `EMPTY`.
    #[inline]
    fn sets_above(&self, words: &[u64], sets: &mut Vec<u32>) -> usize {
        sets.resize(self.used.len(), EMPTY);
        let mut count = 0;
        for &variable in &self.used {
            let number = self.above(variable, packed::exponent(words, variable));
            sets[count] = number;
            count += usize::from(number != EMPTY);
        }
        count
    }

    /// The first place from `start` on whose monomial divides `multiple` and that `accepts` takes.
    #[inline]
    pub fn find_divisor(
        &self,
        multiple: &[u64],
        start: usize,
        scratch: &mut Vec<u32>,
        mut accepts: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let count = self.sets_above(multiple, scratch);
        for (block, sets) in self.blocks.iter().enumerate().skip(start / BLOCK) {
            let mut others = Block::default();
            for &number in &scratch[..count] {
                let set = &sets[number as usize];
                others = from_fn(|i| others[i] | set[i]);
            }
            if others.iter().fold(!0, |all, word| all & word) != !0 {
                let places = ones(block, others.map(|word| !word));
                let mut places = places.take_while(|&place| place < self.length);
                if let Some(place) = places.find(|&place| place >= start && accepts(place)) {
                    return Some(place);
                }
            }
        }
        None
    }

    /// Removes from `places` the multiples of the monomial that has these variables and positive
    /// exponents. `numbers` is scratch space.
    pub fn remove_multiples(
        &self,
        places: &mut Places,
        of: impl Iterator<Item = (usize, u16)>,
        numbers: &mut Vec<u32>,
    ) {
        numbers.clear();
        numbers.extend(of.map(|(variable, e)| self.above(variable, e - 1)));
        for (kept, sets) in places.0.iter_mut().zip(&self.blocks) {
            let both = |all: Block, &number: &u32| from_fn(|i| all[i] & sets[number as usize][i]);
            let multiples = numbers.iter().fold(*kept, both);
            *kept = from_fn(|i| kept[i] & !multiples[i]);
        }
    }

    /// Keeps only the places whose monomial has a variable of `words`.
    pub fn keep_overlapping(&self, places: &mut Places, words: &[u64]) {
        let numbers: Vec<u32> = packed::support(words).map(|(i, _)| self.above(i, 0)).collect();
        for (kept, sets) in places.0.iter_mut().zip(&self.blocks) {
            let either = |any: Block, &number: &u32| from_fn(|i| any[i] | sets[number as usize][i]);
            let overlapping = numbers.iter().fold(Block::default(), either);
            *kept = from_fn(|i| kept[i] & overlapping[i]);
        }
    }

    /// For k = 1, …, N, those of `places` whose monomial exceeds `words` in at most k variables.
    pub fn exceeding_in_few<const N: usize>(&self, words: &[u64], places: &Places) -> [Places; N] {
        let mut numbers = Vec::new();
        let count = self.sets_above(words, &mut numbers);
        let mut classes = from_fn(|_| Places::default());
        for (sets, wanted) in self.blocks.iter().zip(&places.0) {
            // These are the monomials that exceed it in some variable, and in over 1, …, N.
            let (mut some, mut over) = (Block::default(), [Block::default(); N]);
            for &number in &numbers[..if *wanted == Block::default() { 0 } else { count }] {
                let set = &sets[number as usize];
                for k in (0..N).rev() {
                    let fewer = if k == 0 { some } else { over[k - 1] };
                    over[k] = from_fn(|i| over[k][i] | (fewer[i] & set[i]));
                }
                some = from_fn(|i| some[i] | set[i]);
            }
            for (class, over) in classes.iter_mut().zip(over) {
                class.0.push(from_fn(|i| wanted[i] & !over[i]));
            }
        }
        classes
    }
}

impl Places {
    pub fn insert(&mut self, place: usize) {
        self.0.resize(self.0.len().max(place / BLOCK + 1), Block::default());
        self.0[place / BLOCK][place % BLOCK / 64] |= 1 << (place % 64);
    }

    pub fn contains(&self, place: usize) -> bool {
        self.0[place / BLOCK][place % BLOCK / 64] >> (place % 64) & 1 == 1
    }

    /// The members that are less than `end`.
    pub fn below(&self, end: usize) -> Self {
        let kept = |(block, words): (usize, &Block)| {
            from_fn(|i| match end.saturating_sub(block * BLOCK + 64 * i) {
                64.. => words[i],
                bits => words[i] & ((1 << bits) - 1),
            })
        };
        Self(self.0.iter().take(end.div_ceil(BLOCK)).enumerate().map(kept).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.common(self)
    }

    /// The members of both sets, ascending.
    pub fn common<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = usize> {
        let blocks = self.0.iter().zip(&other.0).enumerate();
        blocks.flat_map(|(block, (a, b))| ones(block, from_fn(|i| a[i] & b[i])))
    }
}

/// The places in the list of a block's set bits, ascending.
#[inline]
fn ones(block: usize, words: Block) -> impl Iterator<Item = usize> {
    (0..words.len()).flat_map(move |i| {
        let mut word = words[i];
        std::iter::from_fn(move || {
            let lowest = (word != 0).then_some(word.trailing_zeros() as usize)?;
            word &= word - 1;
            Some(block * BLOCK + 64 * i + lowest)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::monomial::divides;
    use rand::Rng;

    #[test]
    fn agrees_with_a_search_of_the_exponents() {
        let (mut random, mut late, mut missed) = (crate::arithmetic::random(5, 0), 0, 0);
        for (n, most) in [(1, 3000), (3, 40), (8, 4), (20, 3), (64, 2), (70, 2)] {
            let mut draw = |share: f64| -> Vec<u16> {
                let mut exponent =
                    || random.random_range(1..most) * u16::from(random.random_bool(share));
                (0..n).map(|_| exponent()).collect()
            };
            let words = |exponents: &[u16]| packed::pack(exponents).collect::<Vec<_>>();
            let list: Vec<_> = (0..600).map(|_| draw((7.0 / n as f64).min(1.0))).collect();
            let (mut index, mut all) = (MonomialIndex::new(n), Places::default());
            for (place, exponents) in list.iter().enumerate() {
                index.push(&words(exponents));
                all.insert(place);
            }
            for end in (0..600).step_by(7) {
                let (large, small) = (draw(0.6), draw(0.2));
                let expected = (end..600).find(|&i| i % 3 > 0 && divides(&list[i], &large));
                let found = index.find_divisor(&words(&large), end, &mut Vec::new(), |i| i % 3 > 0);
                assert_eq!(found, expected);
                late += usize::from(expected >= Some(end + BLOCK));
                missed += usize::from(expected.is_none());

                let mut kept = all.below(end);
                let excesses = |i: usize| list[i].iter().zip(&large).filter(|(a, b)| a > b).count();
                for (k, class) in (1..).zip(index.exceeding_in_few::<3>(&words(&large), &kept)) {
                    assert!(class.iter().eq((0..end).filter(|&i| excesses(i) <= k)));
                }
                let mut overlapping = kept.clone();
                index.keep_overlapping(&mut overlapping, &words(&small));
                let overlaps = |&i: &usize| list[i].iter().zip(&small).any(|(&a, &b)| a.min(b) > 0);
                assert!(overlapping.iter().eq((0..end).filter(overlaps)));
                index.remove_multiples(&mut kept, packed::support(&words(&small)), &mut Vec::new());
                assert!(kept.iter().eq((0..end).filter(|&i| !divides(&small, &list[i]))));
            }
        }
        assert!(late > 0 && missed > 10);
    }
}
