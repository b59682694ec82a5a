//! Sums of products, kept in 64 bits and reduced once.

use super::butterflies::{Butterfly, Twiddle};
use super::vector::{Vector, WIDTH, vectorized};
use super::{LINE, PackedField};

// The size of a sum is counted in units of p·2^28, which bounds a product of two centred words.
/// The units of a centred word times any word.
const LOOSE_PRODUCT: usize = 4;
/// The units that 63 bits hold.
const CAPACITY: usize = 31;
/// The units that are left after folding.
const FOLDED: usize = 5;
/// The units up to which Montgomery's reduction gives a word within 3p/2 of zero.
const REDUCIBLE: usize = 15;

/// The most products of centred words that [`LineSum::reserve`] can make room for.
pub(super) const MOST_PRODUCTS: usize = CAPACITY - FOLDED;

pub(super) type Line<V> = [V; LINE / WIDTH];

#[inline(always)]
pub(super) fn load_line<V: Vector>(words: &[i32; LINE]) -> Line<V> {
    let halves = words.as_chunks().0;
    [V::load(&halves[0]), V::load(&halves[1])]
}

#[inline(always)]
pub(super) fn store_line<V: Vector>(line: Line<V>, words: &mut [i32; LINE]) {
    let halves = words.as_chunks_mut().0;
    line[0].store(&mut halves[0]);
    line[1].store(&mut halves[1]);
}

/// A sum for each word of a line.
pub(super) struct LineSum<V: Vector> {
    sums: [V::Sum; 2],
    units: usize,
}

impl<V: Vector> LineSum<V> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { sums: [V::zero_sum(); 2], units: 0 }
    }

    /// Makes room for products of so many units.
    #[inline(always)]
    pub fn reserve(&mut self, field: &PackedField, units: usize) {
        if self.units + units > CAPACITY {
            self.fold(field);
        }
        self.units += units;
    }

    #[inline(always)]
    pub fn add(&mut self, a: Line<V>, b: Line<V>) {
        self.sums =
            [V::add_product(self.sums[0], a[0], b[0]), V::add_product(self.sums[1], a[1], b[1])];
    }

    #[inline(always)]
    fn fold(&mut self, field: &PackedField) {
        let radix = V::splat(field.radix);
        self.sums = [V::fold(self.sums[0], radix), V::fold(self.sums[1], radix)];
        self.units = FOLDED;
    }

    /// Adds a scaled centred `factor` times any words.
    #[inline(always)]
    pub fn add_multiple(&mut self, field: &PackedField, factor: i32, words: Line<V>) {
        self.reserve(field, LOOSE_PRODUCT);
        self.add(words, [V::splat(factor); 2]);
    }

    /// Adds a scaled centred `factor` times centred words.
    #[inline(always)]
    pub fn add_centred_multiple(&mut self, field: &PackedField, factor: i32, words: Line<V>) {
        self.reserve(field, 1);
        self.add(words, [V::splat(factor); 2]);
    }

    /// The sums divided by 2^32, within 3p/2 of zero.
    #[inline(always)]
    pub fn loose(mut self, field: &PackedField) -> Line<V> {
        if self.units > REDUCIBLE {
            self.fold(field);
        }
        let (prime, inverse) = (V::splat(field.prime), V::splat(field.inverse));
        [V::montgomery(self.sums[0], prime, inverse), V::montgomery(self.sums[1], prime, inverse)]
    }

    /// The sums divided by 2^32, centred.
    #[inline(always)]
    pub fn centred(self, field: &PackedField) -> Line<V> {
        let [first, second] = self.loose(field);
        [centre(field, first), centre(field, second)]
    }
}

/// Centres words that lie within 3p/2 of zero.
#[inline(always)]
pub(super) fn centre<V: Vector>(field: &PackedField, words: V) -> V {
    let (prime, half) = (V::splat(field.prime), field.prime / 2);
    let shifted = words.add(V::splat(half));
    let positive = shifted.min_unsigned(shifted.add(prime));
    positive.min_unsigned(positive.sub(prime)).sub(V::splat(half))
}

/// # Safety
/// `words` has over `line` lines.
#[inline(always)]
unsafe fn line_of<V: Vector>(words: &[i32], line: usize) -> Line<V> {
    // SAFETY: the caller's promise.
    load_line(unsafe { words.as_chunks().0.get_unchecked(line) })
}

