//! Reduction and its bounds, against Gram–Schmidt over Q.

use super::*;
use crate::arithmetic::{Random, random};
use rand::Rng;
use rug::Rational;

/// The squares of the lengths of the Gram–Schmidt vectors.
fn exact_squares(basis: &IntegerMatrix) -> Vec<Rational> {
    let dot = |a: &[Rational], b: &[Rational]| -> Rational {
        a.iter().zip(b).map(|(x, y)| Rational::from(x * y)).sum()
    };
    let mut frame: Vec<Vec<Rational>> = Vec::new();
    for row in basis {
        let mut row: Vec<Rational> = row.iter().map(Rational::from).collect();
        for axis in &frame {
            let multiple = dot(&row, axis) / dot(axis, axis);
            row.iter_mut().zip(axis).for_each(|(x, y)| *x -= Rational::from(&multiple * y));
        }
        frame.push(row);
    }
    frame.iter().map(|axis| dot(axis, axis)).collect()
}

/// The identity, with one more column of numbers of up to 30·`digits` bits.
fn knapsack(rows: usize, digits: usize, random: &mut Random) -> IntegerMatrix {
    let mut weight =
        || (0..digits).fold(Integer::new(), |x, _| (x << 30) + random.random_range(0..1 << 30));
    (0..rows)
        .map(|i| (0..rows).map(|j| Integer::from(i == j)).chain([weight()]).collect())
        .collect()
}

#[test]
fn reduction_keeps_the_volume_and_evens_the_lengths() {
    let mut random = random(1, 0);
    for (rows, digits) in [(1, 1), (2, 1), (5, 2), (13, 4), (20, 1), (24, 8)] {
        let original = knapsack(rows, digits, &mut random);
        let volume: Rational = exact_squares(&original).into_iter().product();
        for reduce in [reduce, reduce_small].iter().take(if rows < SMALL_ROWS { 2 } else { 1 }) {
            let mut basis = original.clone();
            reduce(&mut basis);
            let squares = exact_squares(&basis);
            assert_eq!(squares.iter().product::<Rational>(), volume);
            assert!(squares.windows(2).all(|pair| pair[0].to_f64() < 2.2 * pair[1].to_f64()));
            assert!(gram_schmidt_floors(&basis).is_some());
        }
    }
}

#[test]
fn floors_are_close_lower_bounds_or_are_withheld() {
    let (mut random, mut withheld) = (random(2, 0), 0);
    for round in 0..40 {
        let basis = knapsack(2 + round % 7, 1 + round % 3, &mut random);
        let Some(floors) = gram_schmidt_floors(&basis) else {
            withheld += 1;
            continue;
        };
        for (floor, square) in floors.iter().zip(exact_squares(&basis)) {
            assert!((0.95..1.0).contains(&(floor / square.to_f64().sqrt())));
        }
    }
    assert!((1..40).contains(&withheld));
}
