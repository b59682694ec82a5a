//! The worked examples of the papers.

use super::*;
use crate::bases::Order;
use crate::guess::adaptive_sakata::with_growing_bound;
use crate::guess::closing::close_staircase;
use crate::guess::division::by_divisions;
use crate::guess::matrix_sakata::matrix_sakata;
use crate::guess::monomials::AscendingMonomials;
use crate::guess::rank_solver::linear_algebra_solver;
use crate::guess::ring::OperatorRing;
use crate::guess::sakata::sakata;
use crate::guess::scalar::dependences;
use crate::guess::terms::Terms;

const P: u64 = 65521;

fn residues(table: &Table, last: Point) -> Terms {
    let count = table.terms.partition_point(|term| term.0 <= last);
    Terms::of(&table.terms[..count], Modulus::new(P)).unwrap()
}

/// Checks what BMS and its relatives find from the terms up to `last`.
#[track_caller]
fn expect_up_to(table: &Table, last: [i32; 2], expected: &str) {
    let (ring, segment) =
        (OperatorRing::new(&Question::default(), 2), residues(table, Point::of(&last)));
    for algorithm in
        [sakata, by_divisions, matrix_sakata, linear_algebra_solver, with_growing_bound]
    {
        expect_basis(algorithm(&ring, &segment), expected);
    }
}

#[track_caller]
fn expect_basis(basis: Vec<sparse::ShiftPolynomial>, expected: &str) {
    let terms = |f: sparse::ShiftPolynomial| {
        sorted(f.0.into_iter().map(|(m, c)| (m.into(), c.into())).collect())
    };
    assert_eq!(basis.into_iter().map(terms).collect::<Vec<_>>(), parse(expected, P));
}

/// Checks what the closing Scalar-FGLM finds on the first `count` monomials.
#[track_caller]
fn expect_closed(table: &Table, count: usize, expected: &str) {
    let (ring, terms) =
        (OperatorRing::new(&Question::default(), 2), residues(table, Point::of(&[99])));
    expect_basis(close_staircase(&ring, &terms, &terms.points[..count]), expected);
}

/// Checks what Scalar-FGLM finds on the square matrix of the monomials up to `last`.
#[track_caller]
fn expect_of_square(table: &Table, last: [i32; 2], expected: &str) {
    let (ring, terms) =
        (OperatorRing::new(&Question::default(), 2), residues(table, Point::of(&[99])));
    let columns: Vec<Monomial> =
        AscendingMonomials::new(&ring).take_while(|m| m.shift <= Point::of(&last)).collect();
    let rows: Vec<Point> = columns.iter().map(|column| column.shift).collect();
    let guesses = dependences(&ring, &terms, &rows, &columns).into_iter().flatten();
    let terms = |guess: judge::Guess| {
        sorted(guess.relation().into_iter().map(|(m, c)| (m, c.into())).collect())
    };
    let least: Vec<_> = guesses.filter(|guess| !guess.stairs.is_empty()).map(terms).collect();
    assert_eq!(least, parse(expected, P));
}

#[test]
fn the_binomial_table() {
    let table = table(&[12, 12], 0, binomial);
    // BMS closes the staircase with relations that the next terms refute; Scalar-FGLM does not.
    expect_up_to(&table, [3, 0], "y^2, x*y-y-1, x^2-2*x+1");
    expect_up_to(&table, [5, 0], "x*y-y-1, y^3, (x-1)^3");
    expect_of_square(&table, [2, 0], "x*y-y-1");
    // The paper prints x^4 for the last relation, which fails on the row 1.
    expect_closed(&table, 10, "x*y-y-1, y^4, (x-1)^4");
    for algorithm in MULTIVARIATE {
        assert!(!expect(&table, &by(algorithm), "x*y-y-1").is_complete);
    }
}

#[test]
fn the_sum_of_two_squares() {
    let table = table(&[9, 9], 0, |n| n[0] * n[0] + n[1] * n[1]);
    for algorithm in MULTIVARIATE {
        assert!(expect(&table, &by(algorithm), "x*y-x-y+1, x^2-y^2-2*x+2*y, (y-1)^3").is_complete);
    }
}

#[test]
fn a_table_that_changes_beyond_the_terms_of_bms() {
    let table = table(&[12, 12], 0, |n| n[0] * n[0] + n[1] + i32::from(3 * n[0] + 2 * n[1] > 9));
    let (ring, segment) =
        (OperatorRing::new(&Question::default(), 2), residues(&table, Point::of(&[0, 3])));
    let leads: Vec<Point> =
        sakata(&ring, &segment).iter().map(sparse::ShiftPolynomial::lead).collect();
    assert_eq!(leads, [[0, 2], [1, 1], [2, 0]].map(|lead| Point::of(&lead)));
    expect_of_square(&table, [0, 2], "y^2-2*y+1");
    expect_closed(&table, 4, "y^2-2*y+1, x*y-x-y+1");
}

#[test]
fn the_table_with_alternating_signs() {
    let table = table(&[9, 9], 0, |n| 2 * n[0] + 1 + (2 * n[1] - 1) * (1 - (n[0] + n[1]) % 2 * 2));
    let basis = "x*y-x+y-1, x^2+y^2-2*x+2*y-2, y^3+y^2-y-1";
    expect_up_to(&table, [0, 5], basis);
    MULTIVARIATE.into_iter().for_each(|algorithm| drop(expect(&table, &by(algorithm), basis)));
}

