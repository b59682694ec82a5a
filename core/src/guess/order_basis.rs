//! Order bases (Beckermann and Labahn, 1994), for the recurrences of one sequence with polynomial
//! coefficients.
//!
//! The relations of degree at most d form a module over the polynomials in the shift, and those of
//! order at most r form one over the polynomials in the index. A reduced basis of either is updated
//! a term at a time. With N terms and m elements that costs m·N²/2, where elimination costs N³/3.

use super::judge::Guess;
use super::{Monomial, Point};
use crate::arithmetic::Modulus;
use crate::kernel::{Factor, Field, Indices, Kernel};
use crate::linear::Matrix;

/// The residues of consecutive terms, from the index `first` on.
#[derive(Clone, Copy)]
pub struct Sequence<'a> {
    pub modulus: Modulus,
    pub first: i32,
    pub values: &'a [u64],
}

/// A basis of the relations that hold on the rows so far, which are taken from the last one down.
/// Element c leads with x^`degrees[c]` in place c, and leads compare by degree and then by place.
struct OrderBasis {
    field: Field,
    /// The value of each element on the rows that are still to come.
    residuals: Matrix<u64>,
    degrees: Vec<usize>,
}

impl OrderBasis {
    fn new(modulus: Modulus, mut residuals: Matrix<u64>, degrees: Vec<usize>) -> Self {
        let field = Field::single(Kernel::current(), modulus.get());
        (0..degrees.len()).for_each(|c| field.import(residuals.vectors_mut(c)));
        Self { field, residuals, degrees }
    }

    /// Makes every element vanish on `row`, but for the least one that does not. That one is
    /// returned, and the caller must multiply it so that it vanishes too. The same is done to the
    /// columns of `companion`.
    fn eliminate(&mut self, row: usize, companion: Option<&mut Matrix<u64>>) -> Option<usize> {
        let Self { field, residuals, degrees } = self;
        let mut failing: Vec<u32> = (0..degrees.len() as u32).collect();
        failing.retain(|&c| residuals[(row, c as usize)] != 0);
        let least = (0..failing.len()).min_by_key(|&place| degrees[failing[place] as usize])?;
        let pivot = failing.remove(least) as usize;
        let mut factors =
            Matrix::from_fn(failing.len(), 1, |i, _| residuals[(row, failing[i] as usize)]);
        field.scale(factors.vectors_mut(0), field.sub(0, field.inv(residuals[(row, pivot)])));
        let (rows, columns) = (Indices::range(0..1), Indices::range(0..failing.len()));
        let factors = Factor { values: factors.column(0), rows, columns };
        residuals.use_rows(row + 1);
        for matrix in
            [Some(residuals), companion].into_iter().flatten().filter(|_| !failing.is_empty())
        {
            matrix.add_own_product(
                field,
                Indices::list(&failing),
                Indices::range(pivot..pivot + 1),
                factors,
            );
        }
        degrees[pivot] += 1;
        Some(pivot)
    }
}

/// The basis over the shift x. Place 1 + j holds the coefficient of the sequence n^j·u(n). Place 0
/// takes up the last rows, for which a relation would need further terms.
fn over_the_shift(
    sequence: Sequence,
    degree: usize,
    mut tracked: Option<&mut Matrix<u64>>,
) -> OrderBasis {
    let Sequence { modulus, first, values } = sequence;
    let (mut residuals, mut powers) = (Matrix::zero(values.len(), degree + 2), values.to_vec());
    residuals[(values.len() - 1, 0)] = 1;
    for place in 1..degree + 2 {
        residuals.column_mut(place).copy_from_slice(&powers);
        for (value, n) in powers.iter_mut().zip(i64::from(first)..) {
            *value = modulus.mul(*value, modulus.of_signed(n));
        }
    }
    let degrees = (0..degree + 2).map(|place| usize::from(place == 0)).collect();
    let mut basis = OrderBasis::new(modulus, residuals, degrees);
    if let Some(tracked) = tracked.as_deref_mut() {
        (0..=degree).for_each(|j| tracked[(j, 1 + j)] = basis.field.one());
    }
    for row in (0..values.len()).rev() {
        let Some(pivot) = basis.eliminate(row, tracked.as_deref_mut()) else { continue };
        basis.residuals.column_mut(pivot).copy_within(1.., 0);
        if let Some(column) = tracked.as_deref_mut().map(|tracked| tracked.column_mut(pivot)) {
            // What is lost at the top belongs to an element that can no longer become the least.
            column.rotate_right(degree + 1);
            column[..=degree].fill(0);
        }
    }
    basis
}

