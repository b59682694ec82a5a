//! Finds the useful rows of a step, and reduces few of the others.
//!
//! The first rows are the cheapest and give most new polynomials, so they are simply reduced. Once
//! the rows that gave nothing have cost as much as a draw of forms, a draw sifts out all rows that
//! lie in the span so far, and names as many useful rows as it has forms.

use super::forms::{Forms, spare_needed};
use crate::arithmetic::Random;
use crate::kernel::LANES;
use crate::linear::{Matrix, echelon};
use crate::trace::{Row, Span};
use rand::SeedableRng;
use rayon::prelude::*;
use std::collections::VecDeque;

/// A draw costs as much for each column as for this many terms.
const COLUMN_TERMS: usize = 12;

/// If fewer useful rows than this are expected, the first draw is likely to name them all.
const FEW_USEFUL: f64 = 6.0;

/// Adds all remainders of the step to `span`, and returns rows whose remainders are a basis of
/// them, ascending. Their rank is at most `most`. `last_yield` is the share of the last step's rows that were useful, and affects
/// only the speed.
pub fn add_remainders(
    span: &mut Span<u64>,
    most: usize,
    last_yield: f64,
    random: &mut Random,
) -> Vec<usize> {
    let step = span.step;
    let mut sieve = Sieve {
        waiting: (0..step.rows.len()).collect(),
        useful: Vec::new(),
        zeros: vec![0; step.rows.len()],
        spare: 0,
        most,
        forms: Vec::new(),
        reducers_cost: step.reducer_terms() + COLUMN_TERMS * step.columns(),
        span,
    };
    let expected = last_yield * step.rows.len() as f64;
    let (mut draws, mut streak) = (usize::from(expected < FEW_USEFUL), 1);
    // The products that one useful row cost in the last draw.
    let mut by_drawing = f64::INFINITY;
    while sieve.is_open() {
        for _ in 0..draws {
            if sieve.is_open() && sieve.waiting.len() > LANES {
                by_drawing = sieve.draw(random);
            }
        }
        // Where plain reduction was the dearer way, it is tried ever more rarely.
        streak = if sieve.reduce_while_it_pays() > by_drawing { 2 * streak } else { 1 };
        draws = streak;
    }
    sieve.useful.sort_unstable();
    sieve.useful
}

struct Sieve<'s, 'a> {
    span: &'s mut Span<'a, u64>,
    most: usize,
    /// The rows that may lie outside the span.
    waiting: VecDeque<usize>,
    useful: Vec<usize>,
    /// For each row, how many forms have vanished on it, and on the span, in whole draws.
    zeros: Vec<usize>,
    /// How many forms have told nothing that the others of their draw did not.
    spare: usize,
    /// The forms of each thread.
    forms: Vec<Forms<'a>>,
    /// The products that a vector of forms takes to go through the reducers.
    reducers_cost: usize,
}

impl Sieve<'_, '_> {
    fn is_open(&self) -> bool {
        !self.waiting.is_empty() && self.span.rank() < self.most
    }

    /// The products that one vector of forms takes, counted as those of a reduction are.
    fn cost_of_drawing(&self) -> f64 {
        let rows = self.waiting.iter().map(|&i| self.span.step.rows[i].terms.width as usize);
        let terms = self.reducers_cost + self.span.entries() + rows.sum::<usize>();
        terms as f64
    }

    /// Reduces some rows, and returns how many were useful, and the products that it took.
    fn reduce(&mut self, numbers: &[usize]) -> (usize, f64) {
        let rows: Vec<Row> = numbers.iter().map(|&i| self.span.step.rows[i]).collect();
        let before = self.span.products();
        let useful = self.span.add_rows(&rows);
        self.useful.extend(useful.iter().map(|&place| numbers[place]));
        (useful.len(), (self.span.products() - before) as f64)
    }

    /// Reduces the next rows, and returns the products that one useful row cost.
    fn reduce_while_it_pays(&mut self) -> f64 {
        let (mut found, mut cost, mut waste) = (0, 0.0, 0.0);
        let bound = self.cost_of_drawing() * self.span.threads as f64;
        while self.is_open() && (waste < bound || self.waiting.len() <= LANES) {
            let count = self.waiting.len().min(self.span.at_once());
            let rows: Vec<usize> = self.waiting.drain(..count).collect();
            let (useful, products) = self.reduce(&rows);
            (found, cost) = (found + useful, cost + products);
            waste += products * (count - useful) as f64 / count as f64;
        }
        cost / (found as f64 + 0.5)
    }

    /// Draws forms and reduces the rows that they name. Returns the products that one of those cost.
    fn draw(&mut self, random: &mut Random) -> f64 {
        let (span, needed) = (&*self.span, spare_needed(self.span.field));
        // Many steps have no useful row or few, so the first draw is small.
        let each = if self.forms.is_empty() { LANES } else { span.layout.rows::<u64>() };
        if self.forms.first().is_none_or(|forms| forms.count() != each) {
            self.forms.clear();
            let new = || Forms::new(span.field, span.panels, span.step, each);
            self.forms.resize_with(span.threads, new);
        }
        let count = each * self.forms.len();
        let cost = self.cost_of_drawing() * (count / LANES) as f64;
        let rows = Vec::from(std::mem::take(&mut self.waiting));
        let mut draws: Vec<_> =
            self.forms.iter_mut().map(|f| (f, Random::from_rng(random))).collect();
        let draw =
            |(forms, random): &mut (&mut Forms, Random)| forms.draw(span.rules(), &rows, random);
        match &mut draws[..] {
            [one] => draw(one),
            all => all.par_iter_mut().for_each(draw),
        }
        let (zero, outside): (Vec<usize>, Vec<usize>) =
            rows.into_iter().partition(|&i| self.forms.iter().all(|forms| forms.vanish_on(i)));
        let value = |form: usize, j: usize| self.forms[form / each].on_row(outside[j])[form % each];
        let mut values = Matrix::from_fn(count, outside.len(), value);
        let pivots = echelon(span.field, &mut values, outside.len());
        let named: Vec<usize> = pivots.iter().map(|pivot| outside[pivot.column]).collect();
        self.spare += count - named.len();
        if self.spare < needed {
            zero.iter().for_each(|&i| self.zeros[i] += count);
            let unsure = zero.into_iter().filter(|&i| self.zeros[i] < needed);
            let others = outside.into_iter().filter(|i| !named.contains(i));
            self.waiting = others.chain(unsure).collect();
        }
        let (useful, products) = self.reduce(&named);
        (cost + products) / (useful as f64 + 0.5)
    }
}
