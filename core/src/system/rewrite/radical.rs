//! Radicals, each as a variable with its equation.
//!
//! The polynomial system has the solutions of every branch, and the principal one is picked later.
//! Equal radicals share a variable, and square roots of rationals are kept independent, because
//! each variable multiplies the degree and a wrong branch of a dependent one could have infinitely
//! many solutions.

use super::{Fraction, Result, RewriteError, Rewriter, Symbol};
use crate::system::ring::{checked_degree, multiply_powers};
use crate::system::{Branch, Polynomial, Powers, SparseTerm};
use rug::{Integer, Rational};
use std::collections::HashMap;

/// The products of at most twelve independent square roots are searched for a dependence.
const MOST_SQUARE_CLASSES: usize = 1 << 12;

/// The sign of a constant is trusted if doubles give its value to within this relative error.
const MOST_ERROR: f64 = 1e-4;

/// A bound on the relative error that evaluating one term in doubles adds, for each of its factors.
const ROUNDING: f64 = 1e-14;

/// The variable s with s^`index` · `denominator` = `numerator`.
pub(super) struct Radical {
    pub numerator: Polynomial,
    pub denominator: Polynomial,
    pub index: u16,
    pub branch: Branch,
    /// The value of a positive constant, if doubles can hold it.
    estimate: Option<Estimate>,
}

#[derive(Clone, Copy)]
struct Estimate {
    value: f64,
    relative_error: f64,
}

/// The words of a numerator and a denominator.
type RadicandWords = [Box<[u16]>; 2];

#[derive(Default)]
pub(super) struct Radicals {
    /// The variable for a radicand and an index.
    known: HashMap<(RadicandWords, u16), u16>,
    /// Each product of the square roots of rationals so far but the empty one, with its square.
    square_classes: Vec<(Powers, Rational)>,
}

impl Rewriter {
    /// The principal `index`-th root of `f`.
    pub fn root(&mut self, f: &Fraction, index: u64) -> Result<Fraction> {
        self.require_rationals("radicals")?;
        let index = checked_degree(index)?;
        match f.as_number() {
            _ if index == 1 => return Ok(f.clone()),
            Some(number) if !number.is_negative() => return self.rational_root(number, index),
            Some(number) if index == 2 => {
                let (unit, root) = (self.imaginary_unit()?, self.rational_root(-number, 2)?);
                return self.multiply(&unit, &root);
            }
            _ => {}
        }
        let denominator = self.expanded_denominator(f)?;
        if self.quotient_estimate(&f.numerator, &denominator).is_some() {
            self.radical(f.numerator.clone(), denominator, index, Branch::Positive)
        } else if index == 2 {
            self.radical(f.numerator.clone(), denominator, 2, Branch::Principal)
        } else if index.is_power_of_two() {
            let square_root = self.root(f, 2)?;
            self.root(&square_root, (index / 2).into())
        } else {
            Err(RewriteError::Unsupported(
                "this root is taken only of a positive number, as programs disagree on the root of \
                 a negative one: for the cube root of g, write a new unknown s and add s^3 = g",
            ))
        }
    }

    pub fn imaginary_unit(&mut self) -> Result<Fraction> {
        self.require_rationals("complex numbers")?;
        let (minus_one, one) = (self.constant(-1)?, self.constant(1)?);
        self.radical(minus_one.numerator, one.numerator, 2, Branch::ImaginaryUnit)
    }

    pub(super) fn has_imaginary_unit(&self, f: &Polynomial) -> bool {
        let is_unit = |&(variable, _): &(u16, u16)| {
            self.as_radical(variable).is_some_and(|it| it.branch == Branch::ImaginaryUnit)
        };
        f.sparse_terms().any(|term| term.powers.iter().any(is_unit))
    }

    /// The inverse s^(n-1)/r of a variable with s^n = r in Q, which needs no saturation.
    pub(super) fn inverse_of_constant_radical(&mut self, s: u16) -> Result<Option<Fraction>> {
        let Some(radical) = self.as_radical(s) else { return Ok(None) };
        let parts = [&radical.numerator, &radical.denominator];
        let [Some(a), Some(b)] = parts.map(|f| Fraction::from(f.clone()).as_number()) else {
            return Ok(None);
        };
        let (powers, inverse) = (vec![(s, radical.index - 1)], self.ring.inverse(a)?);
        Ok(Some(self.monomial(inverse * b, powers)?.into()))
    }

    fn as_radical(&self, variable: u16) -> Option<&Radical> {
        match &self.symbols[usize::from(variable)] {
            Symbol::Radical(radical) => Some(radical),
            _ => None,
        }
    }

