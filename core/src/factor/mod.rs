//! Factoring over Z.
//!
//! A square-free polynomial goes into [`irreducible_factors`], and its irreducible factors come
//! out. Each is proved to divide it and to be irreducible. A polynomial is the list of its
//! coefficients from the constant one up. `docs/algebraic.md` describes the method.
//!
//! Read this file first. `patterns.rs` factors modulo a few primes, and `hensel.rs` lifts the
//! factors modulo one of them, the *local* factors, with the arithmetic of `padic.rs`. A true factor
//! is a product of local ones, which `lifted.rs` tests. `zassenhaus.rs` tries the small products,
//! and `knapsack.rs` finds the others from the data of `logarithmic.rs`.

mod hensel;
mod knapsack;
mod lifted;
mod logarithmic;
mod padic;
mod patterns;
#[cfg(test)]
mod tests;
mod zassenhaus;

use lifted::LiftedFactors;
use patterns::LocalFactors;
use rayon::prelude::*;
use rug::Integer;

/// The irreducible factors of `f`, which must be square-free and have no leading zeros. They are
/// primitive, have positive leading coefficients, and ascend by degree and then by coefficients. A
/// constant has none. The work runs on the current rayon pool.
pub fn irreducible_factors(f: &[Integer]) -> Vec<Vec<Integer>> {
    let mut factors = Vec::new();
    let has_root_zero = f.len() > 1 && f[0].is_zero();
    if has_root_zero {
        factors.push(vec![0.into(), 1.into()]);
    }
    let rest = &f[usize::from(has_root_zero)..];
    if rest.len() > 1 {
        factors.extend(factor_by_deflation(primitive_part(rest.to_vec())));
    }
    factors.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    factors
}

/// If f is g(t^q) for a prime q, this factors g first, which leaves smaller pieces of f to split.
fn factor_by_deflation(f: Vec<Integer>) -> Vec<Vec<Integer>> {
    let is_period = |&q: &usize| f.iter().enumerate().all(|(k, c)| k % q == 0 || c.is_zero());
    let degree = f.len() - 1;
    let Some(q) = (2..=degree).filter(|&q| degree.is_multiple_of(q)).find(is_period) else {
        return split(f, 1);
    };
    let inflate_and_split = |h: Vec<Integer>| {
        let degree = h.len() - 1;
        let mut piece = vec![Integer::new(); q * degree + 1];
        piece.iter_mut().step_by(q).zip(h).for_each(|(slot, c)| *slot = c);
        // The field of a root of h(t^q) contains that of a root of the irreducible h.
        split(piece, degree)
    };
    let deflated = f.into_iter().step_by(q).collect();
    factor_by_deflation(deflated).into_par_iter().flat_map_iter(inflate_and_split).collect()
}

/// Factors a primitive f with f(0) ≠ 0, given that `unit` divides the degree of each factor.
fn split(f: Vec<Integer>, unit: usize) -> Vec<Vec<Integer>> {
    let Some(LocalFactors { prime, factors, degrees }) = LocalFactors::new(&f, unit) else {
        return vec![f];
    };
    let mut lifted = LiftedFactors::new(f, prime, &factors);
    if !zassenhaus::remove_small_products(&mut lifted, &degrees) {
        knapsack::remove_all_but_one(&mut lifted);
    }
    lifted.into_factors()
}

/// Divides a polynomial without leading zeros by its content, and makes its last coefficient
/// positive.
fn primitive_part(mut f: Vec<Integer>) -> Vec<Integer> {
    let leading = f[f.len() - 1].clone();
    crate::lift::cancel(&mut f, &leading.as_abs());
    if leading.is_negative() {
        f.iter_mut().for_each(|c| *c *= -1);
    }
    f
}
