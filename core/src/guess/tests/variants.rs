//! Tests of what is particular to the randomized reduction and to the multiblock Hankel solver.

use super::random_ideals::{exponential_sum, staircases};
use super::*;
use crate::arithmetic::random;
use crate::guess::hankel::{pivots, relations_on};
use crate::guess::monomials::AscendingMonomials;
use crate::guess::multiblock::{MultiblockHankel, multiblock_scalar_fglm};
use crate::guess::ring::OperatorRing;
use crate::guess::segment::{square, testable_border};
use crate::guess::terms::Terms;
use rand::Rng;

#[test]
fn the_names_are_in_the_order_of_the_variants() {
    for (name, algorithm) in Algorithm::NAMES {
        assert_eq!((algorithm.to_string(), name.parse()), (name.into(), Ok(algorithm)));
    }
}

#[test]
fn the_randomized_reduction_agrees_with_scalar_fglm() {
    let mut random = random(13, 0);
    for (indices, d, p) in [(1, 5, 0), (2, 3, 0), (2, 4, 65521), (3, 2, 0), (3, 2, 65521)] {
        for stairs in staircases(indices, d) {
            let sides = vec![2 * stairs.len() as i32 + 2; indices];
            let table = table(&sides, p, exponential_sum(&stairs, indices, &mut random));
            let found = guess(&table, &by(Algorithm::Randomized));
            assert_eq!(found, guess(&table, &by(Algorithm::ScalarFglm)), "{stairs:?}");
            assert!(found.is_complete);
        }
    }
}

#[test]
fn the_randomized_reduction_finds_nothing_without_shape_position() {
    let squares = table(&[12, 12], 0, |n| n[0] * n[0] + n[1] * n[1]);
    expect(&squares, &by(Algorithm::Randomized), "");
    expect(&table(&[12, 12], 0, binomial), &by(Algorithm::Randomized), "");
}

#[test]
fn the_multiblock_solver_agrees_with_dense_elimination() {
    let mut random = random(14, 0);
    for (p, indices) in [(2, 1), (2, 2), (3, 2), (2, 3), (65521, 2)].into_iter().cycle().take(200) {
        let ring = OperatorRing::new(&Question::default(), indices);
        let (mut segment, density) =
            (Terms::empty(Modulus::new(p)), random.random_range(0.02..1.0));
        for monomial in AscendingMonomials::new(&ring).take(random.random_range(1..120)) {
            let term = random.random_range(0..p) * u64::from(random.random_bool(density));
            segment.push(monomial.shift, term);
        }
        let all = square(&segment);
        let useful: Vec<Point> = pivots(&segment, all, all).map(|pivot| pivot.1).collect();
        let leads = testable_border(&ring, &segment, &useful, &useful);
        let dense = relations_on(&segment, &useful, &useful, &leads);
        assert_eq!(multiblock_scalar_fglm(&ring, &segment), dense);

        // The lines of an arbitrary set have gaps, and its matrix may be singular.
        let (some, others): (Vec<Point>, Vec<_>) =
            all.iter().partition(|_| random.random_bool(0.8));
        let matrix = MultiblockHankel::by_lines(&segment, &some, indices);
        for lead in others {
            let solution = matrix.solve(lead);
            assert_eq!(solution.iter().len(), relations_on(&segment, &some, &some, &[lead]).len());
            for (relation, &row) in solution.iter().cycle().zip(&some) {
                assert_eq!(relation.residual(row, segment.modulus, |i| segment.get(i)), Some(0));
            }
        }
    }
}
