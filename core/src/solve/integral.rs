//! Turns lifted fractions into the normalized integer form of a parametrization.

use super::{Coordinate, Factor, Parameter, Parametrization};
use crate::cancel::poll;
use crate::lift::{Fraction, cancel, clear_denominators};
use crate::univariate::integral::exact_quotient;
use rayon::prelude::*;
use rug::Integer;

/// The parametrization whose monic w, of degree D, and v_i = -x_i·w' mod w have these coefficients.
///
/// `values` has D groups, from degree D - 1 down, each with the coefficient of w and then those of
/// the `coordinates` v_i. The result does not depend on how the fractions are scaled.
pub fn parametrization(
    parameter: Parameter,
    coordinates: usize,
    values: &[Fraction],
) -> Parametrization {
    let (numerators, denominator) = clear_denominators(values);
    let mut columns = vec![Vec::new(); 1 + coordinates];
    for (index, numerator) in numerators.into_iter().enumerate().rev() {
        columns[index % (1 + coordinates)].push(numerator);
    }
    let mut eliminant = columns.remove(0);
    let content = cancel(&mut eliminant, &denominator);
    eliminant.push(denominator.div_exact(&content));
    // The primitive w is the monic one times denominator / content, and each v_i scales with it.
    let coordinate = |mut numerator: Vec<Integer>| {
        poll();
        numerator.truncate(numerator.iter().rposition(|c| !c.is_zero()).map_or(0, |top| top + 1));
        let scale = content.clone().div_exact(&cancel(&mut numerator, &content));
        Coordinate { numerator, scale }
    };
    let coordinates = columns.into_par_iter().map(coordinate).collect();
    Parametrization { parameter, eliminant, coordinates }
}

/// The factors of w, whose degrees and multiplicities `pattern` lists.
///
/// `values` has the coefficients of every factor but the first, made monic, from below the leading
/// one down. The first factor is what is left of w. Returns `None` unless the others divide w.
pub fn factors(
    w: &[Integer],
    pattern: &[(usize, usize)],
    mut values: &[Fraction],
) -> Option<Vec<Factor>> {
    let mut factors = vec![Factor { multiplicity: pattern.first()?.1, polynomial: w.to_vec() }];
    for &(degree, multiplicity) in &pattern[1..] {
        let (mut polynomial, denominator) = clear_denominators(values.split_off(..degree)?);
        polynomial.reverse();
        let content = cancel(&mut polynomial, &denominator);
        polynomial.push(denominator.div_exact(&content));
        factors[0].polynomial =
            exact_quotient(std::mem::take(&mut factors[0].polynomial), &polynomial)?;
        factors.push(Factor { multiplicity, polynomial });
    }
    Some(factors)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::random;
    use rand::Rng;
    use rug::Rational;
    use std::sync::Arc;

    fn over_least_denominator(values: Vec<Rational>) -> (Vec<Integer>, Integer) {
        let least = values.iter().fold(Integer::from(1), |least, value| least.lcm(value.denom()));
        (values.into_iter().map(|value| (value * &least).into_numer_denom().0).collect(), least)
    }

    #[test]
    fn agrees_with_rational_arithmetic() {
        let mut random = random(1, 0);
        for round in 0..300 {
            let (degree, width) = (1 + round % 5, 1 + round % 4);
            let fraction = |_| {
                let excess = random.random_range(1..7);
                let numerator = Integer::from(random.random_range(-3..4) * excess);
                let denominator = Integer::from(random.random_range(1..9) * excess);
                Fraction { numerator, denominator: Arc::new(denominator) }
            };
            let values: Vec<Fraction> = (0..degree * width).map(fraction).collect();
            let column =
                |i: usize| values[i..].iter().step_by(width).rev().map(Fraction::to_rational);
            let (mut eliminant, leading) = over_least_denominator(column(0).collect());
            eliminant.push(leading.clone());
            let coordinate = |i| {
                let (mut numerator, scale) =
                    over_least_denominator(column(i).map(|c| c * &leading).collect());
                while numerator.last().is_some_and(Integer::is_zero) {
                    numerator.pop();
                }
                Coordinate { numerator, scale }
            };
            let coordinates = (1..width).map(coordinate).collect();
            assert_eq!(
                parametrization(Parameter::LastVariable, width - 1, &values),
                Parametrization { parameter: Parameter::LastVariable, eliminant, coordinates }
            );
        }
    }
}
