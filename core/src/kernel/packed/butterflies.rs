//! The butterflies of a transform of length 2^k, with Harvey's lazy reductions.
//!
//! A layer splits each remainder modulo t^(2h) - c² into those modulo t^h - c and t^h + c. The
//! twiddle factors c form a binary tree, stored as a heap. Words are unsigned here: below 4p on the
//! way to the values, and below 2p on the way back.

use super::sums::{centre, load_line, store_line};
use super::vector::{Portable, Vector, WIDTH, vectorized};
use super::{LINE, PackedField};
use std::array::from_fn;

/// A part of this many words stays in the first-level cache through all its layers.
const CACHED_WORDS: usize = 2048;

/// The layers whose butterflies join words of one line.
const LINE_LAYERS: usize = LINE.ilog2() as usize;

/// A factor in `0..p`, with Shoup's quotient floor(factor·2^32 / p).
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Twiddle<T = i32>(T, T);

impl Twiddle {
    pub fn new(field: &PackedField, factor: u64) -> Self {
        Self(factor as i32, ((factor << 32) / field.modulus.get()) as i32)
    }

    #[inline(always)]
    pub fn splat<V: Vector>(self) -> Twiddle<V> {
        Twiddle(V::splat(self.0), V::splat(self.1))
    }
}

/// The twiddle factors of one direction of one transform.
#[derive(Clone, Debug)]
pub(super) struct Twiddles {
    /// The node i has the children 2i and 2i + 1, and the root is 1.
    heap: Vec<Twiddle>,
    /// For each layer within a line and each line, the factors in the order of its words.
    in_lines: [Vec<Twiddle<[i32; WIDTH]>>; LINE_LAYERS],
}

impl Twiddles {
    /// The factors of both directions, for the values at `first` times the roots of unity of order
    /// `length`.
    pub fn both(field: &PackedField, first: u64, length: usize) -> [Self; 2] {
        let (modulus, root) = (field.modulus, field.root_of_unity(length));
        [(first, root), (modulus.inv(first), modulus.inv(root))]
            .map(|(first, root)| Self::new(field, first, root, length))
    }

    /// The factor c of a node, which splits the remainder modulo t^(2h) - c².
    pub fn factor(&self, node: usize) -> u64 {
        self.heap[node].0 as u64
    }

