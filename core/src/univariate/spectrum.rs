//! Products modulo any prime, from number-theoretic transforms modulo up to five fixed ones.
//!
//! The fixed primes determine the product over the integers, by Garner's form of the Chinese
//! remainder theorem.

use crate::arithmetic::Modulus;
use crate::cancel;
use crate::kernel::Kernel;
use crate::kernel::packed::{Shape, TRANSFORM_PRIMES, Transform, Words};
use std::sync::Arc;

/// Each of the fixed primes has more bits than this.
const PRIME_BITS: f64 = 29.9;

/// A factor that has been transformed, so that each product with it saves a third of the work.
#[derive(Clone, Debug)]
pub(super) struct Multiplier {
    modulus: Modulus,
    shape: Shape,
    /// The most coefficients of the other factor.
    longest: usize,
    /// For each fixed prime, its transform and the factor's values.
    spectra: Vec<(Arc<Transform>, Words)>,
}

impl Multiplier {
    /// The two lengths must not be zero, and their sum not exceed the longest transform.
    pub fn new(kernel: Kernel, factor: &[u64], longest: usize, modulus: Modulus) -> Self {
        let shape = Shape::covering(factor.len() + longest - 1);
        // With centred coefficients, one of the product lies within terms·p²/4 of zero.
        let bits = 2.0 * (modulus.get() as f64).log2() + (factor.len().min(longest) as f64).log2();
        let (primes, halves) =
            ((bits / PRIME_BITS).ceil().max(1.0) as usize, halves(factor, shape, modulus));
        let spectrum = |prime| {
            let transform = Transform::cached(kernel, prime, shape);
            let values = values(&transform, &halves);
            (transform, values)
        };
        Self { modulus, shape, longest, spectra: (0..primes).map(spectrum).collect() }
    }

    /// The lowest `count` coefficients of the product with `other`.
    pub fn times(&self, other: &[u64], count: usize) -> Vec<u64> {
        assert!(other.len() <= self.longest && count <= self.shape.length());
        let (modulus, length) = (self.modulus, count.next_multiple_of(self.shape.block_length));
        let halves = halves(other, self.shape, modulus);
        let (mut product, mut residues) = (Words::zeros(self.shape.length()), Words::zeros(length));
        // The product is d_0 + m_0·(d_1 + m_1·(…)), with a centred digit d_i for each prime m_i.
        let mut digits: Vec<Words> = Vec::new();
        for (transform, own) in &self.spectra {
            cancel::poll();
            let field = transform.field();
            field.dot(&mut product, &[(own, &values(transform, &halves))]);
            transform.backward(&mut product, &mut residues);
            let weights = radices(field.modulus, digits.len() + 1);
            let inverse = field.modulus.inv(weights[digits.len()]);
            let factor = |weight| -field.scaled(field.modulus.mul(weight, inverse));
            let terms =
                digits.iter().zip(&weights).map(|(digit, &weight)| (factor(weight), &digit[..]));
            let terms: Vec<_> = terms.chain([(field.scaled(inverse), &residues[..])]).collect();
            let mut digit = Words::zeros(length);
            field.combine(&mut digit, &terms);
            digits.push(digit);
        }
        // A multiple of p keeps each sum positive.
        let (weights, offset) = (radices(modulus, digits.len()), i128::from(modulus.get()) << 32);
        let coefficient = |degree: usize| {
            let terms = digits
                .iter()
                .zip(&weights)
                .map(|(digit, &weight)| i128::from(digit[degree]) * i128::from(weight as i64));
            modulus.reduce((offset + terms.sum::<i128>()) as u128)
        };
        (0..count).map(coefficient).collect()
    }
}

/// 1, m_0, m_0·m_1, …, modulo `modulus`.
fn radices(modulus: Modulus, count: usize) -> Vec<u64> {
    let step =
        |product: &mut u64, &prime| Some(std::mem::replace(product, modulus.mul(*product, prime)));
    TRANSFORM_PRIMES.iter().scan(1, step).take(count).collect()
}

/// The centred coefficients as low + 2^31·high, in whole blocks.
fn halves(coefficients: &[u64], shape: Shape, modulus: Modulus) -> [Words; 2] {
    let (p, length) = (modulus.get(), coefficients.len().next_multiple_of(shape.block_length));
    let centred =
        coefficients.iter().map(|&c| c.wrapping_sub(if c > p / 2 { p } else { 0 }) as i64);
    let low = Words::padded(centred.clone().map(|c| c as i32 & i32::MAX), length);
    [low, Words::padded(centred.map(|c| (c >> 31) as i32), length)]
}

fn values(transform: &Transform, [low, high]: &[Words; 2]) -> Words {
    let (field, mut residues) = (transform.field(), Words::zeros(low.len()));
    field.combine(&mut residues, &[(field.one(), low), (field.scaled(1 << 31), high)]);
    let mut values = Words::zeros(transform.length());
    transform.forward(&residues, &mut values);
    values
}
