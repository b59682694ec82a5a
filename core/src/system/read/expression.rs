//! Parses and expands expressions.
//!
//! ```text
//! sum     = product {sign product}
//! product = {sign} factor {("*" | "/") {sign} factor | factor}
//! factor  = operand ["^" exponent]
//! operand = number | name | function "(" sum ")" | "√" operand | "(" sum ")"
//! ```
//!
//! Only pasted text may leave out the `*`.

use super::error::{Fault, quote};
use super::parser::{Parser, at};
use super::text::is_line_end;
use super::token::{Dialect, Kind, Token};
use crate::system::rewrite::{Fraction, FractionSum};
use crate::system::ring::{checked_degree, multiply_powers};
use rug::Rational;

/// The value of a part of a product.
#[derive(Clone)]
pub(super) enum Operand {
    Number(Rational),
    Variable {
        index: u16,
        exponent: u64,
    },
    /// The fraction is not a number.
    Fraction(Fraction),
}

impl From<Fraction> for Operand {
    fn from(f: Fraction) -> Self {
        f.as_number().map_or(Self::Fraction(f), Self::Number)
    }
}

/// The exponent ±`numerator`/`denominator`.
pub(super) struct Exponent {
    pub is_negative: bool,
    pub numerator: u64,
    pub denominator: u64,
}

