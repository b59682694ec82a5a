//! Arithmetic on input polynomials, within a budget, so that a short text cannot ask for hours.

use super::{MAX_DEGREE, Polynomial, Term};
use crate::arithmetic::Modulus;
use crate::cancel;
use rug::integer::IntegerExt64;
use rug::ops::Pow;
use rug::{Assign, Integer, Rational};
use std::cmp::Ordering;
use std::collections::HashMap;

/// The most bits in a power of a number. Numbers that are written out may have any size.
const MAX_POWER_BITS: u64 = 1 << 22;

/// What a new term costs. A unit of budget is roughly a nanosecond of work, and at most a byte of
/// memory.
const TERM_COST: u64 = 120;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum RingError {
    #[error("the degree is above the limit of {MAX_DEGREE}")]
    Degree,
    #[error("the expansion is too large: the limit is about two million products of terms")]
    Size,
    #[error("this power is too large: the limit is {MAX_POWER_BITS} bits")]
    Power,
    #[error("division by zero")]
    DivisionByZero,
    #[error("division by a multiple of the characteristic {0}")]
    DivisionByCharacteristic(u64),
}

type Result<T> = std::result::Result<T, RingError>;

/// A polynomial ring over Q or a prime field, which charges each operation to a budget. Every
/// number that it returns lies in that field.
pub(super) struct BudgetedRing {
    variables: usize,
    modulus: Option<Modulus>,
    budget: u64,
}

impl BudgetedRing {
    /// The budget pays for about two million products of terms. A fuzzer would spend its time on
    /// using that up, so it gets less, and a slow input then points to work that is not charged.
    pub const BUDGET: u64 = if cfg!(fuzzing) { 1_000_000 } else { 400_000_000 };

    pub fn new(variables: usize, characteristic: u64, budget: u64) -> Self {
        let modulus = (characteristic != 0).then(|| Modulus::new(characteristic));
        Self { variables, modulus, budget }
    }

    fn spend(&mut self, cost: u64) -> Result<()> {
        cancel::poll();
        self.budget = self.budget.checked_sub(cost).ok_or(RingError::Size)?;
        Ok(())
    }

    fn spend_on_terms(&mut self, count: usize) -> Result<()> {
        self.spend((count as u64).saturating_mul(TERM_COST + 2 * self.variables as u64))
    }

    /// Pays for a sum or product, whose cost is quadratic up to some size. Fractions also need a
    /// gcd.
    fn spend_on_numbers(&mut self, a: &Rational, b: &Rational) -> Result<()> {
        let limbs = |x: &Rational| (x.numer().as_limbs().len() + x.denom().as_limbs().len()) as u64;
        let shorter = limbs(a).min(limbs(b));
        let whole = a.is_integer() && b.is_integer();
        let per_limb = if whole { shorter.clamp(8, 200) } else { (8 * shorter).clamp(24, 3500) };
        self.spend((limbs(a) + limbs(b)) * per_limb)
    }

    /// The image of `x` in the field.
    pub fn number(&self, mut x: Rational) -> Result<Rational> {
        self.reduce(&mut x)?;
        Ok(x)
    }

    fn reduce(&self, x: &mut Rational) -> Result<()> {
        if let Some(p) = self.modulus {
            x.assign(p.of_rational(x).ok_or(RingError::DivisionByCharacteristic(p.get()))?);
        }
        Ok(())
    }

    pub fn scale(&mut self, x: &mut Rational, factor: &Rational) -> Result<()> {
        self.spend_on_numbers(x, factor)?;
        *x *= factor;
        self.reduce(x)
    }

    pub fn inverse(&self, x: Rational) -> Result<Rational> {
        match self.modulus {
            _ if !x.is_zero() => self.number(x.recip()),
            None => Err(RingError::DivisionByZero),
            Some(p) => Err(RingError::DivisionByCharacteristic(p.get())),
        }
    }

    pub fn number_power(&mut self, x: Rational, exponent: u64) -> Result<Rational> {
        match self.modulus {
            Some(p) => Ok(p.pow(p.of_integer(x.numer()), exponent).into()),
            None => self.rational_power(x, exponent),
        }
    }

    /// The number mantissa · 10^exponent. It is brought to lowest terms before it is reduced, so
    /// that 0.5 exists modulo 5. A power of ten no longer than the `digits` written is free of
    /// charge.
    pub fn decimal(&mut self, mantissa: Integer, exponent: i64, digits: usize) -> Result<Rational> {
        let shift = exponent.unsigned_abs();
        let power = match u32::try_from(shift) {
            Ok(shift) if shift as usize <= digits => Integer::from(10).pow(shift).into(),
            _ => self.rational_power(10.into(), shift)?,
        };
        let mantissa = Rational::from(mantissa);
        self.spend_on_numbers(&mantissa, &power)?;
        self.number(if exponent < 0 { mantissa / power } else { mantissa * power })
    }

