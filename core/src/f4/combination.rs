//! The remainders of a step's rows, from random combinations of them. This is cheaper than finding
//! the useful rows, and serves where no trace must name them.
//!
//! The rows are taken a window at a time. The first are the cheapest to reduce and give most new
//! polynomials, so the windows grow as those become rare.

use super::forms::spare_needed;
use crate::arithmetic::{Random, random as seeded};
use crate::trace::Span;
use rand::Rng;

/// A window is at most this many times as long as the one before.
const MOST_GROWTH: usize = 8;
/// How many vectors of polynomials a window should give. Each window wastes about one.
const WINDOW_VECTORS: usize = 4;

/// Adds all remainders of the step to `span`. Their rank is at most `most`. `last_yield` is the
/// share of the last step's rows that were useful, and affects only the speed.
pub fn add_remainders(span: &mut Span<u64>, most: usize, last_yield: f64, random: &mut Random) {
    let (needed, vector) = (spare_needed(span.field), span.layout.rows_per_vector::<u64>());
    let wanted = (WINDOW_VECTORS * vector).max(span.at_once());
    let (mut rest, least) = (&span.step.rows[..], vector * span.threads);
    let expected = ((last_yield * rest.len() as f64) as usize).min(most);
    let (mut length, mut expected) =
        if expected < wanted { (rest.len(), expected) } else { (wanted, wanted) };
    while !rest.is_empty() && span.rank() < most {
        let (mut window, before) = (rest[..length.min(rest.len())].to_vec(), span.rank());
        rest = &rest[window.len()..];
        // Single rows reach fewer reducers than combinations do, and need no spare ones.
        if window.len() <= (expected + needed).next_multiple_of(vector) {
            span.add_rows(&window);
        } else {
            window.sort_unstable_by_key(|row| row.terms.map);
            let (mut spare, mut count) = (0, (expected / 2).next_multiple_of(least).max(least));
            while spare < needed && span.rank() < most && span.rank() - before < window.len() {
                let seed = random.random();
                let independent = span.add(count, |batch, part| {
                    let random = &mut seeded(seed, part.start as u64);
                    batch.load_combinations(&window, part.len(), random);
                });
                spare += count - independent.len();
                count = ((span.rank() - before) / 4)
                    .next_multiple_of(least)
                    .clamp(least, span.at_once());
            }
        }
        let found = span.rank() - before + 1;
        length = (wanted * window.len() / found).clamp(wanted, MOST_GROWTH * length.max(wanted));
        expected = found * length.min(rest.len()) / window.len();
    }
}
