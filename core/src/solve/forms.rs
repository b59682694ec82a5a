//! The candidates for the parameter, and the order in which linear forms are tried.

use super::Parameter;
use crate::arithmetic::{Modulus, random};
use rand::Rng;
use std::collections::HashSet;

/// How many forms are tried before the field is declared too small.
const MOST_FORMS: usize = 200;
/// The Conway–Guy numbers nearly double each time; past this many, a random form is smaller.
const MOST_CONWAY_GUY: usize = 16;

/// An element of the quotient ring that may become the parameter t.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Candidate {
    Variable(usize),
    /// The element -(Σ c_i·x_i), given by its coefficients c.
    Form(Vec<i64>),
}

impl Candidate {
    pub fn parameter(&self, variables: usize) -> Parameter {
        match *self {
            Self::Variable(variable) if variable + 1 == variables => Parameter::LastVariable,
            Self::Variable(variable) => {
                Parameter::Form((0..variables).map(|i| -i64::from(i == variable)).collect())
            }
            Self::Form(ref form) => Parameter::Form(form.clone()),
        }
    }

    /// How many variables a parametrization by this candidate has numerators for.
    pub fn coordinates(&self, variables: usize) -> usize {
        variables - usize::from(self.parameter(variables) == Parameter::LastVariable)
    }
}

/// The coefficients of the forms: first 1, 2, 3, …, then the Conway–Guy numbers, and then fixed
/// pseudorandom ones of growing size. Each form has at least two terms modulo `prime`, and no two
/// are proportional.
pub fn forms(variables: usize, prime: u64) -> impl Iterator<Item = Vec<i64>> {
    let (modulus, mut random, mut seen) = (Modulus::new(prime), random(0, 0), HashSet::new());
    let counting = (1..=variables as i64).collect();
    let drawn = (0..20 * MOST_FORMS).map(move |attempt| {
        let bound = (variables.pow(2) as i64) << attempt.min(24);
        (0..variables).map(|_| random.random_range(-bound..=bound)).collect()
    });
    let is_new = move |form: &Vec<i64>| {
        let residues: Vec<u64> = form.iter().map(|&c| modulus.of_signed(c)).collect();
        let mut nonzero = residues.iter().filter(|&&c| c != 0);
        let scale = nonzero.next().map_or(0, |&first| modulus.inv(first));
        nonzero.next().is_some()
            && seen.insert(residues.iter().map(|&c| modulus.mul(c, scale)).collect::<Vec<_>>())
    };
    let symmetric = (variables <= MOST_CONWAY_GUY).then(|| conway_guy(variables));
    [counting].into_iter().chain(symmetric).chain(drawn).filter(is_new).take(MOST_FORMS)
}

/// Returns small numbers around zero, of which no two sets of the same size have the same sum. So
/// their form tells apart solutions that differ by which variables take a value.
fn conway_guy(count: usize) -> Vec<i64> {
    let mut numbers = vec![0, 1];
    for n in 1..count {
        numbers.push(2 * numbers[n] - numbers[n - (2.0 * n as f64).sqrt().round() as usize]);
    }
    numbers[..count].iter().map(|c| c - numbers[count / 2]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sets_of_one_size_have_distinct_sums() {
        for count in 1..=MOST_CONWAY_GUY {
            let numbers = conway_guy(count);
            let sum = |set: u32| (0..count).filter(|i| set >> i & 1 == 1).map(|i| numbers[i]).sum();
            let sums: HashSet<(u32, i64)> =
                (0..1u32 << count).map(|set| (set.count_ones(), sum(set))).collect();
            assert_eq!(sums.len(), 1 << count);
        }
    }
}
