//! Fractions that share their denominators.

use crate::cancel;
use rayon::prelude::*;
use rug::{Integer, Rational};
use std::sync::Arc;

/// A rational number, not always in lowest terms: a gcd for each would cost more than lifting it.
#[derive(Clone, Debug)]
pub struct Fraction {
    pub numerator: Integer,
    /// The denominator is positive.
    pub denominator: Arc<Integer>,
}

impl Fraction {
    /// Returns the same number in lowest terms.
    pub fn to_rational(&self) -> Rational {
        Rational::from((&self.numerator, &*self.denominator))
    }
}

impl From<Rational> for Fraction {
    fn from(value: Rational) -> Self {
        let (numerator, denominator) = value.into_numer_denom();
        Self { numerator, denominator: Arc::new(denominator) }
    }
}

/// Returns the numerators of `values` over their least common denominator, and that denominator.
pub fn common_denominator(values: &[Fraction]) -> (Vec<Integer>, Integer) {
    let (mut numerators, denominator) = clear_denominators(values);
    let common = cancel(&mut numerators, &denominator);
    (numerators, denominator.div_exact(&common))
}

/// Does the same with a common denominator that is not always the least.
pub(crate) fn clear_denominators(values: &[Fraction]) -> (Vec<Integer>, Integer) {
    let runs: Vec<&[Fraction]> = values.chunk_by(|a, b| a.denominator == b.denominator).collect();
    // Most denominators divide the next, with a short quotient that is quick to find.
    let absorbed = |index: usize| {
        let denominator = &runs[index][0].denominator;
        runs.get(index + 1).is_some_and(|next| next[0].denominator.is_divisible(denominator))
    };
    let common = (0..runs.len())
        .into_par_iter()
        .filter(|&index| !absorbed(index))
        .map(|index| Integer::clone(&runs[index][0].denominator))
        .reduce(|| Integer::from(1), |a, b| a.lcm(&b));
    let numerators = runs.par_iter().flat_map(|run| {
        let cofactor = Integer::from(common.div_exact_ref(&run[0].denominator));
        run.par_iter().with_min_len(8).map(move |value| {
            cancel::poll();
            Integer::from(&value.numerator * &cofactor)
        })
    });
    (numerators.collect(), common)
}

/// Divides `numerators` by the greatest divisor that all share with `denominator`, and returns it.
pub(crate) fn cancel(numerators: &mut [Integer], denominator: &Integer) -> Integer {
    // The ends have the least in common, so their divisor is seldom much too large.
    let ends = numerators.last().into_iter().chain(numerators.first());
    let guess = ends.fold(denominator.clone(), |common, numerator| common.gcd(numerator));
    if guess == 1 {
        return guess;
    }
    let divide = |numerator: &mut Integer| {
        cancel::poll();
        let mut remainder = guess.clone();
        numerator.div_rem_mut(&mut remainder);
        numerator.shrink_to_fit();
        remainder.shrink_to_fit();
        remainder
    };
    let remainders: Vec<Integer> = numerators.par_iter_mut().map(divide).collect();
    let mut common = guess.clone();
    for remainder in &remainders {
        cancel::poll();
        if !remainder.is_divisible(&common) {
            common.gcd_mut(remainder);
        }
    }
    let excess = guess.div_exact(&common);
    if excess != 1 {
        numerators.par_iter_mut().zip(remainders).for_each(|(quotient, remainder)| {
            cancel::poll();
            *quotient *= &excess;
            *quotient += remainder.div_exact(&common);
        });
    }
    common
}