#[test]
fn a_double_point() {
    let table = table(&[7, 7], 0, |n| (3i64.pow(n[1] as u32) << n[0]) * i64::from(n[0] + 1));
    for algorithm in MULTIVARIATE.into_iter().chain([Algorithm::Randomized]) {
        expect(&table, &by(algorithm), "y-3, x^2-4*x+4");
    }
}

#[test]
fn the_table_over_f7() {
    let table = table(&[8, 8], 7, |n| {
        let [i, j] = [n[0], n[1]].map(i64::from);
        (5 + 4 * i + 3 * j) * 2i64.pow((i + j) as u32) + (3 + 6 * i + j) * 5i64.pow((i + j) as u32)
    });
    for algorithm in MULTIVARIATE.into_iter().chain([Algorithm::Randomized]) {
        expect(&table, &by(algorithm), "x*y+3, x^2+y^2+6, y^3+4*x+6*y");
        expect(
            &table,
            &Question { order: Order::Lex, ..by(algorithm) },
            "y^4+6*y^2+2, x+2*y^3+5*y",
        );
    }
}

#[test]
fn a_table_on_its_lattice() {
    // The paper's algorithm fails on the second table, whose terms on the lattice are zero.
    for (algorithm, phase) in GENERAL.into_iter().flat_map(|a| [(a, 1), (a, 0)]) {
        let table = table(&[8, 10], 0, |n| (1 << n[0]) * ((n[1] + phase) % 3));
        let question = Question { lattice: vec![vec![0, 3], vec![1, 0]], ..by(algorithm) };
        expect(&table, &Question { order: Order::Lex, ..question.clone() }, "y^3-1, x-2");
        expect(&table, &question, "x-2, y^3-1");
    }
    let fibonacci = sequence(&[0, 1, 1, 2, 3, 5, 8, 13, 21, 34]);
    expect(&fibonacci, &Question { lattice: vec![vec![2]], ..Question::default() }, "x^4-3*x^2+1");
}

#[test]
fn the_king_walk() {
    let (whole, cone) = (table(&[30, 30], 0, king), vec![vec![1, 1], vec![2, 0]]);
    let mut on_cone = whole.clone();
    on_cone.terms.retain(|(n, _)| n.0[1] <= n.0[0] && (n.0[0] + n.0[1]) % 2 == 0);
    for algorithm in GENERAL {
        expect(&whole, &by(algorithm), "x*y-y^2-1");
        // The paper's adaptive algorithm stops at the fake x·y - 1, which the next row refutes.
        expect(&on_cone, &Question { cone: cone.clone(), ..by(algorithm) }, "x^3*y-x^2*y^2-x^2");
    }
    let question =
        Question { cone, order: Order::Lex, confirmations: Some(4), ..Question::default() };
    let found = guess_by_queries(2, 0, &question, 6, 1, &mut |n| Ok(king(n).into())).unwrap();
    assert!(
        found.answer.reached_limit && !relations(&found.answer).contains(&parse("x*y-1", 0)[0])
    );
}

#[test]
fn polynomial_coefficients() {
    let linear = Question { degree: 1, ..Question::default() };
    let catalan = table(&[9], 0, |n| binomial(&[2 * n[0], n[0]]) / (n[0] + 1));
    for (algorithm, degree) in GENERAL.into_iter().flat_map(|a| [(a, 1), (a, 2)]) {
        expect(&catalan, &Question { degree, ..by(algorithm) }, "(i+2)*x-4*i-2");
    }
    let mut from_one = table(&[9], 0, |n| Integer::from(Integer::factorial(n[0] as u32)));
    from_one.terms.remove(0);
    expect(&from_one, &linear, "x-i-1");
    let expected = "(j+1)*y-i+j, (i-j+1)*x-i-1, x*y-y-1";
    assert!(expect(&table(&[12, 12], 0, binomial), &linear, expected).is_complete);
}

#[test]
fn the_hybrid_method_finds_a_relation_without_its_terms() {
    for characteristic in [0, P] {
        let given = parse("(j+1)*y-i+j, x*y-y-1", characteristic);
        let ring = OperatorRing::new(&Question { degree: 1, ..Question::default() }, 2);
        let given = given.iter().map(|terms| skew::SkewPolynomial::new(terms)).collect();
        let (derived, is_finished) = skew::complete(&ring, given, characteristic);
        let derived: Vec<_> =
            derived.into_iter().map(|f| sorted(f.into_terms(characteristic))).collect();
        assert!(is_finished);
        assert_eq!(derived, parse("(i-j+1)*x-i-1", characteristic));
    }
}

#[test]
fn the_hybrid_method_completes_a_small_table() {
    let table = table(&[5, 5], 0, |n| n[0] * n[0] + n[1] * n[1]);
    expect(&table, &Question::default(), "x*y-x-y+1, x^2-y^2-2*x+2*y");
    let hybrid = Question { hybrid: true, ..Question::default() };
    let answer = expect(&table, &hybrid, "x*y-x-y+1, x^2-y^2-2*x+2*y, (y-1)^3");
    assert!(answer.is_complete && answer.relations[2].is_derived);
}
