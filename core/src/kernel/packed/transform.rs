//! Number-theoretic transforms whose length need not be a power of two.
//!
//! The points are the roots of A = Π (t^M - z_s), for a few distinct z_s and a power of two M. A
//! polynomial is cut into pieces of M coefficients. Its remainder modulo t^M - z_s is a combination
//! of those, and butterflies take the remainder to its M values. So the prime must only be 1 modulo
//! M, and the length exceeds what is needed by at most a quarter.

use super::butterflies::{self, Twiddles};
use super::{LINE, PackedField, TRANSFORM_PRIMES, sums};
use crate::kernel::Kernel;
use crate::univariate::Poly;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// The order of the roots of unity that each of the [`TRANSFORM_PRIMES`] has.
pub const MOST_POINTS: usize = 1 << 20;

/// Combining the pieces costs their number for each coefficient, so there are at most this many.
const MOST_BLOCKS: usize = 7;

/// The most blocks of coefficients in a polynomial that is transformed.
const MOST_PIECES: usize = 2 * MOST_BLOCKS;

/// The length of a transform, as a number of blocks of M points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub blocks: usize,
    /// M, a power of two that is at least [`LINE`].
    pub block_length: usize,
}

impl Shape {
    /// The shortest shape with at least `length` points.
    pub fn covering(length: usize) -> Self {
        let block_length = length.div_ceil(MOST_BLOCKS).next_power_of_two().max(LINE);
        let blocks = length.div_ceil(block_length).max(1);
        let twos = blocks.trailing_zeros();
        Self { blocks: blocks >> twos, block_length: block_length << twos }
    }

    pub fn length(self) -> usize {
        self.blocks * self.block_length
    }
}

/// The roots of one factor t^M - z.
#[derive(Clone, Debug)]
struct Block {
    z: u64,
    /// The powers of z, scaled twice: they combine plain pieces into scaled words.
    powers: [i32; MOST_PIECES],
    /// The twiddle factors of both directions, and the node of their tree that this block is.
    twiddles: Arc<[Twiddles; 2]>,
    node: usize,
}

impl Block {
    fn new(field: &PackedField, twiddles: Arc<[Twiddles; 2]>, node: usize) -> Self {
        let (modulus, root) = (field.modulus, twiddles[0].factor(node));
        let (z, mut power) = (modulus.mul(root, root), field.residue(field.one()));
        let powers = std::array::from_fn(|_| {
            let next = modulus.mul(power, z);
            field.scaled(std::mem::replace(&mut power, next))
        });
        Self { z, powers, twiddles, node }
    }
}

/// Takes polynomials to their scaled values at the roots of A, and values to remainders modulo A.
#[derive(Clone, Debug)]
pub struct Transform {
    field: PackedField,
    block_length: usize,
    blocks: Vec<Block>,
    /// For each piece of the result, the factor of each block's remainder (Lagrange's formula).
    interpolation: Vec<Vec<i32>>,
}

impl Transform {
    /// The block s has the points `starts[s]` times the roots of unity of order `block_length`,
    /// which must divide p - 1. Gives `None` if the blocks are not disjoint.
    pub fn new(field: PackedField, block_length: usize, starts: &[u64]) -> Option<Self> {
        let block =
            |&start| Block::new(&field, Twiddles::both(&field, start, block_length).into(), 1);
        Self::of_blocks(field, block_length, starts.iter().map(block).collect())
    }

    fn of_blocks(field: PackedField, block_length: usize, blocks: Vec<Block>) -> Option<Self> {
        let (modulus, count) = (field.modulus, blocks.len());
        let mut transform = Self { field, block_length, blocks, interpolation: Vec::new() };
        let product = transform.polynomial_in_blocks();
        let mut interpolation = vec![Vec::new(); count];
        for Block { z, .. } in &transform.blocks {
            let others = product.div_rem(&Poly::new(vec![modulus.neg(*z), 1]), modulus).0;
            let divisor = modulus.mul(others.evaluate(*z, modulus), block_length as u64);
            let scale = Some(modulus.inv(divisor)).filter(|&scale| scale != 0 && *z != 0)?;
            // A factor that is not scaled takes the scale off the values.
            for (row, &c) in interpolation.iter_mut().zip(others.coefficients()) {
                row.push(field.centred(modulus.mul(c, scale)));
            }
        }
        transform.interpolation = interpolation;
        Some(transform)
    }

