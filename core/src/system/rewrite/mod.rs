//! Reduces denominators, conditions, radicals and angles to polynomials.
//!
//! The parser hands each operation and each relation to a [`Rewriter`], and a
//! [`Problem`](super::Problem) comes out. The module [`crate::selection`] maps its solutions back.
//!
//! | Written | Polynomials | File |
//! |---|---|---|
//! | a/b, b != 0 | b is cleared, and the ideal is saturated by b as it was written | `fraction.rs` |
//! | g > 0, g >= 0 | None: the sign of g is found at each real solution | this one |
//! | g^(1/n), I | A variable s, with s^n = g | `radical.rs` |
//! | sin t, cos t | Variables c and s in place of t, with c² + s² = 1 | `angle.rs` |
//!
//! Until `finish.rs` puts the variables in their order, they are numbered as they are met.

mod angle;
mod finish;
mod fraction;
mod radical;
#[cfg(test)]
mod tests;

pub(super) use angle::Trigonometric;
pub(super) use fraction::{Fraction, FractionSum};

use super::problem::Condition;
use super::ring::{BudgetedRing, RingError};
use super::{MAX_VARIABLES, Polynomial, SparseTerm};
use fraction::Divisors;
use radical::{Radical, Radicals};
use rug::Rational;

/// However short its text, a polynomial takes about a hundred bytes on its way to F4.
const MAX_POLYNOMIALS: usize = 1 << 22;

/// Why an operation or a relation cannot be reduced to polynomials.
#[derive(Debug, thiserror::Error)]
pub(super) enum RewriteError {
    #[error(transparent)]
    Ring(#[from] RingError),
    #[error("too many {0}: the limit is {1}")]
    TooMany(&'static str, usize),
    #[error("{0} need the rationals, and this system is over GF({1})")]
    Field(&'static str, u64),
    #[error("{0}")]
    Unsupported(&'static str),
}

type Result<T> = std::result::Result<T, RewriteError>;

/// How an expression compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Zero,
    Nonzero,
    Positive,
    Nonnegative,
}

/// What a variable stands for.
enum Symbol {
    /// `angle` has its cosine and sine, once a trigonometric function has taken the unknown.
    Unknown {
        name: String,
        angle: Option<[u16; 2]>,
    },
    /// The cosine or the sine of an unknown.
    OfAngle,
    Radical(Radical),
    /// The value of the polynomial of a condition.
    Value(Polynomial),
    /// π, which only the argument of a trigonometric function may hold.
    Pi,
    /// A constant that has cancelled.
    Unused,
}

/// The polynomials of a problem that is being read.
pub(super) struct Rewriter {
    pub ring: BudgetedRing,
    characteristic: u64,
    symbols: Vec<Symbol>,
    equations: Vec<Polynomial>,
    /// The equations that define the added variables, each with its last one.
    definitions: Vec<(u16, Polynomial)>,
    conditions: Vec<Condition>,
    divisors: Divisors,
    radicals: Radicals,
}

impl Rewriter {
    pub fn new(characteristic: u64) -> Self {
        Self {
            ring: BudgetedRing::new(0, characteristic, BudgetedRing::BUDGET),
            characteristic,
            symbols: Vec::new(),
            equations: Vec::new(),
            definitions: Vec::new(),
            conditions: Vec::new(),
            divisors: Divisors::default(),
            radicals: Radicals::default(),
        }
    }

    pub fn characteristic(&self) -> u64 {
        self.characteristic
    }

    pub fn equations(&self) -> &[Polynomial] {
        &self.equations
    }

    pub fn unknown(&mut self, name: &str) -> Result<u16> {
        self.add_symbol(Symbol::Unknown { name: name.into(), angle: None })
    }

    pub fn pi(&mut self) -> Result<u16> {
        self.add_symbol(Symbol::Pi)
    }

    /// Adds the statement that `f` has this relation to zero.
    pub fn require(&mut self, f: Fraction, relation: Relation) -> Result<()> {
        if self.equations.len() + self.conditions.len() == MAX_POLYNOMIALS {
            return Err(RewriteError::TooMany("polynomials", MAX_POLYNOMIALS));
        }
        match relation {
            Relation::Zero => self.equations.push(f.numerator),
            // A statement that is never true leaves no solution.
            Relation::Nonzero if f.numerator.is_zero() => {
                let one = self.constant(1)?;
                self.equations.push(one.numerator);
            }
            Relation::Nonzero => drop(self.reciprocal(&f)?),
            Relation::Positive | Relation::Nonnegative => {
                self.require_rationals("inequalities")?;
                let polynomial = self.with_sign_of(f)?;
                if self.has_imaginary_unit(&polynomial) {
                    return Err(RewriteError::Unsupported(
                        "an inequality compares real numbers, and this one has the imaginary unit",
                    ));
                }
                let is_strict = relation == Relation::Positive;
                self.conditions.push(Condition { polynomial, is_strict });
            }
        }
        Ok(())
    }

    pub fn constant(&mut self, value: impl Into<Rational>) -> Result<Fraction> {
        let term = self.ring.term(value)?;
        Ok(self.ring.polynomial(&term)?.into())
    }

    pub fn variable(&mut self, variable: u16) -> Result<Fraction> {
        Ok(self.monomial(1.into(), vec![(variable, 1)])?.into())
    }

    fn monomial(&mut self, coefficient: Rational, powers: super::Powers) -> Result<Polynomial> {
        let term = SparseTerm { powers, ..self.ring.term(coefficient)? };
        Ok(self.ring.polynomial(&term)?)
    }

    fn add_symbol(&mut self, symbol: Symbol) -> Result<u16> {
        if self.symbols.len() == MAX_VARIABLES {
            return Err(RewriteError::TooMany("variables", MAX_VARIABLES));
        }
        self.symbols.push(symbol);
        self.ring.add_variable();
        Ok(self.symbols.len() as u16 - 1)
    }

    fn require_rationals(&self, subject: &'static str) -> Result<()> {
        match self.characteristic {
            0 => Ok(()),
            p => Err(RewriteError::Field(subject, p)),
        }
    }
}
