//! The parametrization modulo a prime, from a tableau whose minimal polynomial is known.

use super::Parameter;
use super::substitution::ModularPoints;
use crate::arithmetic::Modulus;
use crate::fglm::{Tableau, numerators};
use crate::kernel::{Entry, Field, LANES};
use crate::linear::Matrix;
use crate::univariate::{Poly, Quotient};
use serde::{Deserialize, Serialize};
use std::sync::atomic::AtomicBool;

/// How the parameter t relates to the quotient ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Structure {
    /// The parameter generates the ring, and all solutions are simple.
    Radical,
    /// The parameter generates the ring, and some solutions are multiple.
    Cyclic,
    /// The parameter only separates the solutions. The tableau then has the squares of the
    /// variables among its elements.
    General,
}

/// The solutions modulo a prime are x_i = -v_i(t)/w'(t), at the roots of the monic, square-free w.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModularParametrization {
    pub eliminant: Poly,
    pub numerators: Vec<Poly>,
    /// The monic factors of w whose roots share a multiplicity, by ascending multiplicity.
    pub factors: Vec<(Poly, usize)>,
}

impl ModularParametrization {
    /// The degree and the multiplicity of each factor.
    pub fn pattern(&self) -> Vec<(usize, usize)> {
        self.factors
            .iter()
            .map(|(factor, multiplicity)| (factor.coefficients().len() - 1, *multiplicity))
            .collect()
    }

    /// The residues to lift. For each degree from the top down, where denominators are shortest,
    /// they have the coefficient of w and of each v_i. Each factor but the first follows.
    pub fn residues(&self) -> Vec<u64> {
        let coefficient = |f: &Poly, k: usize| f.coefficients().get(k).copied().unwrap_or(0);
        let count = self.eliminant.coefficients().len() - 1;
        let mut residues = Vec::with_capacity(count * (1 + self.numerators.len()));
        for k in (0..count).rev() {
            residues.extend(
                [&self.eliminant].into_iter().chain(&self.numerators).map(|f| coefficient(f, k)),
            );
        }
        residues.extend(
            self.factors
                .iter()
                .skip(1)
                .flat_map(|(factor, _)| factor.coefficients().iter().rev().skip(1)),
        );
        residues
    }

    /// The value of each variable as a polynomial in t, or `None` if w is not square-free.
    pub fn points(&self, parameter: &Parameter, modulus: Modulus) -> Option<ModularPoints> {
        let ring = Quotient::new(self.eliminant.clone(), modulus);
        let factor =
            ring.inverse(&self.eliminant.derivative(modulus).scale(modulus.neg(1), modulus))?;
        let mut values: Vec<Poly> = self.numerators.iter().map(|v| ring.mul(v, &factor)).collect();
        values.extend(
            (*parameter == Parameter::LastVariable).then(|| ring.reduce(&Poly::variable())),
        );
        Some(ModularPoints { ring, values })
    }

    /// Parametrizes the points x_i = `numerators[i]`(t) / `denominator`(t) at the roots of
    /// `factors`. Returns `None` if the denominator vanishes at one.
    fn of_fractions(
        factors: Vec<(Poly, usize)>,
        numerators: &[Poly],
        denominator: &Poly,
        modulus: Modulus,
    ) -> Option<Self> {
        let eliminant =
            factors.iter().fold(Poly::one(), |product, (factor, _)| product.mul(factor, modulus));
        let ring = Quotient::new(eliminant.clone(), modulus);
        let minus_derivative = eliminant.derivative(modulus).scale(modulus.neg(1), modulus);
        let factor = ring.mul(&minus_derivative, &ring.inverse(&ring.reduce(denominator))?);
        let numerators =
            numerators.iter().map(|numerator| ring.mul(&ring.reduce(numerator), &factor)).collect();
        Some(Self { eliminant, numerators, factors })
    }
}

pub fn multiplicities(characteristic: &Poly, modulus: Modulus) -> Vec<(Poly, usize)> {
    let mut factors = characteristic.squarefree_factors(modulus);
    factors.sort_by_key(|&(_, multiplicity)| multiplicity);
    factors
}

