//! Scalar-FGLM as the papers run it: on one matrix of a given size, and with no term held out.
//! The benchmark counts how many of its relations are false.

use super::monomials::AscendingMonomials;
use super::ring::OperatorRing;
use super::scalar::dependences;
use super::terms::Terms;
use super::{Monomial, Point, Question, Table};
use crate::arithmetic::Modulus;
use std::collections::BTreeSet;

/// How the relations of one matrix fare on the whole table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// The number of distinct terms in the matrix.
    pub queries: usize,
    /// The number of relations that another term of the table refutes.
    pub fake: usize,
    pub correct: usize,
}

/// Counts the fake and the correct relations of the matrix with this many rows and columns.
///
/// The rows and columns are the first in grevlex on the cone of `question`, where a generator of
/// the cone and an index each have degree 1. Returns `None` if the table is over Q, does not suit
/// `question`, or lacks a term of the matrix.
pub fn tally(table: &Table, question: &Question, rows: usize, columns: usize) -> Option<Tally> {
    (table.characteristic > 0 && question.check(table.indices).is_ok()).then_some(())?;
    let terms = Terms::of(&table.terms, Modulus::new(table.characteristic))?;
    let ring = OperatorRing::new(question, table.indices);
    let first = |count: usize, powers: usize| -> Option<Vec<Monomial>> {
        let steps = ring.generators.len();
        let free = Question::default()
            .check(steps + powers)
            .ok()
            .map(|()| OperatorRing::new(&Question::default(), steps + powers))?;
        let monomial = |exponents: Monomial| {
            let (of_steps, of_indices) = exponents.shift.0.split_at(steps);
            let shifts = ring.generators.iter().zip(of_steps).map(|(step, &e)| step.times(e));
            Monomial { shift: shifts.fold(Point::ZERO, |a, b| a + b), power: Point::of(of_indices) }
        };
        Some(AscendingMonomials::new(&free).map(monomial).take(count).collect())
    };
    let rows: Vec<Point> = first(rows, 0)?.iter().map(|row| row.shift).collect();
    let columns = first(columns, if question.degree > 0 { table.indices } else { 0 })?;
    let read: BTreeSet<Point> =
        rows.iter().flat_map(|&row| columns.iter().map(move |column| row + column.shift)).collect();
    read.iter().all(|&index| terms.has(index)).then_some(())?;
    let (mut tally, mut leads) = (Tally { queries: read.len(), ..Tally::default() }, Vec::new());
    for guess in dependences(&ring, &terms, &rows, &columns).into_iter().flatten() {
        if !leads.iter().any(|lead| ring.divides(lead, &guess.lead)) {
            leads.push(guess.lead);
            *if terms.satisfy(&guess.relation()) { &mut tally.correct } else { &mut tally.fake } +=
                1;
        }
    }
    Some(tally)
}