    fn new(field: &PackedField, first: u64, root: u64, length: usize) -> Self {
        let modulus = field.modulus;
        let mut bit_reversed = vec![1];
        while bit_reversed.len() < length / 2 {
            let step = modulus.pow(root, (length / 4 / bit_reversed.len()) as u64);
            let upper: Vec<u64> = bit_reversed.iter().map(|&c| modulus.mul(c, step)).collect();
            bit_reversed.extend(upper);
        }
        let mut heap = vec![Twiddle::default()];
        while heap.len() < length {
            let (nodes, twist) = (heap.len(), modulus.pow(first, (length / 2 / heap.len()) as u64));
            let factors = bit_reversed[..nodes].iter().map(|&c| modulus.mul(c, twist));
            heap.extend(factors.map(|c| Twiddle::new(field, c)));
        }
        let (low, high) = (Portable(from_fn(|i| i as i32)), Portable(from_fn(|i| 8 + i as i32)));
        let by_four = Portable::exchange::<4>(low, high);
        let by_two = Portable::exchange::<2>(by_four.0, by_four.1);
        let places = [low, by_four.0, by_two.0, Portable::exchange::<1>(by_two.0, by_two.1).0];
        let in_lines = from_fn(|layer| {
            let span = LINE >> layer;
            let line = |line: usize| {
                let node =
                    |i: usize| heap[(length + line * LINE + places[layer].0[i] as usize) / span];
                Twiddle(from_fn(|i| node(i).0), from_fn(|i| node(i).1))
            };
            (0..length / LINE).map(line).collect()
        });
        Self { heap, in_lines }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Butterfly<V> {
    prime: V,
    twice: V,
}

impl<V: Vector> Butterfly<V> {
    #[inline(always)]
    pub fn new(field: &PackedField) -> Self {
        Self { prime: V::splat(field.prime), twice: V::splat(2 * field.prime) }
    }

    /// The product of any word and a factor, below 2p.
    #[inline(always)]
    pub fn product(self, x: V, Twiddle(factor, quotient): Twiddle<V>) -> V {
        x.mul_low(factor).sub(x.mul_high_unsigned(quotient).mul_low(self.prime))
    }

    #[inline(always)]
    fn halve_range(self, x: V) -> V {
        x.min_unsigned(x.sub(self.twice))
    }

    #[inline(always)]
    fn apply<const FORWARD: bool>(self, x: V, y: V, twiddle: Twiddle<V>) -> (V, V) {
        if FORWARD {
            let (x, y) = (self.halve_range(x), self.product(y, twiddle));
            (x.add(y), x.add(self.twice).sub(y))
        } else {
            (self.halve_range(x.add(y)), self.product(x.add(self.twice).sub(y), twiddle))
        }
    }

    /// One layer on the parts of `span` words, whose twiddle factors start at `twiddles[0]`.
    #[inline(always)]
    fn layer<const FORWARD: bool>(self, words: &mut [i32], span: usize, twiddles: &[Twiddle]) {
        for (part, twiddle) in words.chunks_exact_mut(span).zip(twiddles) {
            let ((low, high), twiddle) = (part.split_at_mut(span / 2), twiddle.splat());
            for (low, high) in low.as_chunks_mut().0.iter_mut().zip(high.as_chunks_mut().0) {
                let ([a, b], [c, d]) = (load_line(low), load_line(high));
                let (a, c) = self.apply::<FORWARD>(a, c, twiddle);
                let (b, d) = self.apply::<FORWARD>(b, d, twiddle);
                store_line([a, b], low);
                store_line([c, d], high);
            }
        }
    }

    /// The layer that joins the words `RUN` apart. It leaves each line permuted, which the way
    /// back undoes. Values are centred, so the last layer converts.
    #[inline(always)]
    fn line_layer<const FORWARD: bool, const RUN: usize>(
        self,
        field: &PackedField,
        words: &mut [i32],
        twiddles: &Twiddles,
        first_line: usize,
    ) {
        let twiddles = &twiddles.in_lines[(WIDTH / RUN).ilog2() as usize][first_line..];
        for (line, Twiddle(factor, quotient)) in words.as_chunks_mut().0.iter_mut().zip(twiddles) {
            let twiddle = Twiddle(V::load(factor), V::load(quotient));
            let [mut x, mut y] = load_line::<V>(line);
            if FORWARD {
                (x, y) = V::exchange::<RUN>(x, y);
                (x, y) = self.apply::<true>(x, y, twiddle);
                if RUN == 1 {
                    (x, y) = (self.centre(field, x), self.centre(field, y));
                }
            } else {
                if RUN == 1 {
                    (x, y) = (x.add(self.prime), y.add(self.prime));
                }
                (x, y) = self.apply::<false>(x, y, twiddle);
                (x, y) = V::exchange::<RUN>(x, y);
            }
            store_line([x, y], line);
        }
    }

    #[inline(always)]
    fn centre(self, field: &PackedField, x: V) -> V {
        let shifted = self.halve_range(x).add(V::splat(field.prime / 2));
        let shifted = self.halve_range(shifted);
        shifted.min_unsigned(shifted.sub(self.prime)).sub(V::splat(field.prime / 2))
    }
}

vectorized! {
    /// From coefficients in `0..4p` to centred values. `words` is the part of the tree's `node`.
    pub(super) fn forward<V>(field, words: &mut [i32], twiddles: &Twiddles, node: usize) {
        let (butterfly, length) = (Butterfly::<V>::new(field), words.len());
        if length > CACHED_WORDS {
            butterfly.layer::<true>(words, length, &twiddles.heap[node..]);
            let (low, high) = words.split_at_mut(length / 2);
            forward(field, low, twiddles, 2 * node);
            return forward(field, high, twiddles, 2 * node + 1);
        }
        for depth in 0..(length / LINE).ilog2() {
            butterfly.layer::<true>(words, length >> depth, &twiddles.heap[node << depth..]);
        }
        let first_line = (node * length - twiddles.heap.len()) / LINE;
        butterfly.line_layer::<true, 8>(field, words, twiddles, first_line);
        butterfly.line_layer::<true, 4>(field, words, twiddles, first_line);
        butterfly.line_layer::<true, 2>(field, words, twiddles, first_line);
        butterfly.line_layer::<true, 1>(field, words, twiddles, first_line);
    }
}

vectorized! {
    /// From centred values to the coefficients times their number, in `0..2p`.
    pub(super) fn backward<V>(field, words: &mut [i32], twiddles: &Twiddles, node: usize) {
        let (butterfly, length) = (Butterfly::<V>::new(field), words.len());
        if length > CACHED_WORDS {
            let (low, high) = words.split_at_mut(length / 2);
            backward(field, low, twiddles, 2 * node);
            backward(field, high, twiddles, 2 * node + 1);
            return butterfly.layer::<false>(words, length, &twiddles.heap[node..]);
        }
        let first_line = (node * length - twiddles.heap.len()) / LINE;
        butterfly.line_layer::<false, 1>(field, words, twiddles, first_line);
        butterfly.line_layer::<false, 2>(field, words, twiddles, first_line);
        butterfly.line_layer::<false, 4>(field, words, twiddles, first_line);
        butterfly.line_layer::<false, 8>(field, words, twiddles, first_line);
        for depth in (0..(length / LINE).ilog2()).rev() {
            butterfly.layer::<false>(words, length >> depth, &twiddles.heap[node << depth..]);
        }
    }
}

/// The words of each row that are transformed at once.
const STRIP: usize = 4 * LINE;

vectorized! {
    /// Transforms each column of `from`, which has half as many rows as `to`, padded with zeros.
    pub(super) fn forward_rows<V>(field, from: &[&[i32]], to: &mut [&mut [i32]], twiddles: &Twiddles) {
        let (butterfly, rows, length) = (Butterfly::<V>::new(field), to.len(), to[0].len());
        let mut strip = super::Words::zeros(rows * STRIP);
        for start in (0..length).step_by(STRIP) {
            let width = STRIP.min(length - start);
            let strip = &mut strip[..rows * width];
            // The first layer only copies, since the upper half is zero.
            for (row, to) in from.iter().chain(from).zip(strip.chunks_exact_mut(width)) {
                for (to, from) in to.as_chunks_mut().0.iter_mut().zip(row[start..].as_chunks().0) {
                    V::load(from).add(butterfly.prime).store(to);
                }
            }
            for depth in 1..rows.ilog2() {
                butterfly.layer::<true>(strip, (rows * width) >> depth, &twiddles.heap[1 << depth..]);
            }
            for (row, from) in to.iter_mut().zip(strip.chunks_exact(width)) {
                for (to, from) in row[start..].as_chunks_mut().0.iter_mut().zip(from.as_chunks().0) {
                    butterfly.centre(field, V::load(from)).store(to);
                }
            }
        }
    }
}

vectorized! {
    /// Undoes [`forward_rows`], and keeps only the rows that `to` has room for.
    pub(super) fn backward_rows<V>(field, from: &[&[i32]], to: &mut [&mut [i32]], twiddles: &Twiddles) {
        let (butterfly, rows, length) = (Butterfly::<V>::new(field), from.len(), to[0].len());
        let scale = Twiddle::new(field, field.modulus.inv(rows as u64)).splat();
        let mut strip = super::Words::zeros(rows * STRIP);
        for start in (0..length).step_by(STRIP) {
            let width = STRIP.min(length - start);
            let strip = &mut strip[..rows * width];
            for (row, to) in from.iter().zip(strip.chunks_exact_mut(width)) {
                for (to, from) in to.as_chunks_mut().0.iter_mut().zip(row[start..].as_chunks().0) {
                    V::load(from).add(butterfly.prime).store(to);
                }
            }
            for depth in (0..rows.ilog2()).rev() {
                butterfly.layer::<false>(strip, (rows * width) >> depth, &twiddles.heap[1 << depth..]);
            }
            for (row, from) in to.iter_mut().zip(strip.chunks_exact(width)) {
                for (to, from) in row[start..].as_chunks_mut().0.iter_mut().zip(from.as_chunks().0) {
                    let product = butterfly.product(V::load(from), scale);
                    centre(field, product.sub(butterfly.prime)).store(to);
                }
            }
        }
    }
}
