//! Parses and expands polynomials.
//!
//! ```text
//! equation = sum ["=" sum]
//! sum      = product {sign product}
//! product  = {sign} factor {("*" | "/") {sign} factor}
//! factor   = (number | variable | "(" sum ")") ["^" exponent]
//! ```

use super::error::{Fault, quote};
use super::lexer::{Kind, Lexer, Token};
use crate::system::Polynomial;
use crate::system::ring::{BudgetedRing, RingError, Sum, checked_degree, multiply_powers};
use rug::{Integer, Rational};
use std::collections::HashMap;

/// This limit on nested parentheses bounds the parser's recursion.
const MAX_NESTING: usize = 500;

/// However short its text, a polynomial takes about a hundred bytes on its way to F4.
const MAX_POLYNOMIALS: usize = 1 << 22;

/// The value of a `factor` of the grammar.
enum Operand {
    Number(Rational),
    Variable {
        index: u16,
        exponent: u64,
    },
    /// The polynomial is not constant.
    Polynomial(Polynomial),
}

pub(super) struct Parser<'a> {
    lexer: Lexer<'a>,
    variables: HashMap<&'a str, u16>,
    ring: BudgetedRing,
    nesting: usize,
    /// The offset at which the last integer ended, exponents aside. A comma there may be decimal.
    integer_end: usize,
}

fn at(token: Token) -> impl Fn(RingError) -> Fault {
    move |error| token.fault(error)
}

impl<'a> Parser<'a> {
    pub fn new(lexer: Lexer<'a>, names: &'a [String], characteristic: u64) -> Self {
        let ring = BudgetedRing::new(names.len(), characteristic, BudgetedRing::BUDGET);
        let variables = names.iter().map(String::as_str).zip(0..).collect();
        Self { lexer, variables, ring, nesting: 0, integer_end: 0 }
    }

    /// Reads a text that holds exactly one equation.
    pub fn only_one(mut self) -> Result<Polynomial, Fault> {
        let polynomial = self.equation()?;
        match self.lexer.current.kind {
            Kind::End => Ok(polynomial),
            Kind::Separator => Err(self.lexer.current.unexpected("only one polynomial")),
            _ => Err(self.misplaced()),
        }
    }

    /// Reads equations up to the end of the text.
    pub fn list(mut self) -> Result<Vec<Polynomial>, Fault> {
        let mut list = vec![self.equation()?];
        // In `x-1,5*y` the comma may be a decimal one. It is taken to separate only if the file
        // does not otherwise end its lines with separators, and neither side is a mere number.
        let (mut doubtful, mut by_lines) = (None, false);
        while self.lexer.current.kind != Kind::End {
            if self.lexer.current.kind != Kind::Separator {
                return Err(self.misplaced());
            }
            let separator = self.lexer.advance()?;
            let next = self.lexer.current;
            if next.kind == Kind::End {
                break;
            }
            if list.len() == MAX_POLYNOMIALS {
                let message = format!("too many polynomials: the limit is {MAX_POLYNOMIALS}");
                return Err(next.fault(message));
            }
            let between_digits = self.integer_end == separator.offset
                && separator.text == ","
                && self.lexer.text[separator.end()..].starts_with(|c: char| c.is_ascii_digit());
            list.push(self.equation()?);
            by_lines |= next.starts_line || separator.text == ";";
            doubtful = doubtful.or(between_digits.then_some(separator));
            let has_number = between_digits && list.iter().rev().take(2).any(|f| f.degree() == 0);
            if let Some(comma) = doubtful.filter(|_| by_lines || has_number) {
                return Err(comma.fault(
                    "a comma between digits is ambiguous: write numbers as in 1234.5, \
                     or put a space after a comma that ends a polynomial",
                ));
            }
        }
        Ok(list)
    }

