//! The Hilbert series of a monomial ideal, by pivots.

use super::{Exponents, divides, total_degree};
use crate::cancel;
use rug::Integer;
use std::collections::BTreeMap;

/// The coefficients of a polynomial in T that are not zero, by degree.
type SparseSeries = BTreeMap<usize, Integer>;

/// The series `numerator`(T) / (1 - T)^`dimension` of a quotient ring, in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HilbertSeries {
    /// The coefficients, from the constant one up. The zero ring has none.
    pub numerator: Vec<Integer>,
    pub dimension: usize,
}

impl HilbertSeries {
    /// The series of the quotient by the ideal that these monomials generate.
    pub fn new(generators: Vec<Exponents>, variables: usize) -> Self {
        let sparse = numerator(generators, variables);
        let mut numerator = vec![Integer::new(); sparse.last_key_value().map_or(0, |(d, _)| d + 1)];
        sparse.into_iter().for_each(|(degree, c)| numerator[degree] = c);
        let mut series = Self { numerator, dimension: variables };
        while series.dimension > 0 && series.degree() == 0 {
            let mut sum = Integer::new();
            for c in &mut series.numerator {
                sum += &*c;
                c.clone_from(&sum);
            }
            series.numerator.pop();
            series.dimension -= 1;
        }
        series
    }

    /// The degree of the ideal, which is the numerator's value at 1.
    pub fn degree(&self) -> Integer {
        self.numerator.iter().sum()
    }
}

/// The least degree in which multiplying by a form φ has a kernel modulo a homogeneous ideal J,
/// from the leading ideals of J and of J + φ.
pub fn least_zero_divisor(
    ideal: Vec<Exponents>,
    sum: Vec<Exponents>,
    variables: usize,
    form_degree: usize,
) -> Option<usize> {
    // H(J + φ) = (1 - T^d)·H(J) + T^d·H(kernel).
    let (ideal, mut kernel) = (numerator(ideal, variables), numerator(sum, variables));
    add(&mut kernel, ideal.iter().map(|(d, c)| (d + form_degree, c.clone())).collect());
    add(&mut kernel, ideal.into_iter().map(|(d, c)| (d, -c)).collect());
    kernel.keys().next().map(|degree| degree.saturating_sub(form_degree))
}

/// What a growing monomial ideal lacks of a known Hilbert series: the numerator of its own series
/// minus that of the known one. This drives F4 as Traverso's Hilbert-driven algorithm does.
pub struct HilbertSurplus(SparseSeries);

/// The change that one more generator makes to the numerator of a series.
pub struct NumeratorChange(SparseSeries);

impl HilbertSurplus {
    /// For the zero ideal, on its way to the series of a regular sequence of these degrees. No
    /// forms of those degrees have a smaller quotient in any degree, if they are no more than the
    /// variables.
    pub fn over_regular_sequence(degrees: impl Iterator<Item = usize>) -> Self {
        Self::over(of_coprime(degrees, 0))
    }

    /// For the zero ideal, on its way to the series of the ideal of these monomials.
    pub fn over_ideal(generators: Vec<Exponents>, variables: usize) -> Self {
        Self::over(numerator(generators, variables))
    }

    fn over(known: SparseSeries) -> Self {
        let mut surplus = SparseSeries::from([(0, Integer::from(1))]);
        add(&mut surplus, known.into_iter().map(|(d, c)| (d, -c)).collect());
        Self(surplus)
    }

    pub fn apply(&mut self, change: NumeratorChange) {
        add(&mut self.0, change.0);
    }

    /// How many monomials of this degree the ideal lacks, or `None` if the series differ earlier.
    pub fn missing(&self, degree: usize) -> Option<usize> {
        match self.0.first_key_value() {
            Some((&least, count)) if least <= degree => {
                count.to_usize().filter(|_| least == degree)
            }
            _ => Some(0),
        }
    }
}

impl NumeratorChange {
    /// For a generator m of this degree, from the generators of I : m. It is -T^deg(m)·N(I : m).
    pub fn new(degree: usize, colon: Vec<Exponents>, variables: usize) -> Self {
        Self(numerator(colon, variables).into_iter().map(|(d, c)| (d + degree, -c)).collect())
    }
}

