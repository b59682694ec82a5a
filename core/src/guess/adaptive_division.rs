//! Adaptive Polynomial Scalar-FGLM (Berthomieu and Faugère, 2018, §5): the staircase grows as in
//! `adaptive.rs`, but divisions of polynomials take the place of the linear algebra.
//!
//! As in `division.rs`, the coefficient of x^(-r) in F = P·C is the residual of the relation C at
//! row r. Here F is kept only on the rows that have refuted a relation so far.

use super::adaptive::{Elimination, Refutation, TermSource};
use super::judge::Guess;
use super::sparse::ShiftPolynomial;
use super::{Monomial, Point};
use crate::arithmetic::Modulus;
use rustc_hash::FxHashMap;

/// The paper's pair \[F, C\], with F = P·C.
struct Pair {
    product: ShiftPolynomial,
    /// The coefficients of C on the stairs. The last ones may be left out if they are zero.
    relation: Vec<u64>,
}

impl Pair {
    fn subtract(&mut self, factor: u64, other: &Self, modulus: Modulus) {
        self.product.subtract(factor, Point::ZERO, &other.product, modulus);
        self.relation.resize(self.relation.len().max(other.relation.len()), 0);
        for (own, &c) in self.relation.iter_mut().zip(&other.relation) {
            *own = modulus.sub(*own, modulus.mul(factor, c));
        }
    }
}

/// The pairs that fail, one for each stair.
#[derive(Default)]
pub struct FailingPairs {
    stairs: Vec<Monomial>,
    rows: Vec<Point>,
    /// For each row r, the pair whose product has the leading monomial x^(-r). So every product on
    /// the rows reduces to zero.
    by_lead: FxHashMap<Point, Pair>,
}

impl Elimination for FailingPairs {
    /// Starts from `lead`·\[P, 1\], and takes its normal form by the failing pairs.
    fn solve(
        &self,
        lead: Monomial,
        modulus: Modulus,
        source: &mut impl TermSource,
    ) -> Option<Guess> {
        let mirror = |&row: &Point| Some((Point::ZERO - row, source.entry(row, &lead)?));
        let product = self.rows.iter().map(mirror).collect::<Option<Vec<_>>>()?;
        let mut pair =
            Pair { product: ShiftPolynomial::new(product), relation: vec![0; self.stairs.len()] };
        while let Some(&(top, c)) = pair.product.0.first() {
            let divisor = &self.by_lead[&top];
            pair.subtract(modulus.mul(c, modulus.inv(divisor.product.0[0].1)), divisor, modulus);
        }
        let (stairs, rows) = (self.stairs.clone(), self.rows.clone());
        Some(Guess { lead, stairs, coefficients: pair.relation, rows, ..Guess::default() })
    }

    /// Adds the refuted pair, and gives each older product its term on the new row.
    fn extend(&mut self, guess: Guess, refutation: Refutation, modulus: Modulus) {
        let Refutation { row, entries, residual } = refutation;
        let (top, inverse) = (Point::ZERO - row, modulus.inv(residual));
        let relation = guess.coefficients.into_iter().chain([1]).collect();
        let new = Pair { product: ShiftPolynomial(vec![(top, residual)]), relation };
        for (&lead, pair) in &mut self.by_lead {
            let missing = modulus.dot(&entries, &pair.relation);
            pair.product.subtract(modulus.neg(missing), top, &ShiftPolynomial::one(), modulus);
            // A row that is less than an older one must not take that one's place as a lead.
            if top > lead {
                pair.subtract(modulus.mul(missing, inverse), &new, modulus);
            }
        }
        self.by_lead.insert(top, new);
        self.stairs.push(guess.lead);
        self.rows.push(row);
    }
}
