//! Arithmetic on input polynomials, within a budget, so that a short text cannot ask for hours.

use super::polynomial::{self, PackedTerm, pack, packed_terms};
use super::{MAX_DEGREE, Polynomial, Powers, SparseTerm};
use crate::arithmetic::Modulus;
use crate::cancel;
use rug::integer::IntegerExt64;
use rug::ops::Pow;
use rug::{Assign, Integer, Rational};
use std::collections::HashMap;

/// The most bits in a power of a number. Numbers that are written out may have any size.
const MAX_POWER_BITS: u64 = 1 << 22;

/// What a new term costs. A unit of budget is roughly a nanosecond of work, and at most a byte of
/// memory.
const TERM_COST: u64 = 120;

/// What each byte of a token adds to the budget, so that a system that is written out may have any
/// length.
const BUDGET_PER_BYTE: u64 = 200;

/// A sum of fewer words than this combines its terms only at its end.
const LEAST_COMBINED_WORDS: usize = 1 << 16;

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

/// Terms that are being added up, in any order.
#[derive(Default)]
pub(super) struct Sum {
    words: Vec<u16>,
    /// The length of `words` when like terms were last combined. That is done again whenever the
    /// length has doubled, so repeated monomials take no memory.
    combined: usize,
}

impl BudgetedRing {
    /// The budget pays for about two million products of terms. A fuzzer would spend its time on
    /// using that up, so it gets less, and a slow input then points to work that is not charged.
    pub const BUDGET: u64 = if cfg!(fuzzing) { 1_000_000 } else { 400_000_000 };

    pub fn new(variables: usize, characteristic: u64, budget: u64) -> Self {
        let modulus = (characteristic != 0).then(|| Modulus::new(characteristic));
        Self { variables, modulus, budget }
    }

    /// Polynomials that were made before keep their smaller number of variables.
    pub fn add_variable(&mut self) {
        self.variables += 1;
    }

    /// Adds to the budget for `bytes` of text. Only so much can be saved up, so that a long file too
    /// is refused within seconds of the place where its expansion grows too large.
    pub fn earn(&mut self, bytes: usize) {
        self.budget = (self.budget + BUDGET_PER_BYTE * bytes as u64).min(8 * Self::BUDGET);
    }

    fn spend(&mut self, cost: u64) -> Result<()> {
        cancel::poll();
        self.budget = self.budget.checked_sub(cost).ok_or(RingError::Size)?;
        Ok(())
    }

    /// Pays for `count` terms, which have at most this `degree`.
    pub fn spend_on_terms(&mut self, count: usize, degree: u32) -> Result<()> {
        let powers = u64::from(degree).min(self.variables as u64);
        self.spend((count as u64).saturating_mul(TERM_COST + 2 * powers))
    }

