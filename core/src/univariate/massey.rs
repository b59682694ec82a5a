//! Berlekamp–Massey, by halves: O(M(n) log n) for n terms.
//!
//! The algorithm holds two connection polynomials, the current one and the one that last failed.
//! Any k steps act on them as a 2×2 matrix, which depends only on the next k terms of their
//! discrepancies. So the first half of the steps gives a matrix, and a product by that matrix gives
//! the input of the second half.

use super::{Poly, product};
use crate::arithmetic::Modulus;
use crate::cancel;

/// Up to this many steps are taken one by one, since products of polynomials do not pay there.
const BASE_STEPS: usize = 64;

/// The matrix by which some steps act on the current and the failed polynomial.
type Transition = [[Poly; 2]; 2];

/// The monic polynomial Σ c_k x^k of least degree d with Σ c_k u(i+k) = 0 wherever `terms` reach.
/// It is unique if there are at least 2d terms.
pub fn minimal_recurrence(terms: &[u64], modulus: Modulus) -> Poly {
    // The failed polynomial starts as x, with a discrepancy of 1 before the first term.
    let failed: Vec<u64> = [1].iter().chain(terms).copied().take(terms.len()).collect();
    let mut state = BerlekampMassey { modulus, steps: 0, order: 0 };
    let [[of_one, of_x], _] = state.advance([terms, &failed]);
    let mut connection = of_one.add(&of_x.mul(&Poly::variable(), modulus), modulus).coefficients;
    connection.resize(state.order + 1, 0);
    connection.reverse();
    Poly::new(connection)
}

/// The number of steps taken so far, and the order of the current recurrence.
struct BerlekampMassey {
    modulus: Modulus,
    steps: usize,
    order: usize,
}

impl BerlekampMassey {
    /// Takes one step for each of the given discrepancies, which are those of the current and of
    /// the failed polynomial.
    fn advance(&mut self, discrepancies: [&[u64]; 2]) -> Transition {
        cancel::poll();
        let (count, modulus) = (discrepancies[0].len(), self.modulus);
        if discrepancies[0].iter().all(|&d| d == 0) {
            self.steps += count;
            let power = Poly::new([vec![0; count], vec![1]].concat());
            return [[Poly::one(), Poly::default()], [Poly::default(), power]];
        }
        if count <= BASE_STEPS {
            return self.one_by_one(discrepancies);
        }
        let half = count / 2;
        let first = self.advance(discrepancies.map(|all| &all[..half]));
        let later = first.each_ref().map(|row| {
            let mut sum = vec![0; count - half];
            for (factor, series) in row.iter().zip(discrepancies) {
                let skipped = half.saturating_sub(factor.len());
                let product = product::low(
                    &factor.coefficients,
                    &series[skipped..],
                    count - skipped,
                    modulus,
                );
                let wanted = product.into_iter().skip(half - skipped);
                sum.iter_mut().zip(wanted).for_each(|(sum, x)| *sum = modulus.add(*sum, x));
            }
            sum
        });
        self.advance([&later[0], &later[1]]).map(|[a, b]| {
            [0, 1].map(|j| a.mul(&first[0][j], modulus).add(&b.mul(&first[1][j], modulus), modulus))
        })
    }

    fn one_by_one(&mut self, discrepancies: [&[u64]; 2]) -> Transition {
        let modulus = self.modulus;
        // Each of these holds a row of the matrix, and then that row's discrepancies from this step
        // on.
        let mut current = [vec![1], vec![], discrepancies[0].to_vec()];
        let mut failed = [vec![], vec![1], discrepancies[1].to_vec()];
        let mut inverse = modulus.inv(failed[2][0]);
        while let Some(&discrepancy) = current[2].first() {
            if discrepancy != 0 {
                let before = (2 * self.order <= self.steps).then(|| current.clone());
                let factor = u128::from(modulus.neg(modulus.mul(discrepancy, inverse)));
                for (sum, other) in current.iter_mut().zip(&failed) {
                    sum.resize(sum.len().max(other.len()), 0);
                    for (x, &y) in sum.iter_mut().zip(other) {
                        *x = modulus.reduce(u128::from(*x) + factor * u128::from(y));
                    }
                }
                if let Some(before) = before {
                    self.order = self.steps + 1 - self.order;
                    (failed, inverse) = (before, modulus.inv(discrepancy));
                }
            }
            failed[..2].iter_mut().for_each(|entry| entry.insert(0, 0));
            failed[2].pop();
            current[2].remove(0);
            self.steps += 1;
        }
        [current, failed].map(|[a, b, _]| [Poly::new(a), Poly::new(b)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::random;
    use rand::Rng;

    /// The least d for which the last column of the Hankel matrix depends on the others.
    fn naive_order(terms: &[u64], modulus: Modulus) -> usize {
        let mut independent: Vec<(usize, Vec<u64>)> = Vec::new();
        for order in 0.. {
            let mut column = terms[order..].to_vec();
            for (pivot, other) in &independent {
                let factor =
                    column.get(*pivot).map_or(0, |&c| modulus.mul(c, modulus.inv(other[*pivot])));
                column
                    .iter_mut()
                    .zip(other)
                    .for_each(|(x, &y)| *x = modulus.sub(*x, modulus.mul(factor, y)));
            }
            match column.iter().position(|&x| x != 0) {
                Some(pivot) => independent.push((pivot, column)),
                None => return order,
            }
        }
        unreachable!()
    }

    #[test]
    fn the_recurrence_holds_and_none_is_shorter() {
        let mut random = random(5, 0);
        for p in [2, 3, 65521, (1 << 63) - 25].into_iter().cycle().take(120) {
            let modulus = Modulus::new(p);
            let (order, density) = (random.random_range(0..150), random.random_range(0.02..1.0));
            let length = random.random_range(0..400);
            let mut draw = || random.random_range(0..p) * u64::from(random.random_bool(density));
            let rule: Vec<u64> = (0..order).map(|_| draw()).collect();
            let mut terms: Vec<u64> = (0..order).map(|_| draw()).collect();
            (0..length).for_each(|i| terms.push(modulus.dot(&rule, &terms[i..])));
            terms.truncate(length);
            let found = minimal_recurrence(&terms, modulus);
            assert_eq!((found.degree(), found.leading()), (Some(naive_order(&terms, modulus)), 1));
            assert!(terms.windows(found.len()).all(|w| modulus.dot(w, found.coefficients()) == 0));
        }
    }
}
