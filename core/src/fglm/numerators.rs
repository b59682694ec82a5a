//! From x = a(t) to x = -v(t)/w'(t), whose coefficients over Q are far shorter.

use crate::kernel::{Entry, Factor, Field, Indices};
use crate::linear::Matrix;
use rug::Integer;

/// How many coefficients of a product are computed together, over the terms that any of them needs.
const STRIP: usize = 12;

/// Computes v = -a·w' modulo w for each row a of `polynomials`. The polynomial w is monic, and has
/// one coefficient more than a row.
pub fn numerators<E: Entry>(field: &Field, w: &[E], polynomials: &Matrix<E>) -> Matrix<E> {
    let degree = w.len() - 1;
    let exponents: Vec<E> = field.of_integers(&(1..=degree).map(Integer::from).collect::<Vec<_>>());
    let derivative: Vec<E> = w[1..].iter().zip(exponents).map(|(&c, k)| field.mul(c, k)).collect();
    let mut quotients = Matrix::zero(polynomials.rows(), degree);
    add_convolution(field, &mut quotients, degree, polynomials, &power_sums(field, w, &derivative));
    let mut numerators = Matrix::zero(polynomials.rows(), degree);
    add_convolution(field, &mut numerators, 0, &quotients, w);
    let negated: Vec<E> = derivative.iter().map(|c| c.negated(field)).collect();
    add_convolution(field, &mut numerators, 0, polynomials, &negated);
    numerators
}

/// The quotient of t^D·w' by w, whose coefficients are the power sums of the roots.
fn power_sums<E: Entry>(field: &Field, w: &[E], derivative: &[E]) -> Vec<E> {
    let degree = derivative.len();
    let negated: Vec<E> = w[..degree].iter().rev().map(|c| c.negated(field)).collect();
    let mut sums = Matrix::from_fn(1, degree, |_, k| derivative[k]);
    for k in (0..degree).rev() {
        let w = Factor {
            values: &negated,
            rows: Indices::range(0..degree - 1 - k),
            columns: Indices::range(0..1),
        };
        sums.add_own_product(field, Indices::range(k..k + 1), Indices::range(k + 1..degree), w);
    }
    (0..degree).map(|k| sums[(0, k)]).collect()
}

/// Adds to `sums` the coefficients, from degree `first` on, of each row of `a` times `b`.
fn add_convolution<E: Entry>(
    field: &Field,
    sums: &mut Matrix<E>,
    first: usize,
    a: &Matrix<E>,
    b: &[E],
) {
    let padding = [E::default(); STRIP];
    let padded = [&padding, b, &padding].concat();
    let descending: Vec<u32> = (0..a.columns() as u32).rev().collect();
    for start in (0..sums.columns()).step_by(STRIP) {
        let (width, lowest) = (STRIP.min(sums.columns() - start), first + start);
        let terms = (lowest + 1).saturating_sub(b.len())..a.columns().min(lowest + width);
        if !terms.is_empty() {
            let offset = STRIP + lowest + 1 - terms.end;
            let b = Factor {
                values: &padded,
                rows: Indices::range(offset..offset + terms.len()),
                columns: Indices::range(0..width),
            };
            let terms = Indices::list(&descending[a.columns() - terms.end..][..terms.len()]);
            sums.add_product(field, Indices::range(start..start + width), a, terms, b);
        }
    }
}
