//! A prime field whose elements are signed 32-bit words.
//!
//! A *centred* word lies within p/2 of zero; every result is centred. A *scaled* word stands for
//! itself divided by 2^32, as in Montgomery's arithmetic. Coefficients are plain, while the values
//! that a transform gives, and the factors of a linear combination, are scaled.

use super::sums;
use crate::arithmetic::Modulus;
use crate::kernel::Kernel;

/// Four times such a prime fits a word, which spares the butterflies most reductions.
pub const PACKED_PRIME_BITS: u32 = 30;

/// The largest primes of that size that are 1 modulo 2^20, for exact products over the integers.
pub const TRANSFORM_PRIMES: [u64; 5] =
    [1_053_818_881, 1_051_721_729, 1_045_430_273, 1_012_924_417, 1_007_681_537];

#[derive(Clone, Copy, Debug)]
pub struct PackedField {
    pub modulus: Modulus,
    pub(super) prime: i32,
    /// The inverse of the prime modulo 2^32.
    pub(super) inverse: i32,
    /// 2^32 modulo the prime, centred. It is the scaled form of 1.
    pub(super) radix: i32,
    has_avx2: bool,
}

impl PackedField {
    pub fn new(kernel: Kernel, prime: u64) -> Self {
        assert!(kernel.is_available() && prime.ilog2() + 1 == PACKED_PRIME_BITS && prime % 2 == 1);
        let (modulus, prime) = (Modulus::new(prime), prime as i32);
        // Newton's iteration doubles the three bits in which an odd number is its own inverse.
        let step = |x: i32, _| x.wrapping_mul(2i32.wrapping_sub(prime.wrapping_mul(x)));
        let inverse = (0..4).fold(prime, step);
        let field =
            Self { modulus, prime, inverse, radix: 0, has_avx2: kernel != Kernel::Portable };
        Self { radix: field.scaled(1), ..field }
    }

    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    pub(super) fn has_avx2(&self) -> bool {
        self.has_avx2
    }

    /// The centred word of a residue in `0..p`.
    #[inline]
    pub fn centred(&self, residue: u64) -> i32 {
        residue as i32 - if residue as i32 > self.prime / 2 { self.prime } else { 0 }
    }

    /// The residue in `0..p` of a word within p of zero.
    #[inline]
    pub fn residue(&self, word: i32) -> u64 {
        (word + if word < 0 { self.prime } else { 0 }) as u64
    }

    /// The scaled word of any number.
    pub fn scaled(&self, number: u64) -> i32 {
        self.centred(self.modulus.reduce(u128::from(number) << 32))
    }

    pub fn scaled_signed(&self, number: i64) -> i32 {
        self.scaled(self.modulus.of_signed(number))
    }

    /// The scaled form of 1.
    pub fn one(&self) -> i32 {
        self.radix
    }

    /// A primitive root of unity, of an order that is a power of two and divides p - 1.
    pub(super) fn root_of_unity(&self, order: usize) -> u64 {
        let (modulus, group) = (self.modulus, self.modulus.get() - 1);
        assert!(order.is_power_of_two() && group % order as u64 == 0);
        let non_square = (2..).find(|&x| modulus.pow(x, group / 2) == group);
        modulus.pow(non_square.expect("half of the residues are no squares"), group / order as u64)
    }

    /// Sets `out` to Σ c·x, for scaled centred factors c and arrays x of any words.
    pub fn combine(&self, out: &mut [i32], terms: &[(i32, &[i32])]) {
        sums::combine(self, out, terms);
    }

    /// Sets `out` to the pointwise Σ a·b, for arrays of scaled centred words.
    pub fn dot(&self, out: &mut [i32], pairs: &[(&[i32], &[i32])]) {
        sums::dot(self, out, pairs);
    }

    /// Adds the centred words of `b` to those of `a`.
    pub fn add(&self, a: &mut [i32], b: &[i32]) {
        sums::add(self, a, b);
    }

    /// Adds Σ c·x to `sums`, over the integers and modulo 2^64.
    pub fn add_wrapping(&self, sums: &mut [i64], terms: &[(i32, &[i32])]) {
        sums::add_wrapping(self, sums, terms);
    }

    /// Subtracts `factor` times `b` from `a`. All are residues in `0..p`, and any length will do.
    pub fn subtract_multiple(&self, a: &mut [i32], factor: u64, b: &[i32]) {
        sums::subtract_multiple(self, a, factor, b);
    }

    /// The inverses of scaled words, by Montgomery's trick; `None` if one of them is zero.
    pub fn inverses(&self, words: &[i32]) -> Option<Vec<i32>> {
        let modulus = self.modulus;
        let mut product = 1;
        let before = |&word: &i32| {
            let earlier = product;
            product = modulus.mul(product, self.residue(word));
            earlier as i32
        };
        let mut inverses: Vec<i32> = words.iter().map(before).collect();
        let mut rest = modulus.mul(modulus.inv(product), modulus.reduce(1 << 64));
        for (inverse, &word) in inverses.iter_mut().zip(words).rev() {
            *inverse = self.centred(modulus.mul(rest, *inverse as u64));
            rest = modulus.mul(rest, self.residue(word));
        }
        (product != 0).then_some(inverses)
    }
}
