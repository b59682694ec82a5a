mod confidence;
mod papers;
mod queries;
mod random_ideals;
mod shapes;
mod variants;

use super::*;
use crate::arithmetic::Modulus;
use crate::system::{read, read_polynomial};
use rug::{Integer, Rational};

const GENERAL: [Algorithm; 3] =
    [Algorithm::ScalarFglm, Algorithm::Adaptive, Algorithm::AdaptivePolynomial];
/// The randomized reduction is left out, since it finds only ideals that a linear form puts in
/// shape position.
const MULTIVARIATE: [Algorithm; 10] = [
    Algorithm::ScalarFglm,
    Algorithm::Adaptive,
    Algorithm::Sakata,
    Algorithm::Polynomial,
    Algorithm::MatrixSakata,
    Algorithm::LinearAlgebra,
    Algorithm::Closing,
    Algorithm::AdaptiveSakata,
    Algorithm::AdaptivePolynomial,
    Algorithm::Multiblock,
];

/// The table of `term` on the box with these sides.
fn table<T: Into<Rational>>(
    sides: &[i32],
    characteristic: u64,
    term: impl Fn(&[i32]) -> T,
) -> Table {
    let mut points = vec![Point::ZERO];
    for (axis, &side) in sides.iter().enumerate() {
        points = points
            .iter()
            .flat_map(|&p| (0..side).map(move |k| p + Point::unit(axis).times(k)))
            .collect();
    }
    points.sort();
    let value = |point: &Point| match (term(&point.0[..sides.len()]).into(), characteristic) {
        (value, 0) => value,
        (value, p) => Modulus::new(p).of_rational(&value).unwrap().into(),
    };
    let terms = points.iter().map(|point| (*point, value(point))).collect();
    Table { indices: sides.len(), characteristic, terms }
}

fn sequence(terms: &[i64]) -> Table {
    table(&[terms.len() as i32], 0, |n| terms[n[0] as usize])
}

fn by(algorithm: Algorithm) -> Question {
    Question { algorithm: Some(algorithm), ..Question::default() }
}

fn job(table: &Table, question: &Question) -> GuessJob {
    GuessJob { table: table.clone(), question: question.clone(), seed: 1, first_prime: None }
}

fn guess(table: &Table, question: &Question) -> Answer {
    crate::testing::run(&job(table, question))
}

/// Reads polynomials in the shifts x, y, z, whose coefficients in i, j, k stand on the left.
fn parse(polynomials: &str, characteristic: u64) -> Vec<Vec<(Monomial, Integer)>> {
    let ring = read(format!("x,y,z,i,j,k\n{characteristic}\n0").as_bytes()).unwrap();
    let terms = |text: &str| {
        let point =
            |exponents: &[u16]| Point::of(&exponents.iter().map(|&e| e.into()).collect::<Vec<_>>());
        let polynomial = read_polynomial(text, &ring).unwrap();
        let terms = polynomial.terms().map(|term| {
            let (shift, power) = term.exponents.split_at(3);
            (
                Monomial { shift: point(shift), power: point(power) },
                term.coefficient.into_numer_denom().0,
            )
        });
        sorted(terms.collect())
    };
    polynomials.split(',').filter(|text| !text.is_empty()).map(terms).collect()
}

fn sorted(mut terms: Vec<(Monomial, Integer)>) -> Vec<(Monomial, Integer)> {
    terms.sort();
    terms
}

fn relations(answer: &Answer) -> Vec<Vec<(Monomial, Integer)>> {
    answer.relations.iter().map(|relation| sorted(relation.terms.clone())).collect()
}

#[track_caller]
fn expect(table: &Table, question: &Question, expected: &str) -> Answer {
    let answer = guess(table, question);
    assert_eq!(relations(&answer), parse(expected, table.characteristic), "{question:?}");
    answer
}

fn binomial(n: &[i32]) -> Integer {
    Integer::from(n[0]).binomial(n[1] as u32)
}

/// Counts the walks of i steps, each by one up or down, from 0 to j, that stay at or above 0.
fn king(n: &[i32]) -> Integer {
    let ways = |up: i32| binomial(&[n[0], (n[0] + n[1]) / 2 + up]);
    if (n[0] + n[1]) % 2 == 0 { ways(0) - ways(1) } else { Integer::ZERO }
}

#[test]
fn a_changed_plan_is_refused_or_harmless() {
    let squares = table(&[9, 9], 0, |n| n[0] * n[0] + n[1] * n[1]);
    let mut random = crate::arithmetic::random(1, 0);
    crate::testing::change_indices(
        &job(&squares, &Question::default()),
        GuessPlan::indices,
        &mut random,
    );
}

#[test]
fn an_unlucky_first_prime_is_replaced() {
    let powers = table(&[9], 0, |n| 1 + 101 * (1 << n[0]));
    let job = GuessJob { first_prime: Some(101), ..job(&powers, &Question::default()) };
    assert_eq!(relations(&crate::testing::run(&job)), parse("x^2-3*x+2", 0));
}

#[test]
fn vectors_are_read_as_people_write_them() {
    for text in
        ["1,1;2,0", "(1,1),(2,0)", "[[1, 1], [2, 0]]", "1,1 2,0", "1 1; 2 0", "(1, 1) (2, 0)"]
    {
        assert_eq!(read_vectors(text), Ok(vec![vec![1, 1], vec![2, 0]]), "{text}");
    }
    assert!(["", "()", "1,a", "1.5"].into_iter().all(|text| read_vectors(text).is_err()));
}
