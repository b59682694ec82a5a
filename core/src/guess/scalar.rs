//! Scalar-FGLM (Berthomieu, Boyer and Faugère, 2015), with cones, lattices and polynomial
//! coefficients (Berthomieu and Safey El Din, 2022): relations are the dependent columns of a
//! multi-Hankel matrix.
//!
//! More columns leave fewer rows with all their terms. So the matrix widens in rounds, and a round
//! whose rows mislead is tried again with fewer new columns.

use super::hankel::{Column, RowSample, profile};
use super::judge::{Guess, Judge};
use super::monomials::{AscendingMonomials, MAX_STAIRS};
use super::ring::{Coset, OperatorRing};
use super::terms::Terms;
use super::{Monomial, Point};
use crate::cancel;
use crate::progress::Observer;
use std::collections::BTreeMap;

/// Puts each relation that it finds before `judge`. `width` is the number of new columns in a
/// round: it grows after a round that succeeds, and halves after one that more rows cannot mend.
pub fn scalar_fglm(judge: &mut Judge) {
    let rows = judge.terms.points.clone();
    let mut staircase =
        Staircase { monomials: AscendingMonomials::new(judge.ring), stairs: Vec::new(), rows };
    let (mut width, mut sample) = (1, RowSample::default());
    while let Some(next) = staircase.monomials.peek().filter(|_| !judge.has_enough()) {
        cancel::poll();
        if staircase.stairs.len() >= MAX_STAIRS {
            judge.verdicts.reached_limit = true;
            return;
        }
        let Staircase { stairs: columns, rows, .. } = staircase.widened(judge, width);
        Observer::current().report_search(columns.len(), judge.ring.degree as usize);
        if columns.len() == staircase.stairs.len() {
            staircase.monomials.exclude_multiples(next);
        } else if staircase.round(judge, sample.of(&rows, columns.len()), &columns) {
            width = (2 * width).min(1 + staircase.stairs.len() / 2);
        } else if !sample.grow(&rows, columns.len()) {
            if width == 1 {
                staircase.monomials.exclude_multiples(next);
            }
            width = width.div_ceil(2);
        }
    }
}

/// The staircase so far, and the monomials that may still join it.
#[derive(Clone)]
struct Staircase<'a> {
    monomials: AscendingMonomials<'a>,
    stairs: Vec<Monomial>,
    /// The rows that have a term in the column of every stair.
    rows: Vec<Point>,
}

impl Staircase<'_> {
    /// A copy with up to `width` more stairs, as far as the table has terms to test them.
    fn widened(&self, judge: &Judge, width: usize) -> Self {
        let mut wider = self.clone();
        for _ in 0..width.min(MAX_STAIRS - self.stairs.len()) {
            match wider.monomials.peek() {
                Some(next) if judge.has_room(&wider.rows, next.shift) => wider.join(judge.terms),
                _ => break,
            }
        }
        wider
    }

    /// Makes the next monomial a stair.
    fn join(&mut self, terms: &Terms) {
        let Some(next) = self.monomials.next() else { return };
        if self.stairs.last().is_none_or(|last| last.shift != next.shift) {
            terms.narrow(&mut self.rows, next.shift);
        }
        self.stairs.push(next);
    }

    /// Makes each new column a stair or the lead of a relation. Returns false at a column that is
    /// dependent on `rows` but gives no confirmed relation.
    fn round(&mut self, judge: &mut Judge, rows: &[Point], columns: &[Monomial]) -> bool {
        let known = self.stairs.len();
        let outcomes = dependences(judge.ring, judge.terms, rows, columns);
        if outcomes[..known].iter().any(Option::is_some) {
            return false;
        }
        for (&column, guess) in columns.iter().zip(outcomes).skip(known) {
            match (self.monomials.peek() == Some(column) && !judge.has_enough(), guess) {
                (true, None) => self.join(judge.terms),
                (true, Some(guess)) => match judge.confirms(guess) {
                    true => self.monomials.exclude_multiples(column),
                    false => return false,
                },
                // An independent multiple of a new lead ends the round, since the relations of
                // later columns might use it.
                (false, None) => break,
                (false, Some(_)) => {}
            }
        }
        true
    }
}

/// For each column, its relation with the independent columns before it in its coset, if it has
/// one. A dependent multiple of an earlier dependent column gets a guess without stairs.
pub fn dependences(
    ring: &OperatorRing,
    terms: &Terms,
    rows: &[Point],
    columns: &[Monomial],
) -> Vec<Option<Guess>> {
    let mut cosets: BTreeMap<Coset, Vec<usize>> = BTreeMap::new();
    for (place, column) in columns.iter().enumerate() {
        cosets.entry(ring.coset(column)).or_default().push(place);
    }
    let mut outcomes = vec![None; columns.len()];
    for places in cosets.into_values() {
        let own: Vec<Monomial> = places.iter().map(|&place| columns[place]).collect();
        let (mut pivots, mut leads) = (Guess::default(), Vec::new());
        for (place, outcome) in places.into_iter().zip(profile(terms, rows, &own)) {
            let lead = columns[place];
            match outcome {
                Column::Pivot(row) => {
                    pivots.stairs.push(lead);
                    pivots.rows.push(row);
                }
                Column::Dependent(_) if leads.iter().any(|other| ring.divides(other, &lead)) => {
                    outcomes[place] = Some(Guess { lead, ..Guess::default() });
                }
                Column::Dependent(coefficients) => {
                    leads.push(lead);
                    outcomes[place] = Some(Guess { lead, coefficients, ..pivots.clone() });
                }
            }
        }
    }
    outcomes
}
