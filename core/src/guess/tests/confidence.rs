//! Tests that relations which the terms only force are left out, and that true ones are still
//! found.

use super::*;
use crate::arithmetic::random;
use rand::Rng;

const FIBONACCI: [i64; 12] = [1, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144];

fn all() -> impl Iterator<Item = Question> {
    Algorithm::NAMES.into_iter().map(|(_, algorithm)| by(algorithm))
}

#[test]
fn each_term_beyond_twice_the_order_confirms() {
    for (question, count) in all().flat_map(|question| (1..=12).map(move |n| (question.clone(), n)))
    {
        let table = sequence(&FIBONACCI[..count]);
        let answer = expect(&table, &question, if count < 6 { "" } else { "x^2-x-1" });
        assert!(answer.relations.iter().all(|relation| relation.confirmations == count as u64 - 4));
        assert_eq!(answer.left_out.len(), usize::from(count == 5), "{question:?} {count}");
    }
    for question in all() {
        let forced = Question { confirmations: Some(0), ..question };
        assert_eq!(
            expect(&sequence(&FIBONACCI[..4]), &forced, "x^2-x-1").relations[0].confirmations,
            0
        );
    }
}

#[test]
fn zeros_and_stray_terms_only_shift_the_recurrence() {
    for question in all() {
        expect(&sequence(&[&[0; 30], &FIBONACCI[..]].concat()), &question, "x^29*(x^2-x-1)");
        expect(&sequence(&[&[0, 0], &FIBONACCI[..]].concat()), &question, "x*(x^2-x-1)");
        expect(&sequence(&[&[7, 7], &FIBONACCI[..]].concat()), &question, "x^2*(x^2-x-1)");
        expect(&sequence(&[&FIBONACCI[..], &[7]].concat()), &question, "");
        expect(&sequence(&[0; 5]), &question, "1");
        expect(&sequence(&[0, 0, 0, 0, 0, 0, 1]), &question, "");
        expect(&sequence(&[1, 2, 3, 0, 0, 0, 0, 0]), &question, "x^3");
    }
    let late = sequence(&[&[0; 20][..], &[1, 1, 2, 6, 24, 120, 720, 5040]].concat());
    expect(&late, &Question { degree: 1, ..Question::default() }, "x^20*(x-i-1)");
    let corner = table(&[12, 12], 0, |n| if n[0] < 2 { 0 } else { 1i64 << (n[0] + 2 * n[1]) });
    for algorithm in MULTIVARIATE {
        expect(&corner, &by(algorithm), "y-4, x^3-2*x^2");
    }
}

#[test]
fn random_terms_have_no_relation() {
    let mut random = random(9, 0);
    for p in [0, 2, 3, 65521].into_iter().cycle().take(48) {
        let noise: Vec<i32> = (0..400).map(|_| random.random_range(0..1000)).collect();
        let (length, sides) =
            (random.random_range(1..60), [(); 2].map(|()| random.random_range(4..14)));
        let line = table(&[length], p, |n| noise[n[0] as usize]);
        all().for_each(|question| drop(expect(&line, &question, "")));
        expect(&line, &Question { degree: 2, ..Question::default() }, "");
        let square = table(&sides, p, |n| noise[(20 * n[0] + n[1]) as usize]);
        MULTIVARIATE.into_iter().for_each(|algorithm| drop(expect(&square, &by(algorithm), "")));
    }
}

#[test]
fn a_relation_that_the_shape_forces_is_left_out() {
    const NOISE: [i64; 8] = [31, 41, 59, 26, 53, 58, 97, 93];
    for algorithm in MULTIVARIATE {
        // Any eight numbers obey a recurrence of order 4, and here it holds for each j.
        let product = table(&[8, 30], 0, |n| NOISE[n[0] as usize] << n[1]);
        expect(&product, &by(algorithm), "y-2");
        // Five rows of Pascal's triangle end in zeros, as if y^5 were a relation.
        expect(&table(&[5, 14], 0, binomial), &by(algorithm), "x*y-y-1");
    }
}

#[test]
fn regular_zeros_confirm_nothing() {
    for question in all() {
        expect(&sequence(&[0, 0, 5, 0, 0, 7, 0, 0]), &question, "");
        let answer = expect(&sequence(&[1, 0, 0, 1, 0, 0, 1, 0, 0, 1]), &question, "x^3-1");
        assert_eq!(answer.relations[0].confirmations, 2);
    }
    let modulus = Modulus::new(65521);
    let whole = terms::Terms::of(&table(&[24, 24], 0, king).terms, modulus).unwrap();
    for sides in (5..10).flat_map(|a| (5..10).map(move |b| [a, b])) {
        let answer = guess(&table(&sides, 0, king), &Question { degree: 1, ..Question::default() });
        assert!(answer.relations.iter().all(|r| whole.satisfy(&r.modulo(modulus))), "{sides:?}");
    }
}

#[test]
fn an_index_with_one_value_is_no_relation() {
    let mut row = table(&[2, 8], 0, |n| 1 << n[1]);
    row.terms.drain(..8);
    expect(&row, &Question { degree: 1, ..Question::default() }, "y-2");
}

#[test]
fn tables_need_not_be_boxes() {
    let mut triangle = table(&[14, 14], 0, binomial);
    triangle.terms.retain(|(n, _)| n.0[1] <= n.0[0]);
    expect(&triangle, &Question::default(), "x*y-y-1");
    let two_columns = table(&[9, 2], 0, |n| FIBONACCI[n[0] as usize] * [1, 3][n[1] as usize]);
    expect(&two_columns, &Question::default(), "x^2-x-1");
}