    /// The error for a token that cannot follow a complete sum.
    fn misplaced(&self) -> Fault {
        let token = self.lexer.current;
        let shown = quote(token.text);
        token.fault(match token.kind {
            Kind::Name | Kind::Integer | Kind::Decimal | Kind::Open => {
                if token.starts_line && self.nesting == 0 {
                    format!("a comma or an operator is missing before {shown}")
                } else {
                    format!("an operator is missing before {shown}: write products with `*`")
                }
            }
            Kind::Power | Kind::Superscript => "a power of a power needs parentheses".into(),
            Kind::Close => "this parenthesis was never opened".into(),
            Kind::Equals if self.nesting == 0 => "a second `=`: is a comma missing?".into(),
            _ => format!("unexpected {shown}"),
        })
    }

    fn equation(&mut self) -> Result<Polynomial, Fault> {
        let (start, mut terms) = (self.lexer.current, Sum::default());
        self.sum(false, &mut terms)?;
        if self.lexer.accept(Kind::Equals)? {
            self.sum(true, &mut terms)?;
        }
        self.ring.total(terms).map_err(at(start))
    }

    fn sum(&mut self, negated: bool, terms: &mut Sum) -> Result<(), Fault> {
        loop {
            self.product(negated, terms)?;
            if !matches!(self.lexer.current.kind, Kind::Plus | Kind::Minus) {
                return Ok(());
            }
        }
    }

    /// Skips any signs, and tells whether they negate.
    fn signs(&mut self) -> Result<bool, Fault> {
        let mut negated = false;
        while matches!(self.lexer.current.kind, Kind::Plus | Kind::Minus) {
            negated ^= self.lexer.advance()?.kind == Kind::Minus;
        }
        Ok(negated)
    }

    /// Appends the terms of one product. Its numbers and variables gather in a single term, so an
    /// expanded file needs no polynomial products.
    fn product(&mut self, mut negated: bool, terms: &mut Sum) -> Result<(), Fault> {
        let start = self.lexer.current;
        let mut term = self.ring.term(1).map_err(at(start))?;
        let (mut degree, mut expanded, mut divides) = (0, None, false);
        loop {
            negated ^= self.signs()?;
            let token = self.lexer.current;
            match self.factor()? {
                Operand::Number(x) => {
                    let x = if divides { self.ring.inverse(x).map_err(at(token))? } else { x };
                    self.ring.scale(&mut term.coefficient, &x).map_err(at(token))?;
                }
                _ if divides => {
                    return Err(token.fault("only numbers can divide: clear this denominator"));
                }
                Operand::Variable { index, exponent } => {
                    degree = exponent.saturating_add(degree);
                    checked_degree(degree).map_err(at(token))?;
                    multiply_powers(&mut term.powers, &[(index, exponent as u16)]);
                }
                Operand::Polynomial(f) => {
                    expanded = Some(match expanded {
                        Some(g) => self.ring.multiply(&g, &f).map_err(at(token))?,
                        None => f,
                    });
                }
            }
            divides = self.lexer.accept(Kind::Divide)?;
            if !divides && !self.lexer.accept(Kind::Times)? {
                break;
            }
        }
        if negated {
            term.coefficient = self.ring.number(-term.coefficient).map_err(at(start))?;
        }
        match expanded {
            Some(f) => self.ring.add_multiple(terms, &term, &f).map_err(at(start)),
            None => self.ring.add(terms, &term).map_err(at(start)),
        }
    }

    fn factor(&mut self) -> Result<Operand, Fault> {
        let token = self.lexer.current;
        // The operator before a factor earns too. Comments and blanks do not.
        self.ring.earn(1 + token.text.len());
        let base = match token.kind {
            Kind::Integer | Kind::Decimal => Operand::Number(self.number()?),
            Kind::Name => Operand::Variable { index: self.variable()?, exponent: 1 },
            Kind::Open => self.parenthesis()?,
            _ => return Err(token.unexpected("a number, a variable or `(`")),
        };
        let mark = self.lexer.current;
        let Some((negative, exponent)) = self.exponent()? else { return Ok(base) };
        let power = match base {
            Operand::Number(x) => if negative { self.ring.inverse(x) } else { Ok(x) }
                .and_then(|x| self.ring.number_power(x, exponent))
                .map(Operand::Number),
            _ if exponent == 0 => Ok(Operand::Number(1.into())),
            _ if negative => return Err(mark.fault("only numbers can have a negative exponent")),
            Operand::Variable { index, .. } => Ok(Operand::Variable { index, exponent }),
            Operand::Polynomial(f) => self.ring.power(&f, exponent).map(Operand::Polynomial),
        };
        power.map_err(at(mark))
    }

