//! The adaptive algorithms on tables that are functions.

use super::random_ideals::{exponential_sum, staircases};
use super::*;
use crate::arithmetic::random;
use crate::bases::Order;
use crate::guess::adaptive_sakata::adaptive_sakata;
use crate::guess::ring::OperatorRing;
use std::collections::BTreeSet;

const ADAPTIVE: [Algorithm; 3] =
    [Algorithm::Adaptive, Algorithm::AdaptivePolynomial, Algorithm::AdaptiveSakata];

fn ask(question: &Question, limit: usize, term: impl Fn(&[i32]) -> Integer) -> Answer {
    let question = Question { confirmations: Some(16), ..question.clone() };
    guess_by_queries(2, 0, &question, limit, 1, &mut |n| Ok(term(n).into())).unwrap().answer
}

#[test]
fn queries_give_the_basis_of_scalar_fglm() {
    let mut random = random(15, 0);
    for (indices, d, p) in [(1, 4, 0), (2, 3, 0), (2, 5, 65521), (3, 2, 0), (3, 3, 65521)] {
        for stairs in staircases(indices, d) {
            let term = exponential_sum(&stairs, indices, &mut random);
            let table = table(&vec![2 * d + 2; indices], p, &term);
            for order in [Order::Grevlex, Order::Lex] {
                let question = Question { order, ..by(Algorithm::ScalarFglm) };
                let expected = relations(&guess(&table, &question));
                for algorithm in ADAPTIVE.map(Some) {
                    let mut asked = BTreeSet::new();
                    let mut once = |n: &[i32]| {
                        assert!(asked.insert(n.to_vec()));
                        Ok(term(n).into())
                    };
                    let question = Question { algorithm, ..question.clone() };
                    let found = guess_by_queries(indices, p, &question, 64, 1, &mut once).unwrap();
                    assert_eq!(relations(&found.answer), expected, "{question:?} {stairs:?}");
                    assert!(found.queries == asked.len() && !found.answer.reached_limit);
                }
            }
        }
    }
}

#[test]
fn zeros_and_multiple_points_are_no_obstacle() {
    for question in ADAPTIVE.map(by) {
        let found = |term: fn(&[i32]) -> i32| relations(&ask(&question, 32, |n| term(n).into()));
        assert_eq!(found(|_| 0), parse("1", 0));
        assert_eq!(found(|n| (n == [1, 1]).into()), parse("y^2, x^2", 0));
        let basis = "x*y-x-y+1, x^2-y^2-2*x+2*y, (y-1)^3";
        assert_eq!(found(|n| n[0] * n[0] + n[1] * n[1]), parse(basis, 0));
    }
}

#[test]
fn only_true_relations_are_kept_at_the_limit() {
    for (question, limit) in ADAPTIVE.into_iter().flat_map(|a| [0, 1, 7, 12].map(|n| (by(a), n))) {
        let answer = ask(&question, limit, binomial);
        let expected = parse(if limit < 7 { "" } else { "x*y-y-1" }, 0);
        assert_eq!(relations(&answer), expected, "{question:?} {limit}");
        assert!(answer.reached_limit && !answer.is_complete);
    }
}

#[test]
fn errors_end_the_search() {
    let mut failing = |n: &[i32]| if n[0] < 3 { Ok(binomial(n).into()) } else { Err("no".into()) };
    for question in ADAPTIVE.into_iter().chain([Algorithm::Sakata]).map(by) {
        assert!(guess_by_queries(2, 0, &question, 4096, 1, &mut failing).is_err());
    }
}

#[test]
fn a_bound_saves_bms_most_terms_of_a_line() {
    let (ring, modulus) = (OperatorRing::new(&Question::default(), 2), Modulus::new(65521));
    let line: Vec<Point> = (0..8).map(|i| Point::of(&[i])).collect();
    let (term, mut asked) = (exponential_sum(&line, 2, &mut random(16, 0)), BTreeSet::new());
    let found = adaptive_sakata(&ring, modulus, line.len(), None, |index| {
        asked.insert(index);
        Some(modulus.of_integer(&term(&index.0[..2])))
    });
    assert!(found.staircase.stairs().iter().eq(&line));
    // BMS reads all 136 terms of degree below 16.
    assert!(asked.len() < 136 / 2, "{}", asked.len());
}
