//! Hensel lifting of a factorization from a prime to a power of it.

use super::padic::{Divisor, reduced};
use crate::arithmetic::Modulus;
use crate::univariate::Poly;
use rug::Integer;
use rug::ops::Pow;

/// Lifts the monic, coprime `factors` of `f`, whose leading coefficient the prime must not divide.
/// Returns the monic factors in the same order, and their modulus, which is at least 2^`bits`.
pub fn lift(
    f: &[Integer],
    factors: &[Poly],
    prime: Modulus,
    bits: u64,
) -> (Vec<Vec<Integer>>, Integer) {
    let exponent = bits.div_ceil(prime.get().ilog2().into()) as u32;
    let exponents = std::iter::successors(Some(exponent), |&e| (e > 1).then(|| e.div_ceil(2)));
    let mut moduli: Vec<Integer> = exponents.map(|e| Integer::from(prime.get()).pow(e)).collect();
    let modulus = moduli[0].clone();
    moduli.reverse();
    let inverse = f[f.len() - 1].clone().invert(&modulus).expect("the prime keeps the degree");
    let monic = f.iter().map(|c| Integer::from(c * &inverse).modulo(&modulus)).collect();
    (lift_by_halves(monic, factors, prime, &moduli), modulus)
}

/// The `moduli` ascend from the prime, and each divides the square of the one before.
fn lift_by_halves(
    f: Vec<Integer>,
    factors: &[Poly],
    prime: Modulus,
    moduli: &[Integer],
) -> Vec<Vec<Integer>> {
    if factors.len() == 1 {
        return vec![f];
    }
    let mut degree = 0;
    let first_half = factors.iter().take_while(|factor| {
        degree += factor.coefficients().len() - 1;
        2 * degree < f.len()
    });
    let (left, right) = factors.split_at(first_half.count().max(1));
    let product = |half: &[Poly]| half.iter().fold(Poly::one(), |all, g| all.mul(g, prime));
    let [h, g] = lift_pair(f, &product(left), &product(right), prime, moduli);
    let (left, right) = rayon::join(
        || lift_by_halves(h, left, prime, moduli),
        || lift_by_halves(g, right, prime, moduli),
    );
    left.into_iter().chain(right).collect()
}

/// Lifts f = h·g by Newton's iteration on h alone, which should be the shorter factor.
///
/// If h is right modulo m, then f = g·h + m·e, and h + m·(e/g mod h) is right modulo m².
fn lift_pair(
    f: Vec<Integer>,
    h: &Poly,
    g: &Poly,
    prime: Modulus,
    moduli: &[Integer],
) -> [Vec<Integer>; 2] {
    let integers = |f: &Poly| f.coefficients().iter().map(|&c| c.into()).collect::<Vec<Integer>>();
    let mut inverse = integers(&g.inverse_mod(h, prime).expect("the factors are coprime"));
    let mut h = integers(h);
    let count = h.len().max(g.coefficients().len());
    for (known, next) in moduli.iter().zip(&moduli[1..]) {
        let divisor = Divisor::new(&h, count, next);
        let (g, mut error) = divisor.div_rem(&f);
        error.iter_mut().for_each(|c| c.div_exact_mut(known));
        let ring = divisor.truncated(known);
        // The inverse s of g is one modulus behind, and s·(2 - s·g) catches up.
        let mut factor = ring.mul(&inverse, &ring.div_rem(&g).1);
        factor.iter_mut().for_each(|c| *c *= -1);
        factor[0] += 2;
        inverse = ring.mul(&inverse, &factor);
        h.iter_mut().zip(ring.mul(&inverse, &error)).for_each(|(c, step)| *c += step * known);
        h = reduced(&h, next);
    }
    let (g, remainder) = Divisor::new(&h, count, &moduli[moduli.len() - 1]).div_rem(&f);
    assert!(remainder.iter().all(Integer::is_zero), "a lifted factor divides");
    [h, g]
}
