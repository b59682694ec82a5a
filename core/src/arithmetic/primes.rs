//! Primality, and reproducible supplies of primes.

use super::{Modulus, Random, random};
use rand::Rng;

/// Whether `n` is a prime below 2^63. Miller–Rabin with these bases is exact below 2^64.
pub fn is_prime(n: u64) -> bool {
    const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    if !(2..1 << 63).contains(&n) {
        return false;
    }
    if let Some(&factor) = BASES.iter().find(|&&base| n.is_multiple_of(base)) {
        return n == factor;
    }
    let modulus = Modulus::new(n);
    let twos = (n - 1).trailing_zeros();
    BASES.iter().all(|&base| {
        let first = modulus.pow(base, (n - 1) >> twos);
        let squares = std::iter::successors(Some(first), |&x| Some(modulus.mul(x, x)));
        first == 1 || squares.take(twos as usize).any(|x| x == n - 1)
    })
}

/// A random prime of exactly `bits` bits, which must lie in `3..=63`.
pub fn random_prime(bits: u32, random: &mut Random) -> u64 {
    loop {
        let candidate = random.random_range(1 << (bits - 1)..1 << bits) | 1;
        if is_prime(candidate) {
            return candidate;
        }
    }
}

/// Distinct primes of `bits` bits, descending from a point that the seed picks near 2^bits.
#[derive(Clone, Debug)]
pub struct PrimeSequence {
    next: u64,
    floor: u64,
}

impl PrimeSequence {
    /// `bits` lies in `16..=63`. At 29 bits the sequence has over 12 million primes.
    pub fn new(bits: u32, seed: u64) -> Self {
        let offset = random(seed, u64::from(bits)).random_range(1..1u64 << (bits - 5));
        Self { next: ((1 << bits) - offset) | 1, floor: 1 << (bits - 1) }
    }
}

impl Iterator for PrimeSequence {
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        while self.next > self.floor {
            self.next -= 2;
            if is_prime(self.next + 2) {
                return Some(self.next + 2);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_trial_division() {
        for n in 0..3000 {
            assert_eq!(is_prime(n), n > 1 && (2..n).all(|d| n % d != 0), "{n}");
        }
        assert!(!is_prime(3_825_123_056_546_413_051), "a strong pseudoprime to nine bases");
        assert!(is_prime((1 << 63) - 25));
    }

    #[test]
    fn sequences_descend_within_their_size() {
        let primes: Vec<u64> = PrimeSequence::new(16, 7).collect();
        assert!(primes.len() > 2500 && primes.is_sorted_by(|a, b| a > b));
        assert!(primes.iter().all(|&p| is_prime(p) && p.ilog2() == 15));
    }
}