/// The numerator N of the series over (1 - T)^variables. It splits on a power m of a variable, by
/// N(I) = N(I + m) + T^deg(m)·N(I : m), until the generators are coprime.
fn numerator(generators: Vec<Exponents>, variables: usize) -> SparseSeries {
    let mut total = SparseSeries::new();
    let mut pending = vec![(minimal(generators), 0)];
    while let Some((generators, shift)) = pending.pop() {
        cancel::poll();
        let users = |i: usize| generators.iter().filter(move |g| g[i] > 0);
        let Some(i) =
            (0..variables).max_by_key(|&i| users(i).count()).filter(|&i| users(i).count() > 1)
        else {
            add(&mut total, of_coprime(generators.iter().map(|g| degree(g)), shift));
            continue;
        };
        // The pivot is the median exponent among the generators that are not pure powers. A pure
        // power would be no pivot, since it lies in the ideal, and at most one of the users is
        // pure.
        let mut mixed: Vec<u16> =
            users(i).filter(|g| degree(g) > usize::from(g[i])).map(|g| g[i]).collect();
        mixed.sort_unstable();
        let exponent = mixed[mixed.len() / 2];
        let mut sum: Vec<Exponents> =
            generators.iter().filter(|g| g[i] < exponent).cloned().collect();
        sum.push((0..variables).map(|j| if j == i { exponent } else { 0 }).collect());
        let mut colon = generators;
        colon.iter_mut().for_each(|g| g[i] = g[i].saturating_sub(exponent));
        pending.extend([(sum, shift), (minimal(colon), shift + usize::from(exponent))]);
    }
    total
}

/// T^`shift` times the numerator for pairwise coprime generators, the product of all 1 - T^deg.
fn of_coprime(degrees: impl Iterator<Item = usize>, shift: usize) -> SparseSeries {
    let mut product = SparseSeries::from([(shift, Integer::from(1))]);
    for degree in degrees {
        cancel::poll();
        let shifted = product.iter().map(|(d, c)| (d + degree, -c.clone())).collect();
        add(&mut product, shifted);
    }
    product
}

fn add(total: &mut SparseSeries, terms: SparseSeries) {
    for (degree, coefficient) in terms {
        let sum = total.remove(&degree).unwrap_or_default() + coefficient;
        if sum != 0 {
            total.insert(degree, sum);
        }
    }
}

fn degree(exponents: &[u16]) -> usize {
    total_degree(exponents) as usize
}

fn minimal(mut generators: Vec<Exponents>) -> Vec<Exponents> {
    generators.sort_by_cached_key(|g| degree(g));
    let mut kept: Vec<Exponents> = Vec::new();
    for generator in generators {
        cancel::poll();
        if !kept.iter().any(|k| divides(k, &generator)) {
            kept.push(generator);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::Rng;

    #[test]
    fn counts_the_monomials_outside_the_ideal() {
        const TERMS: usize = 14;
        let mut random = crate::arithmetic::random(5, 0);
        for _ in 0..200 {
            let count = random.random_range(0..7);
            let generators: Vec<Exponents> = (0..count)
                .map(|_| (0..3).map(|_| random.random_range(0..8u16).saturating_sub(3)).collect())
                .collect();
            let mut expected = vec![Integer::new(); TERMS];
            for m in (0..TERMS.pow(3))
                .map(|i| [i % TERMS, i / TERMS % TERMS, i / TERMS / TERMS].map(|e| e as u16))
            {
                if degree(&m) < TERMS
                    && !generators.iter().any(|g| g.iter().zip(&m).all(|(a, b)| a <= b))
                {
                    expected[degree(&m)] += 1;
                }
            }
            let series = HilbertSeries::new(generators, 3);
            assert!(series.numerator.is_empty() || series.degree() > 0);
            let mut terms = series.numerator;
            terms.resize(TERMS, Integer::new());
            for i in (0..series.dimension).flat_map(|_| 1..TERMS) {
                terms[i] = Integer::from(&terms[i] + &terms[i - 1]);
            }
            assert_eq!(terms, expected);
        }
    }
}
