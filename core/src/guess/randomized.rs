//! The randomized reduction to Berlekamp–Massey (Berthomieu, Boyer and Faugère, 2015, §3).
//!
//! If a random form t = 1 + c₁x₁ + … + cₙxₙ generates the quotient ring, the relations are f(t) and
//! xᵢ − fᵢ(t). Berlekamp–Massey gives f, a Hankel system gives each fᵢ, and FGLM eliminates t.
//! A staircase of D monomials takes all terms of degree below 2D.

use super::Point;
use super::monomials::AscendingMonomials;
use super::ring::OperatorRing;
use super::sparse::ShiftPolynomial;
use super::terms::Terms;
use crate::arithmetic::random;
use crate::cancel;
use crate::univariate::{Poly, Quotient, minimal_recurrence};
use rand::Rng;
use rustc_hash::FxHashMap;

/// A form confuses two of D points with probability below D²/2p, so small fields need several.
const MOST_FORMS: usize = 8;

/// A reduced basis that holds on `segment`, by ascending lead, or nothing if no form gives one. The
/// segment must consist of the first terms in grevlex.
pub fn randomized_reduction(ring: &OperatorRing, segment: &Terms) -> Vec<ShiftPolynomial> {
    let (modulus, mut random) = (segment.modulus, random(0, segment.points.len() as u64));
    let attempt = |_| {
        // A multiple of a form is as good, so c₁ is 1. With one index that leaves no choice.
        let others = (1..ring.indices).map(|_| random.random_range(0..modulus.get()));
        let form: Vec<u64> = [1].into_iter().chain(others).collect();
        let (powers, multiples) = project(segment, &form);
        let eliminant = minimal_recurrence(&powers, modulus);
        (2 * eliminant.degree()? <= powers.len()).then_some(())?;
        let basis = match eliminant.degree()? {
            0 => vec![ShiftPolynomial::one()],
            _ => {
                let quotient = Quotient::new(eliminant, modulus);
                fglm(ring, &quotient, &solve_hankel(&quotient, &powers, &multiples)?)
            }
        };
        basis.iter().all(|relation| relation.holds_on(segment)).then_some(basis)
    };
    (0..if ring.indices == 1 { 1 } else { MOST_FORMS }).find_map(attempt).unwrap_or_default()
}

/// The sequence \[t^j\], and for each variable the sequence \[xᵢ·t^j\], as far as `segment` gives
/// them. The latter are one term shorter.
fn project(segment: &Terms, form: &[u64]) -> (Vec<u64>, Vec<Vec<u64>>) {
    let (points, modulus) = (&segment.points, segment.modulus);
    // For each variable, the places of its products with the first points. They ascend.
    let neighbours = |axis| -> Vec<usize> {
        points.iter().map_while(|&r| points.binary_search(&(r + Point::unit(axis))).ok()).collect()
    };
    let neighbours: Vec<Vec<usize>> = (0..form.len()).map(neighbours).collect();
    // After j rounds, the table holds [x^r·t^j] for the first points r.
    let mut table: Vec<u64> = points.iter().filter_map(|&index| segment.get(index)).collect();
    let (mut powers, mut multiples) = (Vec::new(), vec![Vec::new(); form.len()]);
    while let Some(&first) = table.first() {
        cancel::poll();
        powers.push(first);
        // The first variable is the greatest, so its products leave the table first.
        let length = neighbours[0].partition_point(|&place| place < table.len());
        let mut next = table[..length].to_vec();
        for ((places, &c), sequence) in neighbours.iter().zip(form).zip(&mut multiples) {
            sequence.extend(places.iter().take(length.min(1)).map(|&place| table[place]));
            for (sum, &place) in next.iter_mut().zip(places) {
                *sum = modulus.add(*sum, modulus.mul(c, table[place]));
            }
        }
        table = next;
    }
    (powers, multiples)
}

/// The polynomials fᵢ with \[xᵢ·t^j\] = \[fᵢ·t^j\] for j below the degree of f. Each solves a
/// Hankel system, and is the ratio of the numerators of two generating series with denominator f.
fn solve_hankel(quotient: &Quotient, powers: &[u64], multiples: &[Vec<u64>]) -> Option<Vec<Poly>> {
    let degree = quotient.divisor().degree()?;
    let numerator = |sequence: &[u64]| {
        let mirror = Poly::new(sequence[..degree].iter().rev().copied().collect());
        let product = mirror.mul(quotient.divisor(), quotient.modulus());
        Poly::new(product.coefficients().iter().skip(degree).copied().collect())
    };
    let inverse = quotient.inverse(&numerator(powers))?;
    Some(multiples.iter().map(|sequence| quotient.mul(&numerator(sequence), &inverse)).collect())
}

/// The reduced basis of the relations among `variables`, which are elements of `quotient`.
fn fglm(ring: &OperatorRing, quotient: &Quotient, variables: &[Poly]) -> Vec<ShiftPolynomial> {
    let modulus = quotient.modulus();
    let (mut monomials, mut basis) = (AscendingMonomials::new(ring), Vec::new());
    let mut of_stairs = FxHashMap::<Point, Poly>::default();
    // Each combination of stairs is kept with its value in the quotient, under that value's degree.
    let mut echelon = FxHashMap::<usize, (Poly, ShiftPolynomial)>::default();
    while let Some(next) = monomials.peek() {
        let from_parent = |(axis, variable): (usize, &Poly)| {
            Some(quotient.mul(of_stairs.get(&(next.shift - Point::unit(axis)))?, variable))
        };
        let value = variables.iter().enumerate().find_map(from_parent).unwrap_or_else(Poly::one);
        let (mut rest, mut relation) = (value.clone(), ShiftPolynomial::monomial(next.shift));
        while let Some((pivot, combination)) = rest.degree().and_then(|d| echelon.get(&d)) {
            let factor = modulus.mul(rest.leading(), modulus.inv(pivot.leading()));
            rest = rest.sub(&pivot.scale(factor, modulus), modulus);
            relation.subtract(factor, Point::ZERO, combination, modulus);
        }
        if let Some(degree) = rest.degree() {
            echelon.insert(degree, (rest, relation));
            of_stairs.insert(next.shift, value);
            monomials.next();
        } else {
            basis.push(relation);
            monomials.exclude_multiples(next);
        }
    }
    basis
}
