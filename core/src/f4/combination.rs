//! The remainders of a step's rows, from random combinations of them. This is cheaper than finding
//! the useful rows, and serves where no trace must name them.
//!
//! The rows are taken a window at a time. The first are the cheapest to reduce and give most new
//! polynomials, so the windows grow as those become rare.

use super::span::{Span, most_at_once, spare_needed};
use crate::arithmetic::Random;
use crate::kernel::{Entry, Factor, Field, Indices, LANES};
use crate::linear::{Matrix, Pivot};
use crate::trace::{Panel, Row, Step};

/// A window is at most this many times as long as the one before.
const MOST_GROWTH: usize = 8;

/// The reduced echelon form of the remainders. `last_yield` is the share of the last step's rows
/// that were useful, and affects only the speed.
pub fn remainders(
    field: &Field,
    panels: &[Panel<u64>],
    step: &Step,
    last_yield: f64,
    random: &mut Random,
) -> (Matrix<u64>, Vec<Pivot>) {
    let (mut span, most, needed) = (Span::default(), most_at_once(), spare_needed(field));
    // This adds the remainders of `count` combinations of `rows` to the span, or of the rows
    // themselves if they are no more. It returns how many added nothing.
    let mut absorb = |span: &mut Span, rows: &[Row], count: usize| {
        span.grow(field, count.min(rows.len()), random, |part, random| {
            let mut work = Matrix::zero(part.len(), step.columns as usize);
            match rows.len() <= count {
                true => step.load(field, panels, &rows[part], &mut work),
                false => combine(field, panels, step, rows, &mut work, random),
            }
            step.eliminate(field, panels, &mut work);
            work.first_columns(step.free_columns as usize)
        })
    };
    let (all, mut rest) = (step.rows.len(), &step.rows[..]);
    // The next window has `length` rows, of which `count` combinations are reduced at once.
    let (mut length, mut count) = (most + LANES, most + LANES);
    let guess = (last_yield * all as f64) as usize;
    if guess + needed <= count {
        (length, count) = (all, (guess + needed).next_multiple_of(LANES));
        count = if all <= 2 * count { all.min(most + LANES) } else { count };
    } else if all > length && absorb(&mut span, rest, LANES) >= needed {
        // Many steps give few polynomials or none, and a single vector of combinations shows that.
        rest = &[];
    }
    while !rest.is_empty() {
        let (window, before) = (&rest[..length.min(rest.len())], span.rank());
        let mut spare = absorb(&mut span, window, count);
        while window.len() > count && spare < needed {
            count = ((span.rank() - before) / 2 + 1).next_multiple_of(LANES).min(most);
            spare += absorb(&mut span, window, count);
        }
        rest = &rest[window.len()..];
        // At the same yield, the next window fills three quarters of its combinations.
        let found = span.rank() - before + 1;
        length = (3 * most * window.len() / (4 * found)).min(MOST_GROWTH * length).max(most);
        let expected = found * length.min(rest.len()) / window.len();
        count = (expected + expected / 4 + needed).next_multiple_of(LANES).min(most);
    }
    span.into_echelon(field, step.free_columns as usize)
}

/// Adds a random combination of `rows` to each row of `work`.
fn combine(
    field: &Field,
    panels: &[Panel<u64>],
    step: &Step,
    rows: &[Row],
    work: &mut Matrix<u64>,
    random: &mut Random,
) {
    let mut rows = rows.to_vec();
    rows.sort_unstable_by_key(|row| row.multiple);
    let mut factors = Matrix::zero(work.rows(), rows.len());
    (0..rows.len()).for_each(|i| field.fill_randomly(factors.vectors_mut(i), random));

    let mut done = 0;
    for group in rows.chunk_by(|a, b| a.multiple == b.multiple) {
        let multiple = &step.multiples[group[0].multiple as usize];
        let panel_rows: Vec<u32> = group.iter().map(|row| row.row).collect();
        let terms = panels[multiple.panel as usize].part(&panel_rows, multiple.columns.len());
        let own = Indices::range(done..done + group.len());
        work.add_product(field, Indices::list(&multiple.columns), &factors, own, terms);
        done += group.len();
    }
    let (minus_one, first) = ([field.one::<u64>().negated(field)], Indices::range(0..1));
    for (i, lead) in rows.iter().enumerate().filter_map(|(i, row)| Some((i, [row.lead?]))) {
        let minus_one = Factor { values: &minus_one, rows: first, columns: first };
        work.add_product(
            field,
            Indices::list(&lead),
            &factors,
            Indices::range(i..i + 1),
            minus_one,
        );
    }
}
