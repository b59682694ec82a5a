//! Scalar-FGLM as the papers run it: on one matrix of a given size, and with no term held out.
//! The benchmark counts how many of its relations are false.

use super::hankel::{Column, profile};
use super::monomials::AscendingMonomials;
use super::ring::OperatorRing;
use super::terms::Terms;
use super::{Monomial, Point, Question, Table};
use crate::arithmetic::Modulus;
use std::cmp::Reverse;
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
/// The rows are the first shifts of the cone of `question`, in grevlex. The columns are the first
/// monomials in grevlex on the shifts and then the indices, whose degree is not bounded unless the
/// question's is 0. Returns `None` if the table is over Q, does not suit `question`, or lacks a term
/// of the matrix.
pub fn tally(table: &Table, question: &Question, rows: usize, columns: usize) -> Option<Tally> {
    (table.characteristic > 0 && question.check(table.indices).is_ok()).then_some(())?;
    let terms = Terms::of(&table.terms, Modulus::new(table.characteristic))?;
    let ring = OperatorRing::new(question, table.indices);
    let first = |cone: &[Vec<i32>], count: usize| -> Vec<Point> {
        let question = Question { cone: cone.to_vec(), ..Question::default() };
        let ring = OperatorRing::new(&question, table.indices);
        AscendingMonomials::new(&ring).map(|monomial| monomial.shift).take(count).collect()
    };
    let powers = first(&[], if question.degree > 0 { columns } else { 1 });
    let columns = first_products(&first(&question.cone, columns), &powers);
    let rows = first(&question.cone, rows);
    let read: BTreeSet<Point> =
        rows.iter().flat_map(|&row| columns.iter().map(move |column| row + column.shift)).collect();
    read.iter().all(|&index| terms.has(index)).then_some(())?;
    let profile = profile(&terms, &rows, &columns);
    let stairs: Vec<Monomial> =
        columns.iter().zip(&profile).filter_map(|(&m, column)| column.row().map(|_| m)).collect();
    let (mut tally, mut leads) = (Tally { queries: read.len(), ..Tally::default() }, Vec::new());
    for (lead, column) in columns.into_iter().zip(profile) {
        // The staircase is closed under division, so a divisor of a stair leads no relation.
        if let Column::Dependent(coefficients) = column
            && !stairs.iter().any(|stair| ring.divides(&lead, stair))
            && !leads.iter().any(|other| ring.divides(other, &lead))
        {
            leads.push(lead);
            let tail = stairs.iter().copied().zip(coefficients);
            let relation: Vec<(Monomial, u64)> = tail.chain([(lead, 1)]).collect();
            *if terms.satisfy(&relation) { &mut tally.correct } else { &mut tally.fake } += 1;
        }
    }
    Some(tally)
}

/// The first products of a shift and a power in grevlex, as many as there are shifts. Both lists
/// ascend, so the product of the i-th shift and the j-th power is at least the (i·j)-th.
fn first_products(shifts: &[Point], powers: &[Point]) -> Vec<Monomial> {
    let multiples = |(&shift, i): (&Point, usize)| {
        powers.iter().take(shifts.len() / i).map(move |&power| Monomial { shift, power })
    };
    let mut products: Vec<Monomial> = shifts.iter().zip(1..).flat_map(multiples).collect();
    products.sort_by_cached_key(|Monomial { shift, power }| {
        let backwards: Vec<i32> = shift.0.into_iter().chain(power.0).rev().collect();
        (shift.degree() + power.degree(), Reverse(backwards))
    });
    products.truncate(shifts.len());
    products
}
