//! Proved lower bounds on the lengths of the Gram–Schmidt vectors b*_i of a basis B.
//!
//! For any lower triangular X, the Gram–Schmidt vectors of X·B are the X_ii·b*_i, and none is
//! shorter than the least singular value of X·B. So X may come from unchecked floating point: it is
//! enough to show that the rows of X·B are nearly orthonormal.

use super::float::{FloatBasis, dot, subtract};
use super::{IntegerMatrix, bits};
use crate::cancel;
use rug::Integer;

/// The computed X·B lies within this distance of the true one, and its Gram matrix within this
/// distance of the identity, both in the Frobenius norm.
const TOLERANCE: f64 = 0.01;

/// This is below √(1 - TOLERANCE) - TOLERANCE, by far more than the rounding of the two distances.
const LEAST_SINGULAR_VALUE: f64 = 0.98;

/// The squares of entries of this length are far from overflow.
const MOST_BITS: u32 = 200;

/// A lower bound on each |b*_i|, or `None` if the basis is too far from orthogonal for doubles.
pub fn gram_schmidt_floors(basis: &IntegerMatrix) -> Option<Vec<f64>> {
    let longest = basis.iter().map(|row| bits(row)).max().filter(|&bits| bits <= MOST_BITS)?;
    let triangle = FloatBasis::<Vec<f64>>::new(basis, 0.0).triangle;
    let inverse = scaled_inverse(&triangle, 0.5f64.powi(longest as i32));
    let rows: Vec<Vec<f64>> =
        basis.iter().map(|row| row.iter().map(Integer::to_f64).collect()).collect();
    let lengths: Vec<f64> = rows.iter().map(|row| dot(row, row).sqrt()).collect();
    // Converting an entry, multiplying it and adding it to the others errs by this fraction of it.
    let rounding = (rows.len() + 2) as f64 * f64::EPSILON;
    let (mut products, mut error, mut skew) = (Vec::<Vec<f64>>::new(), 0.0, 0.0);
    for factors in &inverse {
        cancel::poll();
        let mut product = vec![0.0; rows[0].len()];
        factors.iter().zip(&rows).for_each(|(x, row)| subtract(&mut product, -x, row));
        let terms: f64 = factors.iter().zip(&lengths).map(|(x, length)| x.abs() * length).sum();
        error += (rounding * terms).powi(2);
        skew += 2.0 * products.iter().map(|other| dot(&product, other).powi(2)).sum::<f64>();
        skew += (dot(&product, &product) - 1.0).powi(2);
        products.push(product);
    }
    let floors = inverse.iter().enumerate().map(|(i, row)| LEAST_SINGULAR_VALUE / row[i].abs());
    (error.sqrt() < TOLERANCE && skew.sqrt() < TOLERANCE).then(|| floors.collect())
}

/// About `scale` times the inverse of a lower triangular matrix. Row i has i + 1 entries.
fn scaled_inverse(triangle: &[Vec<f64>], scale: f64) -> Vec<Vec<f64>> {
    let mut inverse: Vec<Vec<f64>> = Vec::new();
    for (i, coordinates) in triangle.iter().enumerate() {
        let mut row = vec![0.0; i + 1];
        row[i] = scale;
        coordinates.iter().zip(&inverse).for_each(|(&x, above)| subtract(&mut row, x, above));
        row.iter_mut().for_each(|x| *x /= coordinates[i]);
        inverse.push(row);
    }
    inverse
}
