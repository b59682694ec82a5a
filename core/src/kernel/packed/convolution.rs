//! Many sums of pointwise products at once, over tables of values that do not fit the cache.
//!
//! A *table* holds the values of several polynomials, its columns. They are interleaved line by
//! line, so that all sums at 16 points read one short stretch of each table.

use super::sums::{LineSum, MOST_PRODUCTS, load_line, store_line};
use super::vector::{Vector, vectorized};
use super::{LINE, PackedField};
use crate::kernel::prefetch;

/// Products of two columns, with a common factor.
#[derive(Clone, Debug)]
pub struct WeightedProducts {
    /// Scaled and centred.
    pub weight: i32,
    pub columns: Vec<(usize, usize)>,
}

pub type ProductSum = Vec<WeightedProducts>;

impl PackedField {
    /// Evaluates each of `sums`, with first factors from the first table of a pair and second
    /// factors from the second, and adds over `pairs`. The tables have `columns` columns of scaled
    /// centred words. The results are added to `out`, where they lie one after the other.
    pub fn add_convolutions(
        &self,
        out: &mut [i32],
        sums: &[ProductSum],
        pairs: &[(&[i32], &[i32])],
        columns: usize,
    ) {
        if !pairs.is_empty() && !sums.is_empty() {
            add_convolutions(self, out, sums, pairs, columns);
        }
    }
}

vectorized! {
    fn add_convolutions<V>(
        field,
        out: &mut [i32],
        sums: &[ProductSum],
        pairs: &[(&[i32], &[i32])],
        columns: usize,
    ) {
        let (lines, stretch) = (out.len() / sums.len() / LINE, columns * LINE);
        assert!(pairs.iter().all(|(a, b)| a.len().min(b.len()) >= lines * stretch));
        let mut products = sums.iter().flatten().flat_map(|products| &products.columns);
        assert!(products.all(|&(a, b)| a.max(b) < columns));
        let out = out.as_chunks_mut::<LINE>().0;
        let ahead = columns.div_ceil(sums.len());
        for line in 0..lines {
            for (number, sum) in sums.iter().enumerate() {
                // The tables are too many for the processor to follow, so each sum asks for its
                // share of their next stretch.
                for column in (number * ahead..columns).take(ahead) {
                    let place = (line + 1) * stretch + column * LINE;
                    pairs.iter().for_each(|(table, _)| prefetch(table.get(place..).unwrap_or(table)));
                }
                prefetch(&out[(number * lines + line + 2).min(out.len())..]);
                let (out, mut total) = (&mut out[number * lines + line], LineSum::<V>::new());
                total.add_centred_multiple(field, field.one(), load_line(out));
                for WeightedProducts { weight, columns } in sum {
                    if *weight == field.one() {
                        // SAFETY: the lengths and the columns were checked above.
                        unsafe { add_products(field, &mut total, columns, pairs, line * stretch) };
                    } else {
                        let mut partial = LineSum::<V>::new();
                        // SAFETY: as above.
                        unsafe { add_products(field, &mut partial, columns, pairs, line * stretch) };
                        total.add_multiple(field, *weight, partial.loose(field));
                    }
                }
                store_line(total.centred(field), out);
            }
        }
    }
}

/// # Safety
/// From `start` on, each table has a line for each of the `columns`.
#[inline(always)]
unsafe fn add_products<V: Vector>(
    field: &PackedField,
    sum: &mut LineSum<V>,
    columns: &[(usize, usize)],
    pairs: &[(&[i32], &[i32])],
    start: usize,
) {
    for pairs in pairs.chunks(MOST_PRODUCTS) {
        for &(a, b) in columns {
            let (a, b) = (start + a * LINE, start + b * LINE);
            sum.reserve(field, pairs.len());
            for (left, right) in pairs {
                // SAFETY: the caller's promise.
                let lines =
                    unsafe { [left.as_ptr().add(a), right.as_ptr().add(b)].map(|x| &*x.cast()) };
                sum.add(load_line(lines[0]), load_line(lines[1]));
            }
        }
    }
}