    fn variable(&mut self) -> Result<u16, Fault> {
        let name = self.lexer.advance()?;
        self.variables.get(name.text).copied().ok_or_else(|| {
            name.fault(format!("{} is not among the declared variables", quote(name.text)))
        })
    }

    fn parenthesis(&mut self) -> Result<Operand, Fault> {
        let open = self.lexer.advance()?;
        if self.nesting == MAX_NESTING {
            return Err(
                open.fault(format!("too many nested parentheses: the limit is {MAX_NESTING}"))
            );
        }
        self.nesting += 1;
        let mut terms = Sum::default();
        self.sum(false, &mut terms)?;
        if matches!(self.lexer.current.kind, Kind::End | Kind::Separator | Kind::Equals) {
            return Err(open.fault("this parenthesis is never closed"));
        }
        if !self.lexer.accept(Kind::Close)? {
            return Err(self.misplaced());
        }
        self.nesting -= 1;
        let f = self.ring.total(terms).map_err(at(open))?;
        Ok(match f.degree() {
            0 => Operand::Number(f.coefficients().next().unwrap_or_default()),
            _ => Operand::Polynomial(f),
        })
    }

    /// Whether the exponent that follows, if any, is negative, and its magnitude.
    fn exponent(&mut self) -> Result<Option<(bool, u64)>, Fault> {
        const EXPECTED: &str = "a whole number as the exponent";
        let (mut enclosed, mut negative) = (false, false);
        if self.lexer.accept(Kind::Power)? {
            enclosed = self.lexer.accept(Kind::Open)?;
            negative = self.signs()?;
            if self.lexer.current.kind != Kind::Integer {
                return Err(self.lexer.current.unexpected(EXPECTED));
            }
        } else if self.lexer.current.kind != Kind::Superscript {
            return Ok(None);
        }
        let token = self.lexer.advance()?;
        if enclosed && !self.lexer.accept(Kind::Close)? {
            return Err(self.lexer.current.unexpected(&format!("`)` after {EXPECTED}")));
        }
        let value = token.small_value().ok_or_else(|| token.fault("the exponent is too large"))?;
        Ok(Some((negative, value)))
    }

    fn number(&mut self) -> Result<Rational, Fault> {
        let token = self.lexer.advance()?;
        let integer =
            |digits: &str| Integer::from_str_radix(digits, 10).map_err(|e| token.fault(e));
        if token.kind == Kind::Integer {
            self.integer_end = token.end();
            let value =
                token.small_value().map_or_else(|| integer(token.text), |x| Ok(x.into()))?;
            return self.ring.number(value.into()).map_err(at(token));
        }
        let (mantissa, exponent) = token.text.split_once(['e', 'E']).unwrap_or((token.text, "0"));
        let suffix = &token.text[mantissa.len()..];
        let name = suffix.split(['+', '-', '−']).next().unwrap_or_default();
        if mantissa != "1" && !mantissa.contains('.') && self.variables.contains_key(name) {
            let (product, number) =
                (format!("{mantissa}*{suffix}"), format!("{mantissa}.0{suffix}"));
            let (name, product, number) = (quote(name), quote(&product), quote(&number));
            let message =
                format!("ambiguous, as {name} is a variable: write {product} or {number}");
            return Err(token.fault(message));
        }
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent: i32 =
            exponent.replace('−', "-").parse().map_err(|_| token.fault(RingError::Power))?;
        let shift = i64::from(exponent) - fraction.len() as i64;
        let digits = integer(&[whole, fraction].concat())?;
        self.ring.decimal(digits, shift, mantissa.len()).map_err(at(token))
    }
}