    /// Pays for a sum or product, whose cost is quadratic up to some size. Fractions also need a
    /// gcd.
    pub fn spend_on_numbers(&mut self, a: &Rational, b: &Rational) -> Result<()> {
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
    pub fn term(&mut self, coefficient: impl Into<Rational>) -> Result<SparseTerm> {
        self.spend_on_terms(1, 0)?;
        Ok(SparseTerm { coefficient: self.number(coefficient.into())?, powers: Powers::new() })
    }

    pub fn add(&mut self, sum: &mut Sum, term: &SparseTerm) -> Result<()> {
        pack(&term.coefficient, &term.powers, &mut sum.words);
        if sum.words.len() >= 2 * sum.combined.max(LEAST_COMBINED_WORDS) {
            sum.words = self.combined(&sum.words)?;
            sum.combined = sum.words.len();
        }
        Ok(())
    }

    /// Adds `factor` times `f`.
    pub fn add_multiple(
        &mut self,
        sum: &mut Sum,
        factor: &SparseTerm,
        f: &Polynomial,
    ) -> Result<()> {
        if factor.coefficient.is_zero() {
            return Ok(());
        }
        let degree = f.degree() + factor.powers.iter().map(|it| u32::from(it.1)).sum::<u32>();
        checked_degree(degree.into())?;
        self.spend_on_terms(f.term_count(), degree)?;
        for mut term in f.sparse_terms() {
            self.scale(&mut term.coefficient, &factor.coefficient)?;
            multiply_powers(&mut term.powers, &factor.powers);
            self.add(sum, &term)?;
        }
        Ok(())
    }

    pub fn total(&mut self, sum: Sum) -> Result<Polynomial> {
        Ok(Polynomial::from_words(self.variables, self.combined(&sum.words)?))
    }

    /// Sorts packed terms, combines those of one monomial, and drops the zeros.
    fn combined(&mut self, words: &[u16]) -> Result<Vec<u16>> {
        let start = |next: &mut usize, term: PackedTerm| {
            Some(std::mem::replace(next, *next + term.words().len()))
        };
        let mut starts: Vec<usize> = packed_terms(words).scan(0, start).collect();
        let key = |&start: &usize| polynomial::key(&words[start..]);
        starts.sort_by_key(key);
        let mut combined = Vec::with_capacity(words.len());
        for like in starts.chunk_by(|a, b| key(a) == key(b)) {
            let first = PackedTerm::first(&words[like[0]..]);
            if like.len() == 1 {
                combined.extend_from_slice(if first.is_zero() { &[] } else { first.words() });
                continue;
            }
            let mut total = first.coefficient();
            for &start in &like[1..] {
                let coefficient = PackedTerm::first(&words[start..]).coefficient();
                self.spend_on_numbers(&total, &coefficient)?;
                total += coefficient;
            }
            self.reduce(&mut total)?;
            if !total.is_zero() {
                pack(&total, &first.powers(), &mut combined);
            }
        }
        Ok(combined)
    }

    pub fn multiply(&mut self, f: &Polynomial, g: &Polynomial) -> Result<Polynomial> {
        let degree = f.degree() + g.degree();
        checked_degree(degree.into())?;
        let (f_terms, g_terms) = (f.term_count(), g.term_count());
        self.spend_on_terms(f_terms.saturating_mul(g_terms), degree)?;
        let (long, short) = if f_terms < g_terms { (g, f) } else { (f, g) };
        let short: Vec<SparseTerm> = short.sparse_terms().collect();
        let mut sums: HashMap<Powers, Rational> = HashMap::new();
        let (mut monomial, mut product) = (Powers::new(), Rational::new());
        for a in long.sparse_terms() {
            for b in &short {
                monomial.clone_from(&a.powers);
                multiply_powers(&mut monomial, &b.powers);
                self.spend_on_numbers(&a.coefficient, &b.coefficient)?;
                product.assign(&a.coefficient * &b.coefficient);
                if let Some(sum) = sums.get_mut(&monomial) {
                    if !sum.is_integer() {
                        self.spend_on_numbers(sum, &product)?;
                    }
                    *sum += &product;
                } else {
                    // A new term is allocated, moved as the table grows, and sorted.
                    self.spend_on_terms(6, degree)?;
                    sums.insert(monomial.clone(), product.clone());
                }
            }
        }
        let mut total = Sum::default();
        for (powers, sum) in sums {
            pack(&self.number(sum)?, &powers, &mut total.words);
        }
        self.total(total)
    }

    /// Raises `f`, which must not be constant, so that the limit on the degree bounds the exponent.
    pub fn power(&mut self, f: &Polynomial, exponent: u64) -> Result<Polynomial> {
        checked_degree(u64::from(f.degree()).saturating_mul(exponent))?;
        // With several variables, repeated products by a small factor beat squaring.
        let one = self.term(1)?;
        (0..exponent).try_fold(self.polynomial(&one)?, |power, _| self.multiply(&power, f))
    }

    pub fn polynomial(&mut self, term: &SparseTerm) -> Result<Polynomial> {
        let mut sum = Sum::default();
        self.add(&mut sum, term)?;
        self.total(sum)
    }
}

/// Multiplies a monomial by another. The caller has checked the degree of the product.
pub(super) fn multiply_powers(powers: &mut Powers, by: &[(u16, u16)]) {
    for &(variable, exponent) in by {
        match powers.binary_search_by_key(&variable, |power| power.0) {
            Ok(place) => powers[place].1 += exponent,
            Err(place) => powers.insert(place, (variable, exponent)),
        }
    }
}

pub(super) fn checked_degree(degree: u64) -> Result<u16> {
    if degree <= u64::from(MAX_DEGREE) { Ok(degree as u16) } else { Err(RingError::Degree) }
}