vectorized! {
    pub(super) fn combine<V>(field, out: &mut [i32], terms: &[(i32, &[i32])]) {
        assert!(out.len().is_multiple_of(LINE) && terms.iter().all(|term| term.1.len() >= out.len()));
        for (line, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
            let mut sum = LineSum::<V>::new();
            for &(factor, words) in terms {
                // SAFETY: the lengths were checked above.
                sum.add_multiple(field, factor, unsafe { line_of(words, line) });
            }
            store_line(sum.centred(field), out);
        }
    }
}

vectorized! {
    /// Combines consecutive pieces of `words`, each as long as `out`, with centred `factors`. Either
    /// the words are at most 2^29 and the results lie in `0..4p`, as the butterflies take them; or
    /// the words are what the butterflies give back, and the results are centred.
    pub(super) fn combine_pieces<V>(field, out: &mut [i32], factors: &[i32], words: &[i32], is_back: bool) {
        assert!(out.len().is_multiple_of(LINE) && words.len() == factors.len() * out.len());
        assert!(factors.len() <= REDUCIBLE);
        let (lines, prime) = (out.len() / LINE, V::splat(field.prime));
        for (line, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
            let mut sum = LineSum::<V>::new();
            // SAFETY: the lengths were checked above.
            let piece = |number: usize| unsafe { words.as_chunks().0.get_unchecked(number * lines + line) };
            if is_back {
                sum.reserve(field, 2 * factors.len());
                for (number, &factor) in factors.iter().enumerate() {
                    let [a, b] = load_line::<V>(piece(number));
                    sum.add([a.sub(prime), b.sub(prime)], [V::splat(factor); 2]);
                }
                store_line(sum.centred(field), out);
            } else {
                for (number, &factor) in factors.iter().enumerate() {
                    sum.add(load_line(piece(number)), [V::splat(factor); 2]);
                }
                let ([a, b], twice) = (sum.loose(field), prime.add(prime));
                store_line([a.add(twice), b.add(twice)], out);
            }
        }
    }
}

vectorized! {
    pub(super) fn dot<V>(field, out: &mut [i32], pairs: &[(&[i32], &[i32])]) {
        assert!(out.len().is_multiple_of(LINE));
        assert!(pairs.iter().all(|(a, b)| a.len().min(b.len()) >= out.len()));
        for (line, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
            let mut sum = LineSum::<V>::new();
            for &(a, b) in pairs {
                sum.reserve(field, 1);
                // SAFETY: the lengths were checked above.
                unsafe { sum.add(line_of(a, line), line_of(b, line)) };
            }
            store_line(sum.centred(field), out);
        }
    }
}

vectorized! {
    pub(super) fn subtract_multiple<V>(field, a: &mut [i32], factor: u64, b: &[i32]) {
        let (butterfly, modulus) = (Butterfly::<V>::new(field), field.modulus);
        let (negated, prime) = (modulus.neg(factor), V::splat(field.prime));
        let twiddle = Twiddle::new(field, negated).splat();
        let (a, a_rest) = a[..b.len()].as_chunks_mut();
        let (b, b_rest) = b.as_chunks();
        for (a, b) in a.iter_mut().zip(b) {
            let sum = V::load(a).add(butterfly.product(V::load(b), twiddle));
            let sum = sum.min_unsigned(sum.sub(prime));
            sum.min_unsigned(sum.sub(prime)).store(a);
        }
        for (a, &b) in a_rest.iter_mut().zip(b_rest) {
            *a = modulus.add(*a as u64, modulus.mul(negated, b as u64)) as i32;
        }
    }
}

vectorized! {
    /// The compiler vectorizes this loop by itself.
    #[allow(clippy::extra_unused_type_parameters)]
    pub(super) fn add_wrapping<V>(_field, sums: &mut [i64], terms: &[(i32, &[i32])]) {
        for (line, sums) in sums.as_chunks_mut::<LINE>().0.iter_mut().enumerate() {
            let mut total = *sums;
            for &(factor, words) in terms {
                for (sum, &word) in total.iter_mut().zip(&words.as_chunks::<LINE>().0[line]) {
                    *sum = sum.wrapping_add(i64::from(factor) * i64::from(word));
                }
            }
            *sums = total;
        }
    }
}

vectorized! {
    pub(super) fn add<V>(field, a: &mut [i32], b: &[i32]) {
        for (a, b) in a.as_chunks_mut().0.iter_mut().zip(b.as_chunks().0) {
            centre(field, V::load(a).add(V::load(b))).store(a);
        }
    }
}
