//! The families that start from dense random polynomials.

use super::{Builder, Polynomials, subsets};
use crate::arithmetic::random;
use crate::system::Polynomial;
use crate::system::ring::{RingError, Sum};
use rand::Rng;
use rug::Integer;
use std::collections::BTreeMap;

/// So many terms are beyond the ring's budget, but it would take seconds to find that out.
const MOST_TERMS: usize = 1 << 24;

impl Builder {
    /// The critical points of x_1 on the zeros of `count` dense random polynomials: these, and the
    /// maximal minors of their Jacobian matrix in the other variables.
    pub(super) fn critical_points(&mut self, degree: usize, count: usize) -> Polynomials {
        let mut system = self.dense(degree, count)?;
        if count < self.n {
            let minors = self.jacobian_minors(&system)?;
            system.extend(minors);
        }
        Ok(system)
    }

    /// The sum f of the squares of `count` dense random polynomials, then its partial derivatives.
    /// Saturating the others by the last one removes the singular points of f = 0, and leaves the
    /// critical points of x_n there.
    pub(super) fn sum_of_squares(&mut self, degree: usize, count: usize) -> Polynomials {
        let (mut terms, one) = (Sum::default(), self.ring.term(1)?);
        for g in self.dense(degree, count)? {
            let square = self.ring.multiply(&g, &g)?;
            self.ring.add_multiple(&mut terms, &one, &square)?;
        }
        let f = self.ring.total(terms)?;
        let derivatives = (0..self.n).map(|i| derivative(&f, i));
        Ok([f.clone()].into_iter().chain(derivatives).collect())
    }

    /// Draws `count` dense polynomials. The sizes are the seed, so that a name always stands for
    /// the same system.
    fn dense(&mut self, degree: usize, count: usize) -> Polynomials {
        let n = self.n;
        if Integer::from(n + degree).binomial(degree as u32) * count > MOST_TERMS {
            return Err(RingError::Size);
        }
        let mut random = random(0, (degree << 16 | n << 8 | count) as u64);
        let polynomial = |_| {
            // A monomial is a multiset of the variables and of 1, which has the index n.
            self.sum(subsets(n + degree, degree).map(|set| {
                let factors = set.iter().enumerate().map(|(k, i)| i - k).filter(|&i| i < n);
                let sign = if random.random() { 1 } else { -1 };
                (sign * random.random_range(1..=99), factors.collect())
            }))
        };
        (0..count).map(polynomial).collect()
    }

    /// The maximal minors of the Jacobian matrix. Each is expanded along its last row, with the
    /// minors of the rows above at hand.
    fn jacobian_minors(&mut self, rows: &[Polynomial]) -> Polynomials {
        let mut minors = BTreeMap::from([(vec![], self.sum([(1, vec![])])?)]);
        for (above, f) in rows.iter().enumerate() {
            let row: Vec<Polynomial> = (1..self.n).map(|i| derivative(f, i)).collect();
            let mut larger = BTreeMap::new();
            for columns in subsets(row.len(), above + 1) {
                let mut terms = Sum::default();
                for (k, &column) in columns.iter().enumerate() {
                    let others = [&columns[..k], &columns[k + 1..]].concat();
                    let product = self.ring.multiply(&row[column], &minors[&others])?;
                    let sign = self.ring.term([1, -1][(above + k) % 2])?;
                    self.ring.add_multiple(&mut terms, &sign, &product)?;
                }
                larger.insert(columns, self.ring.total(terms)?);
            }
            minors = larger;
        }
        Ok(minors.into_values().collect())
    }
}

fn derivative(f: &Polynomial, variable: usize) -> Polynomial {
    let terms = f.terms().filter(|term| term.exponents[variable] > 0).map(|mut term| {
        term.coefficient *= term.exponents[variable];
        term.exponents[variable] -= 1;
        term
    });
    terms.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::{System, example, read_polynomial};

    fn factor(f: &Polynomial, system: &System) -> String {
        format!("({})", f.display(&system.variables))
    }

    #[test]
    fn critical_points_add_the_jacobian_minors() {
        let system = example("cp-2-4-2").unwrap();
        assert_eq!(system.polynomials.len(), 5);
        assert!(system.polynomials[..2].iter().all(|f| f.term_count() == 15));
        let entry = |row: usize, i| factor(&derivative(&system.polynomials[row], i), &system);
        for (minor, (i, j)) in system.polynomials[2..].iter().zip([(1, 2), (1, 3), (2, 3)]) {
            let text = format!("{}*{}-{}*{}", entry(0, i), entry(1, j), entry(0, j), entry(1, i));
            assert_eq!(*minor, read_polynomial(&text, &system).unwrap());
        }
        assert_eq!(example("cp-3-3-3").unwrap().polynomials.len(), 3);
    }

    #[test]
    fn a_sum_of_squares_comes_before_its_derivatives() {
        let (system, squared) = (example("sos-3-2-2").unwrap(), example("cp-3-2-2").unwrap());
        let [g, h] = [0, 1].map(|row| &squared.polynomials[row]);
        let products = |other: &dyn Fn(&Polynomial) -> Polynomial| {
            [g, h]
                .map(|f| format!("{}*{}", factor(f, &system), factor(&other(f), &system)))
                .join("+")
        };
        let partial = |i| format!("2*({})", products(&|f| derivative(f, i)));
        let texts = [products(&Polynomial::clone), partial(0), partial(1)];
        assert_eq!(system.polynomials, texts.map(|text| read_polynomial(&text, &system).unwrap()));
    }
}