    /// A transform modulo one of the [`TRANSFORM_PRIMES`], of at most [`MOST_POINTS`] points. It is
    /// made once, and all shapes within a power of two share their tables.
    pub fn cached(kernel: Kernel, prime: usize, shape: Shape) -> Arc<Self> {
        type Cache<K, V> = Mutex<BTreeMap<K, Arc<V>>>;
        static TABLES: Cache<[usize; 2], [Twiddles; 2]> = Mutex::new(BTreeMap::new());
        static TRANSFORMS: Cache<[usize; 4], Transform> = Mutex::new(BTreeMap::new());
        let new = || {
            let (field, length) = (
                PackedField::new(kernel, TRANSFORM_PRIMES[prime]),
                shape.length().next_power_of_two(),
            );
            let mut tables = TABLES.lock().unwrap_or_else(PoisonError::into_inner);
            let twiddles = tables
                .entry([prime, length])
                .or_insert_with(|| Twiddles::both(&field, 1, length).into());
            let nodes = (length / shape.block_length..).take(shape.blocks);
            let blocks = nodes.map(|node| Block::new(&field, twiddles.clone(), node)).collect();
            Self::of_blocks(field, shape.block_length, blocks)
                .expect("subtrees are disjoint")
                .into()
        };
        let key = [kernel as usize, prime, shape.blocks, shape.block_length];
        TRANSFORMS
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(key)
            .or_insert_with(new)
            .clone()
    }

    pub fn field(&self) -> &PackedField {
        &self.field
    }

    pub fn length(&self) -> usize {
        self.blocks.len() * self.block_length
    }

    /// A, as a polynomial in t^M.
    pub fn polynomial_in_blocks(&self) -> Poly {
        let modulus = self.field.modulus;
        let factors = self.blocks.iter().map(|block| Poly::new(vec![modulus.neg(block.z), 1]));
        factors.fold(Poly::one(), |product, factor| product.mul(&factor, modulus))
    }

    /// `coefficients` are words of at most 2^29, in up to 14 whole blocks.
    pub fn forward(&self, coefficients: &[i32], values: &mut [i32]) {
        assert_eq!(values.len(), self.length());
        for (block, values) in values.chunks_exact_mut(self.block_length).enumerate() {
            self.forward_block(block, coefficients, values);
        }
    }

    /// The values at the points of one block.
    pub fn forward_block(&self, block: usize, coefficients: &[i32], values: &mut [i32]) {
        let Block { powers, twiddles, node, .. } = &self.blocks[block];
        let factors = &powers[..coefficients.len().div_ceil(self.block_length)];
        sums::combine_pieces(&self.field, values, factors, coefficients, false);
        butterflies::forward(&self.field, values, &twiddles[0], *node);
    }

    /// Gives centred coefficients, as many whole blocks as there is room for, and spoils `values`.
    pub fn backward(&self, values: &mut [i32], coefficients: &mut [i32]) {
        assert!(coefficients.len().is_multiple_of(self.block_length));
        assert!(values.len() == self.length() && coefficients.len() <= self.length());
        for (block, values) in self.blocks.iter().zip(values.chunks_exact_mut(self.block_length)) {
            butterflies::backward(&self.field, values, &block.twiddles[1], block.node);
        }
        let pieces = coefficients.chunks_exact_mut(self.block_length);
        for (piece, factors) in pieces.zip(&self.interpolation) {
            sums::combine_pieces(&self.field, piece, factors, values, true);
        }
    }
}

/// A cyclic transform of length 2B across arrays: it multiplies polynomials of B coefficients,
/// each of which is an array of centred words. The first B values are those at which t^B is 1, and
/// at the others it is -1.
pub struct RowTransform {
    field: PackedField,
    forward: Twiddles,
    backward: Twiddles,
}

impl RowTransform {
    /// `length` is 2B, a power of two that divides p - 1.
    pub fn new(field: PackedField, length: usize) -> Self {
        let [forward, backward] = Twiddles::both(&field, 1, length);
        Self { field, forward, backward }
    }

    pub fn forward(&self, coefficients: &[&[i32]], values: &mut [&mut [i32]]) {
        assert_eq!(values.len(), 2 * coefficients.len());
        butterflies::forward_rows(&self.field, coefficients, values, &self.forward);
    }

    /// Gives the lowest coefficients, as many as there is room for.
    pub fn backward(&self, values: &[&[i32]], coefficients: &mut [&mut [i32]]) {
        butterflies::backward_rows(&self.field, values, coefficients, &self.backward);
    }
}
