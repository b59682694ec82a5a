//! Polynomials in the shifts, modulo a prime.

use super::Point;
use crate::arithmetic::Modulus;
use crate::cancel;

/// A sparse polynomial whose exponents may be negative. Its terms descend in grevlex, and no
/// coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ShiftPolynomial(pub Vec<(Point, u64)>);

impl ShiftPolynomial {
    pub fn one() -> Self {
        Self(vec![(Point::ZERO, 1)])
    }

    /// The leading monomial. The polynomial must not be zero.
    pub fn lead(&self) -> Point {
        self.0[0].0
    }

    pub fn shifted(&self, shift: Point) -> Self {
        Self(self.0.iter().map(|&(monomial, c)| (monomial + shift, c)).collect())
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
