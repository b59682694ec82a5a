//! Sparse-FGLM-colon (§3.2.3 of Berthomieu's thesis): the shape of I : φ from a basis of I, which
//! may have any dimension.
//!
//! The multiples of φ modulo I are a copy of the quotient by I : φ. If that is finite, they lie in
//! a finite part Σ of the staircase, and multiplying by the last variable t never leads out of it.

use super::staircase::staircase_up_to;
use super::{Chains, MAX_ENTRIES, Tableau};
use crate::arithmetic::random;
use crate::f4::{Groebner, Source};
use crate::job::JobError;
use crate::kernel::{Entry, Field, Indices, Lanes};
use crate::linear::Matrix;
use crate::trace::Step;
use std::sync::atomic::AtomicBool;

/// A way out of Σ goes unnoticed with odds below 2^-CONFIDENCE_BITS.
const CONFIDENCE_BITS: u32 = 48;

/// The shape of I : φ modulo one prime, and how other primes get theirs.
pub struct Colon {
    /// As [`colon_shape`] gives it.
    pub shape: Matrix<u64>,
    pub step: Step,
    pub chain_lengths: Vec<u32>,
}

impl Colon {
    /// `groebner` has the grevlex basis of a proper I. `None` if I : φ is not in shape position, or
    /// if Σ or the field does not suit. The elements are 1 and the variables before t.
    pub fn learn(
        groebner: &mut Groebner,
        phi: Source,
        degree: u32,
    ) -> Result<Option<Self>, JobError> {
        let Groebner { monomials, basis, .. } = groebner;
        let t = monomials.variables() - 1;
        let multiples: Vec<Source> = (0..t).map(|i| phi.times(monomials.variable(i))).collect();
        let top = basis.leads().map(|lead| monomials.degree(lead)).fold(degree + 1, u32::max);
        let bounds =
            if groebner.is_finite() { vec![u32::MAX] } else { vec![top, top + degree + 1] };
        for bound in bounds {
            let Some(part) = staircase_up_to(groebner, bound) else { break };
            let chains = Chains::new(&mut groebner.monomials, &part, t);
            let successors = chains.successors.into_iter().map(Source::monomial);
            let rows: Vec<Source> =
                successors.chain([phi]).chain(multiples.iter().copied()).collect();
            let (step, free) = groebner.reduction(&rows, Some(&chains.monomials))?;
            if rows.len() * free.len() > MAX_ENTRIES / 8 {
                break;
            }
            let (matrix, chain_lengths) = (groebner.reduce(&step), chains.lengths);
            let never = AtomicBool::new(false);
            if let Some(shape) = colon_shape(&groebner.field, matrix, &chain_lengths, &never) {
                return Ok(Some(Self { shape, step, chain_lengths }));
            }
        }
        Ok(None)
    }
}

/// As [`Tableau::into_shape`]. `matrix` has the columns of the chains of Σ and then those outside
/// it, and a row for each chain, for φ, and for each other element times φ.
///
/// A new first chain g has t·g = φ. The monomials outside Σ go by random weights to *sinks* s with
/// t·s = λ·s. If a multiple of φ reaches them, λ is a root of the minimal polynomial.
pub fn colon_shape<E: Entry>(
    field: &Field,
    matrix: Matrix<E>,
    chain_lengths: &[u32],
    stop: &AtomicBool,
) -> Option<Matrix<E>> {
    let (chains, inside) = (chain_lengths.len(), chain_lengths.iter().sum::<u32>() as usize);
    let outside = inside..matrix.columns();
    let prime = field.modulus(0).get();
    // One sink misses a way out with odds below (size of Σ + 1) / p.
    let bits = (prime / (inside as u64 + 1)).checked_ilog2().filter(|&bits| bits >= 3);
    let sinks = if outside.is_empty() { 0 } else { CONFIDENCE_BITS.div_ceil(bits?) as usize };
    let mut drawn = vec![Lanes::default(); (outside.len() + 1) * sinks];
    field.fill_randomly(&mut drawn, &mut random(prime, 0));
    let weights = Matrix::from_fn(outside.len() + 1, sinks, |i, j| E::gather(drawn[i * sinks + j]));
    let eigenvalue = |sink: usize| weights[(outside.len(), sink)];
    let (all, mut sunk) = (Indices::range(0..sinks), Matrix::zero(matrix.rows(), sinks));
    let factor = weights.part(Indices::range(0..outside.len()), all);
    sunk.add_product(field, all, &matrix, Indices::range(outside.clone()), factor);

    let entry = |i: usize, j: usize| {
        let row = match i {
            0 => chains,
            _ if i <= chains => i - 1,
            _ if i > chains + sinks => i - 1 - sinks,
            _ if j + chains == i + inside => return eigenvalue(j - 1 - inside),
            _ => return E::default(),
        };
        match j {
            0 => E::default(),
            _ if j <= inside => matrix[(row, j - 1)],
            _ => sunk[(row, j - 1 - inside)],
        }
    };
    let extended = Matrix::from_fn(1 + matrix.rows() + sinks, 1 + inside + sinks, entry);
    drop(matrix);
    let lengths = [&[1], chain_lengths, &vec![1; sinks]].concat();
    let of_g = Tableau::new(extended, &lengths).into_shape(field, stop)?;
    let shape = Matrix::from_fn(of_g.rows(), of_g.columns() - 1, |i, j| of_g[(i, j + 1)]);
    let is_root = |lambda: E| {
        let horner = |value, j| field.sub(field.mul(value, lambda), shape[(0, j)]);
        (0..shape.columns()).rev().fold(field.one(), horner).is_zero(field)
    };
    (shape.columns() > 0 && !(0..sinks).map(eigenvalue).any(is_root)).then_some(shape)
}
