//! Sparse-FGLM-colon (§3.2.3 of Berthomieu's thesis): the shape of I : φ from a basis of I, which
//! may have any dimension.
//!
//! The multiples of φ modulo I are a copy of the quotient by I : φ. If that is finite, they lie in
//! a finite part Σ of the staircase, and multiplying by the last variable t never leads out of it.

use super::staircase::staircase_up_to;
use super::{Chains, MAX_ENTRIES, Tableau};
use crate::arithmetic::random;
use crate::f4::{Groebner, SymbolicRow};
use crate::job::JobError;
use crate::kernel::{Entry, Field, Indices, Lanes};
use crate::linear::Matrix;
use crate::trace::Step;
use std::sync::atomic::AtomicBool;

/// A way out of Σ goes unnoticed with odds below 2^-CONFIDENCE_BITS.
const CONFIDENCE_BITS: u32 = 48;

/// The shape of I : φ modulo one prime, and how other primes get theirs.
pub struct Colon {
    /// The result of [`colon_shape`] modulo this prime.
    pub shape: Matrix<u64>,
    /// The step whose remainders are the `matrix` of [`colon_shape`].
    pub step: Step,
    /// The lengths of the chains of Σ.
    pub chain_lengths: Vec<u32>,
}

impl Colon {
    /// `groebner` has the grevlex basis of a proper ideal I, and `degree` is the degree of φ.
    /// Returns `None` if I : φ is not in shape position, no Σ was found, or the field is too small.
    /// The elements of the shape are 1 and the variables before t.
    pub fn learn(
        groebner: &mut Groebner,
        phi: SymbolicRow,
        degree: u32,
    ) -> Result<Option<Self>, JobError> {
        let Groebner { monomials, basis, .. } = groebner;
        let t = monomials.variables() - 1;
        let multiples: Vec<SymbolicRow> =
            (0..t).map(|i| phi.times(monomials.variable(i))).collect();
        let top = basis.leads().map(|lead| monomials.degree(lead)).fold(degree + 1, u32::max);
        let bounds =
            if groebner.is_finite() { vec![u32::MAX] } else { vec![top, top + degree + 1] };
        for bound in bounds {
            let Some(part) = staircase_up_to(groebner, bound) else { break };
            let chains = Chains::new(&mut groebner.monomials, &part, t);
            let successors = chains.successors.into_iter().map(SymbolicRow::monomial);
            let rows: Vec<SymbolicRow> =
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

/// The shape of I : φ, in the form that [`Tableau::into_shape`] gives. The columns of `matrix` are
/// the chains of Σ and then the monomials outside Σ. It has a row for each chain, one for φ, and
/// one for each other element times φ.
///
/// The tableau gets a new first chain, a single vector g with t·g = φ. The monomials outside Σ map,
/// by random weights, to *sinks*: new vectors s with t·s = λ·s for a random λ. If a multiple of φ
/// reaches a sink, its λ is a root of the minimal polynomial, and the result is `None`.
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