/// The parametrization modulo each prime of the field. It is `None` for a prime at which the ring
/// has another structure.
///
/// If all solutions are known to share a `multiplicity`, the characteristic polynomial is not
/// computed, which would cost a Hermite form in the full degree. The caller then checks the number
/// of solutions.
pub fn parametrizations<E: Entry>(
    field: &Field,
    tableau: Tableau<E>,
    minimal: &[E],
    structure: Structure,
    multiplicity: Option<usize>,
    stop: &AtomicBool,
) -> Vec<Option<ModularParametrization>> {
    let lanes = 0..LANES / E::PER_VECTOR;
    let minimals = plain(field, minimal.iter().copied());
    if structure == Structure::General {
        let sequences = tableau.sequences(field, minimal.len() - 1);
        let series: Vec<Vec<Poly>> =
            sequences.into_iter().map(|terms| plain(field, terms.into_iter().rev())).collect();
        let characteristics = match multiplicity {
            Some(_) => Vec::new(),
            None => characteristic_polynomials(field, tableau, minimal, stop),
        };
        let parametrization = |lane: usize| {
            let series = series.iter().map(|polynomials| &polynomials[lane]);
            let (minimal, modulus) = (&minimals[lane], field.modulus(lane));
            let factors = match multiplicity {
                Some(multiplicity) => vec![(minimal.squarefree_part(modulus), multiplicity)],
                None => multiplicities(&characteristics[lane], modulus),
            };
            of_series(minimal, factors, series, modulus)
        };
        return lanes.map(|lane| field.is_lucky(lane).then(|| parametrization(lane))?).collect();
    }
    if minimal.len() <= tableau.dimension() {
        return lanes.map(|_| None).collect();
    }
    let mut matrix = tableau.elements_in_t();
    drop(tableau);
    if structure == Structure::Radical {
        matrix = numerators(field, minimal, &matrix);
    }
    let rows = plain_rows(field, &matrix);
    let parametrization = |(lane, eliminant): (usize, Poly)| {
        let numerators = field
            .is_lucky(lane)
            .then(|| rows.iter().map(|row| row[lane].clone()).collect::<Vec<_>>())?;
        match structure {
            Structure::Radical => Some(ModularParametrization {
                factors: vec![(eliminant.clone(), 1)],
                eliminant,
                numerators,
            }),
            _ => ModularParametrization::of_fractions(
                multiplicities(&eliminant, field.modulus(lane)),
                &numerators,
                &Poly::one(),
                field.modulus(lane),
            ),
        }
    };
    minimals.into_iter().enumerate().map(parametrization).collect()
}

/// The characteristic polynomial of t modulo each prime of the field.
pub fn characteristic_polynomials<E: Entry>(
    field: &Field,
    tableau: Tableau<E>,
    minimal: &[E],
    stop: &AtomicBool,
) -> Vec<Poly> {
    let mut products = plain(field, minimal.iter().copied());
    for entry in tableau.other_diagonal_entries(field, stop) {
        for (lane, factor) in plain(field, entry).iter().enumerate() {
            products[lane] = products[lane].mul(factor, field.modulus(lane));
        }
    }
    products
}

/// Reads each row as a polynomial, modulo each prime of the field.
pub fn plain_rows<E: Entry>(field: &Field, matrix: &Matrix<E>) -> Vec<Vec<Poly>> {
    (0..matrix.rows())
        .map(|i| plain(field, (0..matrix.columns()).map(|j| matrix[(i, j)])))
        .collect()
}

pub fn plain<E: Entry>(field: &Field, coefficients: impl IntoIterator<Item = E>) -> Vec<Poly> {
    field.plain(coefficients).into_iter().map(Poly::new).collect()
}

/// The parametrization of the radical, with the test of thesis §3.3.
///
/// `series` holds the reversed terms ℓ(f·t^k) for f = 1, each x_i and each x_i². With N_f the
/// numerator of a series over the minimal polynomial, x_i = N_(x_i)/N_1. Taking the colon by
/// x_i + λ must give the same value for every λ, which says that N_(x_i)² = N_1·N_(x_i²).
fn of_series<'a>(
    minimal: &Poly,
    factors: Vec<(Poly, usize)>,
    series: impl Iterator<Item = &'a Poly>,
    modulus: Modulus,
) -> Option<ModularParametrization> {
    let ring = Quotient::new(minimal.squarefree_part(modulus), modulus);
    let degree = minimal.degree()?;
    let numerator = |terms: &Poly| {
        let product = minimal.mul(terms, modulus);
        ring.reduce(&Poly::new(product.coefficients().get(degree..).unwrap_or_default().to_vec()))
    };
    let numerators: Vec<Poly> = series.map(numerator).collect();
    let (of_one, rest) = numerators.split_first()?;
    let (of_variables, of_squares) = rest.split_at(rest.len() / 2);
    let passes = of_variables
        .iter()
        .zip(of_squares)
        .all(|(x, square)| ring.mul(x, x) == ring.mul(of_one, square));
    let parametrization =
        ModularParametrization::of_fractions(factors, of_variables, of_one, modulus)?;
    // A root that only the characteristic polynomial has would be a solution left out.
    (passes && parametrization.eliminant == *ring.divisor()).then_some(parametrization)
}
