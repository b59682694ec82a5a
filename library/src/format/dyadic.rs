//! Boxes whose ends all have powers of two as denominators, as msolve's format requires.

use crate::report::{Interval, Solution};
use rug::Rational;

/// A client takes the middle of a side as its value, so a fraction gets at least a double's bits.
const LEAST_PRECISION: u32 = 53;

/// The real sides of each solution, with a narrow interval in place of a point such as 1/3. Sides
/// that were disjoint stay so.
pub fn dyadic_boxes(solutions: &[Solution], precision: u32) -> Vec<Vec<Interval>> {
    let mut boxes: Vec<Vec<Interval>> = solutions.iter().map(|it| it.real.clone()).collect();
    for variable in 0..boxes.first().map_or(0, Vec::len) {
        let sides = solutions.iter().map(|solution| &solution.real[variable]);
        // With zero among the ends, there is always one to keep away from.
        let zero = Rational::new();
        let mut ends: Vec<_> = sides.flat_map(|it| [&it.low, &it.high]).chain([&zero]).collect();
        ends.sort();
        ends.dedup();
        for side in boxes.iter_mut().map(|sides| &mut sides[variable]) {
            let x = &side.low;
            if x.denom().is_power_of_two() {
                continue;
            }
            let place = ends.partition_point(|&end| end < x);
            let neighbours = ends[..place].last().into_iter().chain(ends.get(place + 1));
            let relative = exponent_below(x) - precision.max(LEAST_PRECISION) as isize;
            let gaps = neighbours.map(|&end| exponent_below(&Rational::from(end - x)));
            *side = between_multiples(x, gaps.fold(relative, isize::min) - 1);
        }
    }
    boxes
}

/// An e with 2^e < |x| < 2^(e + 2), for x other than zero.
fn exponent_below(x: &Rational) -> isize {
    x.numer().significant_bits() as isize - x.denom().significant_bits() as isize - 1
}

/// The two multiples of 2^exponent that are next to x.
fn between_multiples(x: &Rational, exponent: isize) -> Interval {
    let steps = Rational::from(x >> exponent).floor();
    Interval { low: steps.clone() << exponent, high: (steps + 1u32) << exponent }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn close_fractions_get_narrow_disjoint_sides() {
        let centers = [(-1000, 7), (0, 1), (1, 3), (1, 2)].map(Rational::from);
        let offsets = [(-1, 90), (0, 0), (1, 400), (2, 400), (1, 50)];
        let near = |x: &Rational| offsets.map(|(k, e)| x + (Rational::from((k, 3)) >> e as u32));
        let points: Vec<Rational> = centers.iter().flat_map(near).collect();
        let solution = |x: &Rational| Solution {
            real: vec![Interval::point(x.clone())],
            imaginary: None,
            multiplicity: 1,
            exact: None,
            minimal_polynomials: None,
        };
        let sides = dyadic_boxes(&Vec::from_iter(points.iter().map(solution)), 64).concat();
        assert!(sides.is_sorted_by(|a, b| a.high < b.low));
        for (Interval { low, high }, x) in sides.iter().zip(&points) {
            assert!(low.denom().is_power_of_two() && high.denom().is_power_of_two());
            assert!(low <= x && x <= high && Rational::from(high - low) << 64u32 <= *x.as_abs());
        }
    }
}