    fn rational_power(&mut self, x: Rational, exponent: u64) -> Result<Rational> {
        let height = x.numer().significant_bits_64().max(x.denom().significant_bits_64());
        if height == 1 {
            // 0, 1 and -1 repeat with period two.
            return Ok(x.pow(if exponent == 0 { 0 } else { 2 - (exponent % 2) as u32 }));
        }
        let bits = height.saturating_mul(exponent);
        if bits > MAX_POWER_BITS {
            return Err(RingError::Power);
        }
        self.spend(4 * bits)?;
        Ok(x.pow(exponent as u32))
    }

    /// A term of degree zero, to be multiplied further.
    pub fn term(&mut self, coefficient: i64) -> Result<Term> {
        self.spend_on_terms(1)?;
        let coefficient = self.number(coefficient.into())?;
        Ok(Term { coefficient, exponents: vec![0; self.variables] })
    }

    /// Sorts the terms and combines those of one monomial.
    pub fn sum(&mut self, mut terms: Vec<Term>) -> Result<Polynomial> {
        terms.sort_by(|a, b| grevlex(&b.exponents, &a.exponents));
        let mut sum: Vec<Term> = Vec::with_capacity(terms.len());
        for term in terms {
            match sum.last_mut() {
                Some(last) if last.exponents == term.exponents => {
                    self.spend_on_numbers(&last.coefficient, &term.coefficient)?;
                    last.coefficient += term.coefficient;
                    self.reduce(&mut last.coefficient)?;
                }
                _ => sum.push(term),
            }
        }
        sum.retain(|term| !term.coefficient.is_zero());
        Ok(Polynomial { terms: sum })
    }

    pub fn multiply_by_term(&mut self, mut f: Polynomial, factor: &Term) -> Result<Polynomial> {
        if factor.coefficient.is_zero() {
            return Ok(Polynomial::default());
        }
        checked_degree(u64::from(f.degree() + degree(&factor.exponents)))?;
        self.spend_on_terms(f.terms.len())?;
        for term in &mut f.terms {
            self.scale(&mut term.coefficient, &factor.coefficient)?;
            term.exponents.iter_mut().zip(&factor.exponents).for_each(|(a, b)| *a += b);
        }
        Ok(f)
    }

    pub fn multiply(&mut self, f: &Polynomial, g: &Polynomial) -> Result<Polynomial> {
        checked_degree(u64::from(f.degree() + g.degree()))?;
        self.spend_on_terms(f.terms.len().saturating_mul(g.terms.len()))?;
        let mut sums: HashMap<Vec<u16>, Rational> = HashMap::new();
        let (mut monomial, mut product) = (Vec::new(), Rational::new());
        for (a, b) in f.terms.iter().flat_map(|a| g.terms.iter().map(move |b| (a, b))) {
            monomial.clear();
            monomial.extend(a.exponents.iter().zip(&b.exponents).map(|(a, b)| a + b));
            self.spend_on_numbers(&a.coefficient, &b.coefficient)?;
            product.assign(&a.coefficient * &b.coefficient);
            if let Some(sum) = sums.get_mut(&monomial) {
                if !sum.is_integer() {
                    self.spend_on_numbers(sum, &product)?;
                }
                *sum += &product;
            } else {
                // A new term is allocated, moved as the table grows, and sorted.
                self.spend_on_terms(6)?;
                sums.insert(monomial.clone(), product.clone());
            }
        }
        let term = |(exponents, sum)| Ok(Term { coefficient: self.number(sum)?, exponents });
        let terms = sums.into_iter().map(term).collect::<Result<_>>()?;
        self.sum(terms)
    }

    /// Raises `f`, which must not be constant, so that the limit on the degree bounds the exponent.
    pub fn power(&mut self, f: &Polynomial, exponent: u64) -> Result<Polynomial> {
        checked_degree(u64::from(f.degree()).saturating_mul(exponent))?;
        // With several variables, repeated products by a small factor beat squaring.
        let one = Polynomial { terms: vec![self.term(1)?] };
        (0..exponent).try_fold(one, |power, _| self.multiply(&power, f))
    }
}

impl Polynomial {
    /// The total degree. The zero polynomial has degree 0.
    pub fn degree(&self) -> u32 {
        self.terms.first().map_or(0, |term| degree(&term.exponents))
    }
}

pub(super) fn checked_degree(degree: u64) -> Result<u16> {
    if degree <= u64::from(MAX_DEGREE) { Ok(degree as u16) } else { Err(RingError::Degree) }
}

fn degree(exponents: &[u16]) -> u32 {
    exponents.iter().map(|&e| u32::from(e)).sum()
}

pub(super) fn grevlex(a: &[u16], b: &[u16]) -> Ordering {
    degree(a).cmp(&degree(b)).then_with(|| b.iter().rev().cmp(a.iter().rev()))
}
