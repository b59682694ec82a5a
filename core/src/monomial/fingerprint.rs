//! Fingerprints, which stand for monomials where their exponents would be too slow to handle.

use super::packed;
use std::hash::{BuildHasher, RandomState};
use std::ops::{Add, Sub};

/// Two random linear forms of the exponents, modulo 2^64. The fingerprint of a product is thus a
/// sum, whatever the number of variables.
///
/// Two monomials agree in the 95 bits that [`crate::f4`] compares with odds of 2^(k-95), where 2^k
/// divides all differences of their exponents. So a step with 2^27 columns confuses two with odds
/// near 2^-42, which is below those of its other random tests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(C, align(16))]
pub struct Fingerprint(pub u64, pub u64);

impl Fingerprint {
    /// Draws the fingerprints of so many variables. They do not follow the run's seed, so no input
    /// can be made to collide, and no result depends on them.
    pub(super) fn of_variables(count: usize) -> Vec<Self> {
        let state = RandomState::new();
        (0..count).map(|i| Self(state.hash_one((i, 0)), state.hash_one((i, 1)))).collect()
    }

    /// The fingerprint of packed exponents. `variables` has one for each exponent of the words.
    #[inline]
    pub(super) fn of_words(words: &[u64], variables: &[Self]) -> Self {
        let mut sum = Self::default();
        for (word, variables) in words.iter().zip(variables.as_chunks::<4>().0) {
            if *word != 0 {
                for (e, variable) in packed::unpack(std::slice::from_ref(word)).zip(variables) {
                    let e = u64::from(e);
                    sum = sum + Self(variable.0.wrapping_mul(e), variable.1.wrapping_mul(e));
                }
            }
        }
        sum
    }
}

impl Add for Fingerprint {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0), self.1.wrapping_add(other.1))
    }
}

impl Sub for Fingerprint {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0), self.1.wrapping_sub(other.1))
    }
}
