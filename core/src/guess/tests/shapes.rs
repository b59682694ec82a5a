//! Order bases and the search for a shape, against dense elimination.

use super::*;
use crate::arithmetic::{Random, random};
use crate::guess::judge::{Judge, Verdicts};
use crate::guess::order_basis::{Sequence, least_degree, least_order};
use crate::guess::ring::OperatorRing;
use crate::guess::terms::Terms;
use crate::guess::{hankel, quasi_hankel, scalar};
use rand::Rng;

const PRIMES: [u64; 5] = [2, 7, 65521, (1 << 50) - 27, (1 << 63) - 25];

/// Terms from the index -3 on, of a random recurrence of this shape. Where its leading coefficient
/// vanishes, the term is zero.
fn holonomic(length: usize, (order, degree): (usize, usize), p: u64, random: &mut Random) -> Table {
    let modulus = Modulus::new(p);
    let mut draw = |count: usize| (0..count).map(|_| random.random_range(0..p)).collect::<Vec<_>>();
    let (polynomials, mut u): (Vec<_>, _) =
        ((0..=order).map(|_| draw(degree + 1)).collect(), draw(order));
    for n in 0..length.saturating_sub(order) {
        let x = modulus.of_signed(n as i64 - 3);
        let at = |f: &Vec<u64>| f.iter().fold(0, |sum, &c| modulus.add(modulus.mul(sum, x), c));
        let values: Vec<u64> = polynomials.iter().map(at).collect();
        u.push(
            modulus.mul(
                modulus.neg(modulus.dot(&u[n..], &values[..order])),
                modulus.inv(values[order]),
            ),
        );
    }
    let terms =
        (-3..).zip(&u[..length]).map(|(n, &value)| (Point::of(&[n]), value.into())).collect();
    Table { indices: 1, characteristic: p, terms }
}

/// A short sequence, which may have a recurrence, zeros or a stray term.
fn rough(p: u64, random: &mut Random) -> Table {
    let (length, shape) =
        (random.random_range(1..70), (random.random_range(1..5), random.random_range(0..4)));
    let mut table = holonomic(length, shape, p, random);
    match random.random_range(0..6) {
        0 => table.terms.iter_mut().step_by(2).for_each(|term| term.1 = 0.into()),
        1 => table.terms[random.random_range(0..length)].1 = 1.into(),
        2 => table.terms[length - 1].1 = 1.into(),
        _ => {}
    }
    table
}

#[test]
fn least_orders_and_degrees_are_those_of_elimination() {
    let mut random = random(15, 1);
    for p in PRIMES.repeat(20) {
        let (table, modulus) = (rough(p, &mut random), Modulus::new(p));
        let terms = Terms::of(&table.terms, modulus).unwrap();
        // Whether a column with a shift of at least `from` is dependent.
        let has_relation = |order: usize, degree: usize, from: usize| {
            let point = |exponent: usize| Point::of(&[exponent as i32]);
            let column =
                |k| Monomial { shift: point(k / (degree + 1)), power: point(k % (degree + 1)) };
            let columns: Vec<_> = (0..(order + 1) * (degree + 1)).map(column).collect();
            let rows = &terms.points[..terms.points.len().saturating_sub(order)];
            let outcomes = || hankel::profile(&terms, rows, &columns).into_iter();
            rows.is_empty() || outcomes().skip(from * (degree + 1)).any(|it| it.row().is_none())
        };
        let (values, bound) = (terms.values(), random.random_range(0..6));
        let sequence = Sequence { modulus, first: -3, values: &values };
        assert_eq!(
            Some(least_order(sequence, bound)),
            (0..).find(|&order| has_relation(order, bound, order))
        );
        assert_eq!(
            Some(least_degree(sequence, bound)),
            (0..).find(|&degree| has_relation(bound, degree, 0))
        );
    }
}

#[test]
fn an_order_basis_gives_the_verdicts_of_scalar_fglm() {
    let (mut random, mut found) = (random(15, 2), 0);
    for p in PRIMES.repeat(60) {
        let table = rough(p, &mut random);
        let question = Question { degree: random.random_range(1..5), ..Question::default() };
        let ring = OperatorRing::new(&question, 1).on_table(&table);
        let terms = Terms::of(&table.terms, Modulus::new(p)).unwrap();
        let relations = |algorithm: fn(&mut Judge)| {
            let mut judge = Judge::new(&ring, &terms, question.confirmations(p));
            algorithm(&mut judge);
            let Verdicts { confirmed, .. } = judge.verdicts;
            confirmed
                .iter()
                .map(|guess| (guess.relation(), guess.confirmations))
                .collect::<Vec<_>>()
        };
        let expected = relations(scalar::scalar_fglm);
        assert_eq!(relations(quasi_hankel::by_order_basis), expected, "{table:?} {question:?}");
        found += expected.len();
    }
    assert!(found > 80, "the sequences are too rough");
}

#[test]
fn a_long_recurrence_needs_two_spare_terms() {
    let table = holonomic(1203, (400, 1), PRIMES[3], &mut random(15, 4));
    for (length, expected) in [(1203, Some((400, 1))), (1202, None)] {
        let table = Table { terms: table.terms[..length].to_vec(), ..table };
        assert_eq!(shape(&guess(&table, &Question { degree: 1, ..Question::default() })), expected);
    }
}

fn automatic() -> Question {
    Question { degree: Question::ANY_DEGREE, ..Question::default() }
}

fn shape(answer: &Answer) -> Option<(usize, usize)> {
    let relation = answer.relations.first()?;
    let degree = relation.terms.iter().map(|term| term.0.power.0[0]).max()?;
    Some((relation.lead().shift.0[0] as usize, degree as usize))
}

#[test]
fn the_shape_is_found_as_soon_as_the_terms_confirm_it() {
    let mut random = random(15, 3);
    for (order, degree) in [(1, 0), (9, 0), (1, 1), (2, 3), (1, 30), (20, 1), (7, 8), (3, 17)] {
        let enough = (order + 1) * (degree + 1) + order + 1;
        let table = holonomic(3 * enough, (order, degree), PRIMES[3], &mut random);
        let first = |length: usize| {
            shape(&guess(&Table { terms: table.terms[..length].to_vec(), ..table }, &automatic()))
        };
        assert_eq!(
            [3 * enough, enough, enough - 1].map(first),
            [Some((order, degree)), Some((order, degree)), None]
        );
    }
}

#[test]
fn the_recurrence_with_the_fewest_coefficients_is_chosen_and_lifted() {
    let binomial = |n: i32, k: i32| Integer::from(n).binomial(k as u32);
    let apery = table(&[40], 0, |n| {
        (0..=n[0]).map(|k| (binomial(n[0], k) * binomial(n[0] + k, k)).square()).sum::<Integer>()
    });
    let expected = "(i+2)^3*x^2 - (2*i+3)*(17*i^2+51*i+39)*x + (i+1)^3";
    let mut found = guess(&apery, &automatic()).relations.remove(0).terms;
    found.sort();
    assert_eq!(found, parse(expected, 0)[0]);
    // Order 1 and degree 2 would take six coefficients, and constant ones take four.
    assert_eq!(shape(&guess(&table(&[30], 0, |n| n[0] * n[0] + 1), &automatic())), Some((3, 0)));
    let quotients = table(&[7, 7], 0, |n| Rational::from((1, 1 + n[0] + n[1])));
    let answer = guess(&quotients, &automatic());
    assert!(
        answer.is_complete
            && answer == guess(&quotients, &Question { degree: 1, ..Question::default() })
    );
}