/// The least order of a relation of at most this degree that holds on the terms, of which there must
/// be some.
pub fn least_order(sequence: Sequence, degree: usize) -> usize {
    least_lead(sequence, degree).0
}

/// The shift and the power of the least lead of such a relation.
pub fn least_lead(sequence: Sequence, degree: usize) -> (usize, usize) {
    let degrees = over_the_shift(sequence, degree, None).degrees;
    degrees[1..].iter().copied().zip(0..).min().unwrap_or_default()
}

/// The least degree of a relation of at most this order that holds on the terms.
pub fn least_degree(Sequence { modulus, values, .. }: Sequence, order: usize) -> usize {
    let rows = values.len().saturating_sub(order);
    let residuals = Matrix::from_fn(rows, order + 1, |row, shift| values[row + shift]);
    let mut basis = OrderBasis::new(modulus, residuals, vec![0; order + 1]);
    for row in (0..rows).rev() {
        let Some(pivot) = basis.eliminate(row, None) else { continue };
        // The element is multiplied by the distance of the index from this row.
        basis.field.export(basis.residuals.vectors_mut(pivot));
        let mut distance = 0;
        for value in basis.residuals.column_mut(pivot).iter_mut().rev() {
            (*value, distance) = (modulus.mul(*value, distance), modulus.add(distance, 1));
        }
        basis.field.import(basis.residuals.vectors_mut(pivot));
    }
    basis.degrees.into_iter().min().unwrap_or(0)
}

/// The relation of at most this degree with the least lead that holds on the terms, of which there
/// must be some. The flag says whether they determine it.
pub fn least_relation(sequence: Sequence, degree: usize) -> (Guess, bool) {
    // The degrees of the basis sum to at most one more than the number of terms.
    let (width, modulus) = (degree + 1, sequence.modulus);
    let mut tracked = Matrix::zero((sequence.values.len() / width + 2) * width, width + 1);
    let OrderBasis { field, degrees, .. } = over_the_shift(sequence, degree, Some(&mut tracked));
    let place = (1..=width).min_by_key(|&place| degrees[place]).unwrap_or(1);
    let (order, length) = (degrees[place], degrees[place] * width + place - 1);
    field.export(tracked.vectors_mut(place));
    let mut coefficients = tracked.column(place)[..(order + 1) * width].to_vec();
    for (polynomial, shift) in coefficients.chunks_mut(width).zip(0..) {
        translate(polynomial, modulus.of_signed(shift), modulus);
    }
    coefficients.truncate(length);
    let point = |exponent: usize| Point::of(&[exponent as i32]);
    let monomial = |k: usize| Monomial { shift: point(k / width), power: point(k % width) };
    let (lead, stairs) = (monomial(length), (0..length).map(monomial).collect());
    let determining_terms = sequence.values.len();
    (
        Guess { lead, stairs, coefficients, determining_terms, ..Guess::default() },
        degrees[0] > order,
    )
}

/// Replaces f(n) by f(n + `shift`).
fn translate(f: &mut [u64], shift: u64, modulus: Modulus) {
    for done in 0..f.len() {
        for k in (done + 1..f.len()).rev() {
            f[k - 1] = modulus.add(f[k - 1], modulus.mul(f[k], shift));
        }
    }
}
