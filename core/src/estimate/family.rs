//! Recognizes the systems whose Hilbert series is known in advance.
//!
//! No cheap test proves that coefficients are generic. A polynomial passes for generic if it has
//! about as many terms of its highest degree as a random one would, so the result is a prediction.

use super::series;
use crate::arithmetic::{Modulus, random, random_prime};
use crate::system::{Polynomial, SparseTerm, System, subsets};
use rand::Rng;
use rug::Integer;
use serde::Serialize;

/// A generic polynomial has at least this share of the terms that a random one has on average.
const DENSE_SHARE: f64 = 0.75;
/// Testing the minors takes up to n^5 products in n variables.
const MOST_DETERMINANTAL_VARIABLES: usize = 32;
/// A polynomial is compared with the minors at this many points, which suffice over small fields too.
const POINTS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    /// Dense polynomials, and no more than there are variables.
    Generic,
    /// Dense polynomials, and the maximal minors of their Jacobian matrix in all variables but one.
    Determinantal,
}

/// What the Hilbert series of its family says of a system.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Prediction {
    pub family: Family,
    pub dimension: usize,
    pub degree: Integer,
    /// The thesis's t, in dimension zero.
    pub dense_rows: Option<Integer>,
}

impl Prediction {
    pub(super) fn of_series(family: Family, series: Vec<Integer>) -> Self {
        let degree = series.iter().sum();
        Self { family, dimension: 0, degree, dense_rows: series.into_iter().max() }
    }
}

/// Gives `None` for a system of neither family.
pub fn predict(system: &System) -> Option<Prediction> {
    let all: Vec<&Polynomial> = system.polynomials.iter().filter(|f| !f.is_zero()).collect();
    let n = system.variables.len();
    if all.len() > n {
        let series = series::determinantal(&degrees(&constraints(system, all)?), n);
        return Some(Prediction::of_series(Family::Determinantal, series));
    }
    all.iter().all(|f| is_dense(f, system)).then(|| match n - all.len() {
        0 => Prediction::of_series(Family::Generic, series::generic(&degrees(&all))),
        dimension => {
            let degree = all.iter().map(|f| Integer::from(f.degree())).product();
            Prediction { family: Family::Generic, dimension, degree, dense_rows: None }
        }
    })
}

fn degrees(polynomials: &[&Polynomial]) -> Vec<usize> {
    polynomials.iter().map(|f| f.degree() as usize).collect()
}

fn is_dense(f: &Polynomial, system: &System) -> bool {
    let (degree, p) = (f.degree(), system.characteristic);
    let degree_of = |term: &SparseTerm| term.powers.iter().map(|it| u32::from(it.1)).sum::<u32>();
    let leading = f.sparse_terms().take_while(|term| degree_of(term) == degree).count();
    let monomials = (Integer::from(system.variables.len() - 1) + degree).binomial(degree).to_f64();
    let nonzero = if p == 0 { 1.0 } else { 1.0 - 1.0 / p as f64 };
    degree > 0 && leading as f64 >= DENSE_SHARE * nonzero * monomials
}

/// The dense polynomials of which all others are the Jacobian minors, up to order and scaling. They
/// are sought at both ends of the list, as it is given and sorted by degree.
fn constraints<'a>(system: &System, all: Vec<&'a Polynomial>) -> Option<Vec<&'a Polynomial>> {
    let n = Some(system.variables.len()).filter(|&n| n <= MOST_DETERMINANTAL_VARIABLES)?;
    let mut by_degree = all.clone();
    by_degree.sort_by_key(|f| f.degree());
    let counts = (1..n).filter(|&m| Integer::from(n - 1).binomial(m as u32) + m == all.len());
    let mut splits = counts.flat_map(|m| {
        [&all, &by_degree].into_iter().flat_map(move |list| {
            let (minors, last) = list.split_at(list.len() - m);
            [list.split_at(m), (last, minors)]
        })
    });
    let found = splits.find(|(constraints, minors)| {
        constraints.iter().all(|f| is_dense(f, system)) && {
            let degree: u32 = constraints.iter().map(|f| f.degree() - 1).sum();
            minors.iter().all(|f| f.degree() == degree)
                && are_jacobian_minors(system, constraints, minors) == Some(true)
        }
    });
    Some(found?.0.to_vec())
}

