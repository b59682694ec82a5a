//! Fractions that share their denominators.

use rayon::prelude::*;
use rug::{Integer, Rational};
use std::sync::Arc;

/// A rational number, not always in lowest terms: a gcd for each would cost more than lifting it.
#[derive(Clone, Debug)]
pub struct Fraction {
    pub numerator: Integer,
    /// Positive.
    pub denominator: Arc<Integer>,
}

impl Fraction {
    /// The same number in lowest terms.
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

/// The numerators of `values` over their least common denominator, and that denominator.
pub fn common_denominator(values: &[Fraction]) -> (Vec<Integer>, Integer) {
    let values: Vec<Rational> = values.par_iter().map(Fraction::to_rational).collect();
    let common = values.iter().fold(Integer::from(1), |common, value| common.lcm(value.denom()));
    let scaled = |value: &Rational| common.clone().div_exact(value.denom()) * value.numer();
    (values.par_iter().map(scaled).collect(), common)
}