impl Parser<'_> {
    pub fn value(&mut self) -> Result<Fraction, Fault> {
        let (start, mut terms) = (self.lexer.current, FractionSum::default());
        self.sum(false, &mut terms)?;
        self.rewriter.total(terms).map_err(at(start))
    }

    pub fn sum(&mut self, negated: bool, terms: &mut FractionSum) -> Result<(), Fault> {
        loop {
            self.product(negated, terms)?;
            if !matches!(self.lexer.current.kind, Kind::Plus | Kind::Minus) {
                return Ok(());
            }
        }
    }

    /// Skips any signs, and tells whether they negate.
    pub fn signs(&mut self) -> Result<bool, Fault> {
        let mut negated = false;
        while matches!(self.lexer.current.kind, Kind::Plus | Kind::Minus) {
            negated ^= self.lexer.advance()?.kind == Kind::Minus;
        }
        Ok(negated)
    }

    /// Appends the terms of one product. Its numbers and variables gather in a single term, so an
    /// expanded file needs no polynomial products.
    fn product(&mut self, mut negated: bool, terms: &mut FractionSum) -> Result<(), Fault> {
        let start = self.lexer.current;
        let mut term = self.rewriter.ring.term(1).map_err(at(start))?;
        let (mut degree, mut expanded, mut divides) = (0, None, false);
        loop {
            negated ^= self.signs()?;
            let token = self.lexer.current;
            match self.factor(divides)? {
                Operand::Number(x) => {
                    self.rewriter.ring.scale(&mut term.coefficient, &x).map_err(at(token))?;
                }
                Operand::Variable { index, exponent } => {
                    degree = exponent.saturating_add(degree);
                    checked_degree(degree).map_err(at(token))?;
                    multiply_powers(&mut term.powers, &[(index, exponent as u16)]);
                }
                Operand::Fraction(f) => {
                    expanded = Some(match expanded {
                        Some(g) => self.rewriter.multiply(&g, &f).map_err(at(token))?,
                        None => f,
                    });
                }
            }
            let continues = match self.lexer.current.kind {
                Kind::Times | Kind::Divide => self.lexer.advance().map(|_| true)?,
                _ => self.is_juxtaposed(token, divides)?,
            };
            if !continues {
                break;
            }
            divides = self.lexer.previous.kind == Kind::Divide;
        }
        if negated {
            term.coefficient = self.rewriter.ring.number(-term.coefficient).map_err(at(start))?;
        }
        match expanded {
            Some(f) => self.rewriter.add_multiple(terms, &term, &f).map_err(at(start)),
            None => self.rewriter.ring.add(&mut terms.terms, &term).map_err(at(start)),
        }
    }

    /// Whether a factor follows the one that began with `first`, without a `*` between them.
    fn is_juxtaposed(&mut self, first: Token, is_divisor: bool) -> Result<bool, Fault> {
        let (previous, next) = (self.lexer.previous, self.lexer.current);
        let is_factor = matches!(next.kind, Kind::Name | Kind::Radical) || next.text == "(";
        if self.lexer.dialect != Dialect::Pasted || !is_factor || next.starts_line {
            return Ok(false);
        }
        let (is_tight, is_one_token) = (self.lexer.is_tight(), first.offset == previous.offset);
        if is_divisor && is_tight {
            return Err(next.fault(
                "programs disagree on whether this factor is a part of the divisor: write 1/(2*x) \
                 or 1/2*x",
            ));
        }
        if is_one_token
            && is_tight
            && first.kind == Kind::Decimal
            && first.text.contains(['e', 'E'])
        {
            return Err(first.fault(format!(
                "{} could be a number, or a product with an unknown: put a `*` after it or into it",
                quote(first.text)
            )));
        }
        // Nobody writes the coefficients 0 and 1, but an equation often ends in them.
        let is_end =
            is_one_token && !is_divisor && (first.text == "0" || first.text == "1" && !is_tight);
        if is_end || next.text.starts_with('_') {
            return Err(
                next.fault(format!("a comma or a `*` is missing before {}", quote(next.text)))
            );
        }
        let is_first = || {
            self.lexer.text[..first.offset]
                .trim_end_matches([' ', '\t'])
                .chars()
                .next_back()
                .is_none_or(is_line_end)
        };
        let is_numbered = first.text == "1." || is_label(&self.lexer.text[first.offset..]);
        if is_numbered && is_first() || is_label(&self.lexer.text[next.offset..]) {
            return Err(next.fault(
                "the number of an equation, or a factor, stands here: drop it, or write `*`",
            ));
        }
        Ok(true)
    }

    /// The value of a factor, or its reciprocal if it `divides`.
    fn factor(&mut self, divides: bool) -> Result<Operand, Fault> {
        let (token, mut base) = (self.lexer.current, self.operand()?);
        let mark = self.lexer.current;
        let Some(Exponent { is_negative, numerator, denominator }) = self.exponent()? else {
            return if divides { self.reciprocal(base, token) } else { Ok(base) };
        };
        if denominator > 1 {
            let radicand = self.fraction(base, token)?;
            base = self.rewriter.root(&radicand, denominator).map_err(at(mark))?.into();
        }
        let is_number = matches!(base, Operand::Number(_));
        if numerator == 0 && !is_number {
            return Ok(Operand::Number(1.into()));
        }
        if is_negative {
            if !is_number && self.lexer.dialect == Dialect::Msolve {
                return Err(mark.fault("only numbers can have a negative exponent here"));
            }
            base = self.reciprocal(base, mark)?;
        }
        // A divisor is inverted before it is raised, so that it stays a power.
        if divides && !is_number {
            base = self.reciprocal(base, token)?;
        }
        let power = match base {
            Operand::Number(x) => {
                Operand::Number(self.rewriter.ring.number_power(x, numerator).map_err(at(mark))?)
            }
            Operand::Variable { index, .. } => Operand::Variable { index, exponent: numerator },
            Operand::Fraction(f) => self.rewriter.power(&f, numerator).map_err(at(mark))?.into(),
        };
        if divides && is_number { self.reciprocal(power, token) } else { Ok(power) }
    }

    pub fn reciprocal(&mut self, operand: Operand, token: Token) -> Result<Operand, Fault> {
        match operand {
            Operand::Number(x) => self.rewriter.ring.inverse(x).map(Operand::Number).map_err(at(token)),
            _ if self.lexer.dialect == Dialect::Msolve => Err(token.fault(
                "only numbers can divide here: a system for `polyfleet solve` may have denominators",
            )),
            _ => {
                let f = self.fraction(operand, token)?;
                self.rewriter.reciprocal(&f).map(Operand::from).map_err(at(token))
            }
        }
    }

    /// The value of what [`Self::operand`] gave.
    pub fn fraction(&mut self, operand: Operand, token: Token) -> Result<Fraction, Fault> {
        match operand {
            Operand::Number(x) => self.rewriter.constant(x).map_err(at(token)),
            Operand::Variable { index, .. } => self.rewriter.variable(index).map_err(at(token)),
            Operand::Fraction(f) => Ok(f),
        }
    }

    /// Reads an operand. A variable has the exponent 1.
    pub fn operand(&mut self) -> Result<Operand, Fault> {
        let token = self.lexer.current;
        // The operator before an operand earns too. Comments and blanks do not.
        self.rewriter.ring.earn(1 + token.text.len());
        match token.kind {
            Kind::Integer | Kind::Decimal => self.number().map(Operand::Number),
            Kind::Name => self.name(),
            Kind::Open if token.text == "(" => self.arguments().map(|[f]| f.into()),
            Kind::Radical => {
                self.lexer.advance()?;
                let radicand = self.nested(token, Self::operand)?;
                let radicand = self.fraction(radicand, token)?;
                let (next, is_enclosed) =
                    (self.lexer.current.kind, self.lexer.previous.kind == Kind::Close);
                if matches!(next, Kind::Power | Kind::Superscript)
                    || next.starts_operand() && self.lexer.is_tight() && !is_enclosed
                {
                    return Err(token.fault("where this root ends is in doubt: add parentheses"));
                }
                self.rewriter.root(&radicand, 2).map(Operand::from).map_err(at(token))
            }
            _ => Err(token.unexpected("a number, a variable or `(`")),
        }
    }

    /// Reads `N` values in brackets, with commas between them.
    pub fn arguments<const N: usize>(&mut self) -> Result<[Fraction; N], Fault> {
        let open = self.lexer.advance()?;
        self.nested(open, |parser| {
            let mut values = [(); N].map(|()| Fraction::default());
            for (index, value) in values.iter_mut().enumerate() {
                if index > 0 && !parser.lexer.accept(Kind::Separator)? {
                    return Err(parser.lexer.current.unexpected("a comma and another argument"));
                }
                *value = parser.value()?;
            }
            let next = parser.lexer.current;
            if matches!(next.kind, Kind::End | Kind::Separator | Kind::Equals)
                || next.kind == Kind::Close && !open.is_closed_by(&next)
            {
                return Err(open.fault("this parenthesis is never closed"));
            }
            if parser.lexer.accept(Kind::Close)? { Ok(values) } else { Err(parser.misplaced()) }
        })
    }
}

/// Whether `text` starts with a whole number in parentheses.
fn is_label(text: &str) -> bool {
    text.strip_prefix('(').is_some_and(|inner| {
        inner.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(')')
    })
}