    /// The real root of a number that is not negative.
    pub(super) fn rational_root(&mut self, mut x: Rational, written: u16) -> Result<Fraction> {
        let mut index = written;
        for divisor in 2..=written {
            while index.is_multiple_of(divisor)
                && let Some(root) = self.exact_root(&x, divisor)?
            {
                (x, index) = (root, index / divisor);
            }
        }
        if index == 1 {
            return self.constant(x);
        }
        if index == 2
            && let Some(product) = self.by_known_square_roots(&x)?
        {
            return Ok(product);
        }
        let (radicand, one) = (self.constant(x.clone())?, self.constant(1)?);
        let symbols = self.symbols.len();
        let root = self.radical(radicand.numerator, one.numerator, index, Branch::Positive)?;
        let classes = &mut self.radicals.square_classes;
        if index == 2 && self.symbols.len() > symbols && classes.len() + 1 < MOST_SQUARE_CLASSES {
            for (mut powers, mut square) in [&classes[..], &[(Vec::new(), 1.into())]].concat() {
                multiply_powers(&mut powers, &[(symbols as u16, 1)]);
                self.ring.scale(&mut square, &x)?;
                classes.push((powers, square));
            }
        }
        Ok(root)
    }

    /// The square root of `x` as a rational multiple of a product of earlier ones, if it is one.
    fn by_known_square_roots(&mut self, x: &Rational) -> Result<Option<Fraction>> {
        for class in 0..self.radicals.square_classes.len() {
            let (powers, square) = self.radicals.square_classes[class].clone();
            let mut quotient = square.recip();
            self.ring.scale(&mut quotient, x)?;
            if let Some(factor) = self.exact_root(&quotient, 2)? {
                return Ok(Some(self.monomial(factor, powers)?.into()));
            }
        }
        Ok(None)
    }

    fn exact_root(&mut self, x: &Rational, index: u16) -> Result<Option<Rational>> {
        self.ring.spend_on_numbers(x, x)?;
        self.ring.spend_on_terms(2, 0)?;
        let root = |n: &Integer| {
            let (root, remainder) = n.clone().root_rem(Integer::new(), index.into());
            remainder.is_zero().then_some(root)
        };
        Ok(root(x.numer()).zip(root(x.denom())).map(Rational::from))
    }

    fn radical(
        &mut self,
        numerator: Polynomial,
        denominator: Polynomial,
        index: u16,
        branch: Branch,
    ) -> Result<Fraction> {
        let key = ([&numerator, &denominator].map(|f| f.words().into()), index);
        if let Some(&variable) = self.radicals.known.get(&key) {
            return self.variable(variable);
        }
        let estimate = self.quotient_estimate(&numerator, &denominator).map(|radicand| Estimate {
            value: radicand.value.powf(f64::from(index).recip()),
            relative_error: radicand.relative_error + 1e2 * ROUNDING,
        });
        let parts = [&numerator, &denominator].map(|f| Fraction::from(f.clone()));
        let radical = Radical { numerator, denominator, index, branch, estimate };
        let variable = self.add_symbol(Symbol::Radical(radical))?;
        self.radicals.known.insert(key, variable);
        let power = self.monomial(1.into(), vec![(variable, index)])?.into();
        let product = self.multiply(&power, &parts[1])?;
        let definition = self.add(&product, &parts[0], -1)?;
        self.definitions.push((variable, definition.numerator));
        self.variable(variable)
    }

    /// The value of f/g, if both are constants and it is certainly positive.
    fn quotient_estimate(&self, f: &Polynomial, g: &Polynomial) -> Option<Estimate> {
        let (f, g) = (self.estimate(f)?, self.estimate(g)?);
        let (value, relative_error) = (f.value / g.value, f.relative_error + g.relative_error);
        (value.is_normal() && value > 0.0).then_some(Estimate { value, relative_error })
    }

    /// The value of a real constant whose sign is certain.
    fn estimate(&self, f: &Polynomial) -> Option<Estimate> {
        let (mut value, mut error) = (0.0, 0.0);
        let rounding = ROUNDING * f.term_count() as f64;
        for SparseTerm { coefficient, powers } in f.sparse_terms() {
            let mut term = Some(coefficient.to_f64()).filter(|x| x.is_normal())?;
            let mut relative_error = rounding;
            for (variable, exponent) in powers {
                let factor = self.as_radical(variable)?.estimate?;
                let power = Some(factor.value.powi(exponent.into())).filter(|x| x.is_normal())?;
                term = Some(term * power).filter(|x| x.is_normal())?;
                relative_error += 2.0 * f64::from(exponent) * (factor.relative_error + ROUNDING);
            }
            (value, error) = (value + term, error + term.abs() * relative_error);
        }
        let relative_error = error / value.abs();
        (relative_error < MOST_ERROR).then_some(Estimate { value, relative_error })
    }
}