/// Compares values at random points. Gives `None` if the prime divides a denominator.
fn are_jacobian_minors(
    system: &System,
    constraints: &[&Polynomial],
    minors: &[&Polynomial],
) -> Option<bool> {
    let (n, random) = (system.variables.len(), &mut random(0, 0));
    let p = Some(system.characteristic).filter(|&p| p > 0).unwrap_or(random_prime(61, random));
    let modulus = Modulus::new(p);
    let points: Vec<Vec<u64>> =
        (0..POINTS).map(|_| (0..n).map(|_| random.random_range(1..p)).collect()).collect();
    let at_points = |f: &&Polynomial| -> Option<Vec<_>> {
        points.iter().map(|point| value_and_gradient(f, point, modulus)).collect()
    };
    let values = |f| Some(at_points(f)?.into_iter().map(|(value, _)| value).collect());
    let given = up_to_scaling(minors.iter().map(values).collect::<Option<_>>()?, modulus);
    let rows: Vec<_> = constraints.iter().map(at_points).collect::<Option<_>>()?;
    Some((0..n).any(|omitted| {
        let minor = |columns: Vec<usize>| {
            let entries = |gradient: &[u64]| {
                columns.iter().map(|&j| gradient[j + usize::from(j >= omitted)]).collect()
            };
            let matrix = |point: usize| rows.iter().map(|row| entries(&row[point].1)).collect();
            (0..POINTS).map(|point| determinant(matrix(point), modulus)).collect()
        };
        up_to_scaling(subsets(n - 1, rows.len()).map(minor).collect(), modulus) == given
    }))
}

/// The vectors in a form that does not depend on their order or their scaling.
fn up_to_scaling(mut vectors: Vec<Vec<u64>>, modulus: Modulus) -> Vec<Vec<u64>> {
    for vector in &mut vectors {
        let inverse = vector.iter().find(|&&x| x != 0).map_or(0, |&x| modulus.inv(x));
        vector.iter_mut().for_each(|x| *x = modulus.mul(*x, inverse));
    }
    vectors.sort();
    vectors
}

/// The gradient is that of x_i·∂f/∂x_i divided by x_i, so no coordinate may be zero.
fn value_and_gradient(f: &Polynomial, point: &[u64], modulus: Modulus) -> Option<(u64, Vec<u64>)> {
    let (mut value, mut gradient) = (0, vec![0; point.len()]);
    for term in f.sparse_terms() {
        let powers = || term.powers.iter().map(|&(i, e)| (usize::from(i), e));
        let factors = powers().map(|(i, e)| modulus.pow(point[i], e.into()));
        let product =
            factors.fold(modulus.of_rational(&term.coefficient)?, |a, b| modulus.mul(a, b));
        value = modulus.add(value, product);
        for (i, e) in powers() {
            gradient[i] =
                modulus.add(gradient[i], modulus.mul(product, modulus.of_signed(e.into())));
        }
    }
    gradient.iter_mut().zip(point).for_each(|(g, &x)| *g = modulus.mul(*g, modulus.inv(x)));
    Some((value, gradient))
}

fn determinant(mut rows: Vec<Vec<u64>>, modulus: Modulus) -> u64 {
    let mut product = 1;
    for column in 0..rows.len() {
        let Some(place) = rows.iter().position(|row| row[column] != 0) else { return 0 };
        let pivot = rows.remove(place);
        product = modulus.mul(product, [pivot[column], modulus.neg(pivot[column])][place % 2]);
        let inverse = modulus.inv(pivot[column]);
        for row in &mut rows {
            let factor = modulus.mul(row[column], inverse);
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(x, &y)| *x = modulus.sub(*x, modulus.mul(factor, y)));
        }
    }
    product
}
