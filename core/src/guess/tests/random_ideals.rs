//! Tables of random Gorenstein ideals, whose reduced bases are known.

use super::*;
use crate::arithmetic::{Random, random};
use crate::bases::Order;
use rand::Rng;
use rand::seq::index::sample;
use rug::ops::Pow;
use std::collections::BTreeSet;

/// The families of figure 4.1 of Berthomieu's thesis, by the monomials in their staircases.
pub(super) fn staircases(indices: usize, d: i32) -> [Vec<Point>; 3] {
    type Support = fn(&[i32], i32) -> bool;
    let supports: [Support; 3] = [
        |n, d| n.iter().zip(1..).all(|(&e, k)| e < (d + k - 1) / k),
        |n, _| n.iter().filter(|&&e| e > 0).count() <= 1,
        |n, d| n.iter().sum::<i32>() < d,
    ];
    let all = table(&vec![d; indices], 0, |_| 0).terms;
    supports.map(|has| {
        all.iter().map(|term| term.0).filter(|point| has(&point.0[..indices], d)).collect()
    })
}

fn leads(stairs: &[Point], indices: usize) -> Vec<Point> {
    let steps = || (0..indices).map(Point::unit);
    let border: BTreeSet<Point> =
        stairs.iter().flat_map(|&s| steps().map(move |step| s + step)).collect();
    let is_least = |m: &Point| {
        steps().filter(|step| step.divides(*m)).all(|step| stairs.contains(&(*m - step)))
    };
    border.into_iter().filter(|m| !stairs.contains(m) && is_least(m)).collect()
}

/// A weighted sum of the powers of some points. They lie on a random grid as `stairs` lie on the
/// integers, which gives their ideal that staircase in every order. A random triangular map then
/// hides the grid, and keeps the leading monomials.
pub(super) fn exponential_sum(
    stairs: &[Point],
    indices: usize,
    random: &mut Random,
) -> impl Fn(&[i32]) -> Integer + use<> {
    let grid: Vec<Vec<usize>> = (0..indices).map(|_| sample(random, 40, 8).into_vec()).collect();
    let map: Vec<Vec<usize>> =
        (0..indices).map(|_| sample(random, 9, indices).into_vec()).collect();
    let point = |stair: &Point| -> Vec<usize> {
        let on_grid = |axis: usize| 1 + grid[axis][stair.0[axis] as usize];
        (0..indices)
            .map(|a| on_grid(a) + (a + 1..indices).map(|b| map[a][b] * on_grid(b)).sum::<usize>())
            .collect()
    };
    let terms: Vec<(u32, Vec<usize>)> =
        stairs.iter().map(|s| (random.random_range(1..1 << 20), point(s))).collect();
    move |n| {
        let power = |point: &[usize]| {
            point.iter().zip(n).map(|(&x, &e)| Integer::from(x).pow(e as u32)).product::<Integer>()
        };
        terms.iter().map(|(weight, point)| power(point) * weight).sum()
    }
}

#[test]
fn all_algorithms_find_the_reduced_basis() {
    let mut random = random(11, 0);
    let sizes = [(2, 2), (2, 3), (2, 4), (2, 6), (3, 2), (3, 3), (3, 4)];
    for ((indices, d), p) in
        sizes.into_iter().flat_map(|size| [0, (1 << 31) - 1].map(|p| (size, p)))
    {
        for stairs in staircases(indices, d) {
            let (term, leads) =
                (exponential_sum(&stairs, indices, &mut random), leads(&stairs, indices));
            let table = table(&vec![2 * d + 2; indices], p, &term);
            // The ideal has one relation with each lead and a tail in the staircase.
            let answer = guess(&table, &Question::default());
            let found: Vec<Point> = answer.relations.iter().map(|r| r.lead().shift).collect();
            assert!(found == leads && answer.is_complete, "{stairs:?} {found:?}");
            for Relation { terms, .. } in &answer.relations {
                assert!(terms[1..].iter().all(|(m, _)| stairs.contains(&m.shift)));
                let far = Point::of(&vec![3 * d; indices]);
                let sum: Integer =
                    terms.iter().map(|(m, c)| term(&(far + m.shift).0[..indices]) * c).sum();
                assert!(sum.is_divisible(&p.into()));
            }
            let in_lex = guess(&table, &Question { order: Order::Lex, ..Question::default() });
            for algorithm in MULTIVARIATE {
                assert_eq!(
                    relations(&guess(&table, &by(algorithm))),
                    relations(&answer),
                    "{algorithm} {stairs:?}"
                );
                let lex = Question { order: Order::Lex, ..by(algorithm) };
                assert_eq!(
                    relations(&guess(&table, &lex)),
                    relations(&in_lex),
                    "{algorithm} {stairs:?}"
                );
            }

            let (mut calls, sparing) =
                (0, Question { confirmations: Some(0), ..Question::default() });
            let mut counted = |n: &[i32]| {
                calls += 1;
                Ok(term(n).into())
            };
            let queried = guess_by_queries(indices, p, &sparing, 100, 1, &mut counted).unwrap();
            assert_eq!((relations(&queried.answer), queried.queries), (relations(&answer), calls));
            let all = || stairs.iter().chain(&leads);
            let bound: BTreeSet<Point> = all().flat_map(|&a| all().map(move |&b| a + b)).collect();
            assert!(calls <= bound.len(), "{calls} queries for {stairs:?}");
        }
    }
}

#[test]
fn bms_and_its_relatives_find_one_staircase_and_valid_relations() {
    let mut random = random(12, 0);
    for (p, indices) in [(2, 2), (3, 2), (2, 3), (5, 1), (65521, 2)].into_iter().cycle().take(200) {
        let (ring, density) = (
            ring::OperatorRing::new(&Question::default(), indices),
            random.random_range(0.05..1.0),
        );
        let mut segment = terms::Terms::empty(Modulus::new(p));
        for monomial in monomials::AscendingMonomials::new(&ring).take(random.random_range(1..90)) {
            segment.push(
                monomial.shift,
                random.random_range(0..p) * u64::from(random.random_bool(density)),
            );
        }
        let [first, second] =
            [sakata::sakata, division::by_divisions].map(|run| run(&ring, &segment));
        assert!(
            first
                .iter()
                .map(sparse::ShiftPolynomial::lead)
                .eq(second.iter().map(sparse::ShiftPolynomial::lead))
        );
        assert_eq!(matrix_sakata::matrix_sakata(&ring, &segment), first);
        assert_eq!(adaptive_sakata::with_growing_bound(&ring, &segment), first);
        let third = rank_solver::linear_algebra_solver(&ring, &segment);
        assert!(third.iter().map(|g| g.lead()).eq(first.iter().map(|g| g.lead())));
        for relation in first.iter().chain(&second).chain(&third) {
            assert!(relation.holds_on(&segment));
            assert!(
                relation.0[1..].iter().all(|term| !first.iter().any(|g| g.lead().divides(term.0)))
            );
        }
    }
}
