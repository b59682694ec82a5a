//! Quotients of polynomials. Nothing is ever cancelled, and no divisor is forgotten, so a pole is
//! excluded even where the expression would simplify.

use super::{Result, RewriteError, Rewriter};
use crate::system::ring::{Sum, checked_degree};
use crate::system::{Polynomial, SparseTerm};
use rug::Rational;
use std::collections::{BTreeMap, HashMap};

/// Each divisor costs a saturation.
const MAX_DIVISORS: usize = 1000;

/// A product of divisors, as the exponent of each. It stays factored so that sums find small common
/// denominators without a gcd.
type Denominator = BTreeMap<usize, u16>;

#[derive(Clone, Debug, Default)]
pub struct Fraction {
    pub numerator: Polynomial,
    denominator: Denominator,
}

/// A sum that is being built. Its polynomial part needs no products.
#[derive(Default)]
pub struct FractionSum {
    pub terms: Sum,
    fractions: Option<Fraction>,
}

/// The monic polynomials that must not vanish.
#[derive(Default)]
pub(super) struct Divisors {
    pub list: Vec<Polynomial>,
    places: HashMap<Box<[u16]>, usize>,
}

impl From<Polynomial> for Fraction {
    fn from(numerator: Polynomial) -> Self {
        Self { numerator, denominator: Denominator::new() }
    }
}

impl Fraction {
    pub fn is_polynomial(&self) -> bool {
        self.denominator.is_empty()
    }

    /// The value, if it is written without a variable.
    pub fn as_number(&self) -> Option<Rational> {
        let is_number = self.is_polynomial() && self.numerator.degree() == 0;
        is_number.then(|| self.numerator.coefficients().next().unwrap_or_default())
    }
}

impl Rewriter {
    /// Adds `factor` times `f`.
    pub fn add_multiple(
        &mut self,
        sum: &mut FractionSum,
        factor: &SparseTerm,
        f: &Fraction,
    ) -> Result<()> {
        if f.is_polynomial() {
            return Ok(self.ring.add_multiple(&mut sum.terms, factor, &f.numerator)?);
        }
        let factor = self.ring.polynomial(factor)?.into();
        let product = self.multiply(&factor, f)?;
        sum.fractions = Some(match &sum.fractions {
            Some(others) => self.add(others, &product, 1)?,
            None => product,
        });
        Ok(())
    }

    pub fn total(&mut self, FractionSum { terms, fractions }: FractionSum) -> Result<Fraction> {
        let polynomial = self.ring.total(terms)?.into();
        match fractions {
            Some(fractions) => self.add(&polynomial, &fractions, 1),
            None => Ok(polynomial),
        }
    }

    /// The sum f + `sign`·g.
    pub fn add(&mut self, f: &Fraction, g: &Fraction, sign: i32) -> Result<Fraction> {
        let mut denominator = f.denominator.clone();
        for (&divisor, &exponent) in &g.denominator {
            let common = denominator.entry(divisor).or_default();
            *common = exponent.max(*common);
        }
        let mut terms = Sum::default();
        for (part, sign) in [(f, 1), (g, sign)] {
            let missing = denominator.iter().map(|(divisor, common)| {
                (*divisor, common - part.denominator.get(divisor).unwrap_or(&0))
            });
            let numerator = self.times_divisors(part.numerator.clone(), missing)?;
            let sign = self.ring.term(sign)?;
            self.ring.add_multiple(&mut terms, &sign, &numerator)?;
        }
        Ok(Fraction { numerator: self.ring.total(terms)?, denominator })
    }

    pub fn multiply(&mut self, f: &Fraction, g: &Fraction) -> Result<Fraction> {
        let mut denominator = f.denominator.clone();
        for (&divisor, &exponent) in &g.denominator {
            let sum = denominator.entry(divisor).or_default();
            *sum = checked_degree(u64::from(*sum) + u64::from(exponent))?;
        }
        self.ring.spend_on_terms(denominator.len(), 0)?;
        Ok(Fraction { numerator: self.ring.multiply(&f.numerator, &g.numerator)?, denominator })
    }

    pub fn power(&mut self, f: &Fraction, exponent: u64) -> Result<Fraction> {
        let numerator = match f.numerator.degree() {
            0 => {
                let number = f.numerator.coefficients().next().unwrap_or_default();
                let power = self.ring.number_power(number, exponent)?;
                self.constant(power)?.numerator
            }
            _ => self.ring.power(&f.numerator, exponent)?,
        };
        let raised = f.denominator.iter().map(|(&divisor, &power)| {
            Ok((divisor, checked_degree(exponent.saturating_mul(power.into()))?))
        });
        Ok(Fraction { numerator, denominator: raised.collect::<Result<_>>()? })
    }

    /// The quotient 1/f. From now on, f must not vanish.
    pub fn reciprocal(&mut self, f: &Fraction) -> Result<Fraction> {
        let lead = f.numerator.sparse_terms().next();
        let lead = lead.unwrap_or(SparseTerm { coefficient: 0.into(), powers: Vec::new() });
        let scale = self.ring.inverse(lead.coefficient)?;
        let scale = self.constant(scale)?;
        let denominator = self.expanded_denominator(f)?.into();
        let mut quotient = self.multiply(&scale, &denominator)?;
        if f.numerator.term_count() > 1 {
            let monic = self.ring.multiply(&scale.numerator, &f.numerator)?;
            quotient.denominator.insert(self.divisor(monic)?, 1);
            return Ok(quotient);
        }
        for (variable, exponent) in lead.powers {
            if let Some(inverse) = self.inverse_of_constant_radical(variable)? {
                let power = self.power(&inverse, exponent.into())?;
                quotient = self.multiply(&quotient, &power)?;
            } else {
                let variable = self.variable(variable)?.numerator;
                quotient.denominator.insert(self.divisor(variable)?, exponent);
            }
        }
        Ok(quotient)
    }

    pub(super) fn expanded_denominator(&mut self, f: &Fraction) -> Result<Polynomial> {
        let one = self.constant(1)?.numerator;
        self.times_divisors(one, f.denominator.clone())
    }

    /// A polynomial that has the sign of `f` wherever that is defined.
    pub(super) fn with_sign_of(&mut self, f: Fraction) -> Result<Polynomial> {
        let odd = f.denominator.into_iter().map(|(divisor, exponent)| (divisor, exponent % 2));
        self.times_divisors(f.numerator, odd)
    }

    fn times_divisors(
        &mut self,
        mut product: Polynomial,
        powers: impl IntoIterator<Item = (usize, u16)>,
    ) -> Result<Polynomial> {
        for (divisor, exponent) in powers {
            self.ring.spend_on_terms(1 + usize::from(exponent), 0)?;
            for _ in 0..exponent {
                product = self.ring.multiply(&product, &self.divisors.list[divisor])?;
            }
        }
        Ok(product)
    }

    /// The number of a monic divisor, which is added if it is new.
    fn divisor(&mut self, monic: Polynomial) -> Result<usize> {
        let Divisors { list, places } = &mut self.divisors;
        if let Some(&place) = places.get(monic.words()) {
            return Ok(place);
        }
        if list.len() == MAX_DIVISORS {
            return Err(RewriteError::TooMany("different denominators", MAX_DIVISORS));
        }
        places.insert(monic.words().into(), list.len());
        list.push(monic);
        Ok(list.len() - 1)
    }
}
