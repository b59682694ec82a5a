//! Polynomials in the shifts, modulo a prime.

use super::judge::Guess;
use super::terms::Terms;
use super::{Monomial, Point};
use crate::arithmetic::Modulus;
use crate::cancel;

/// A sparse polynomial whose exponents may be negative. Its terms descend in grevlex, and no
/// coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ShiftPolynomial(pub Vec<(Point, u64)>);

impl ShiftPolynomial {
    /// The sum of `terms`, whose monomials must differ.
    pub fn new(mut terms: Vec<(Point, u64)>) -> Self {
        terms.retain(|term| term.1 != 0);
        terms.sort_by_key(|term| std::cmp::Reverse(term.0));
        Self(terms)
    }

    pub fn one() -> Self {
        Self::monomial(Point::ZERO)
    }

    pub fn monomial(shift: Point) -> Self {
        Self(vec![(shift, 1)])
    }

    /// The leading monomial. The polynomial must not be zero.
    pub fn lead(&self) -> Point {
        self.0[0].0
    }

    pub fn shifted(&self, shift: Point) -> Self {
        Self(self.0.iter().map(|&(monomial, c)| (monomial + shift, c)).collect())
    }

    /// The value of this relation at `row`, or `None` if a term is missing.
    pub fn residual(
        &self,
        row: Point,
        modulus: Modulus,
        mut term: impl FnMut(Point) -> Option<u64>,
    ) -> Option<u64> {
        let add = |sum, &(shift, c): &(Point, u64)| {
            Some(modulus.add(sum, modulus.mul(c, term(row + shift)?)))
        };
        self.0.iter().try_fold(0, add)
    }

    /// Whether this relation holds at every row where `terms` can test it.
    pub fn holds_on(&self, terms: &Terms) -> bool {
        terms.satisfy(&self.0.iter().map(|&(shift, c)| (shift.into(), c)).collect::<Vec<_>>())
    }

    /// This monic relation as a guess that is free to use the stairs below its lead. `stairs` must
    /// ascend, and hold its other monomials.
    pub fn guess(&self, stairs: &[Monomial]) -> Guess {
        let lead = Monomial::from(self.lead());
        let stairs = stairs[..stairs.partition_point(|stair| *stair < lead)].to_vec();
        let coefficient = |stair: &Monomial| {
            let place = self.0.binary_search_by(|term| stair.shift.cmp(&term.0));
            place.map_or(0, |place| self.0[place].1)
        };
        let coefficients = stairs.iter().map(coefficient).collect();
        Guess { lead, stairs, coefficients, ..Guess::default() }
    }

    /// Subtracts `factor`·x^`shift`·`other`.
    pub fn subtract(&mut self, factor: u64, shift: Point, other: &Self, modulus: Modulus) {
        cancel::poll();
        let mut own = std::mem::take(&mut self.0).into_iter().peekable();
        self.0.reserve(own.len().max(other.0.len()));
        for &(monomial, c) in &other.0 {
            let monomial = monomial + shift;
            self.0.extend(std::iter::from_fn(|| {
                own.next_if(|term| term.0 != monomial && term.0 > monomial)
            }));
            let same = own.next_if(|term| term.0 == monomial).map_or(0, |term| term.1);
            let difference = modulus.sub(same, modulus.mul(factor, c));
            self.0.extend((difference != 0).then_some((monomial, difference)));
        }
        self.0.extend(own);
    }

    /// Reduces all terms but the first by monic `divisors`.
    pub fn reduce_tail(&mut self, divisors: &[Self], modulus: Modulus) {
        let mut place = 1;
        while let Some(&(monomial, c)) = self.0.get(place) {
            match divisors.iter().find(|divisor| divisor.lead().divides(monomial)) {
                Some(divisor) => self.subtract(c, monomial - divisor.lead(), divisor, modulus),
                None => place += 1,
            }
        }
    }
}
