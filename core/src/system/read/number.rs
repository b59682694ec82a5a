//! Parses numbers and exponents.

use super::error::{Fault, quote};
use super::expression::{Exponent, Operand};
use super::parser::{Parser, at};
use super::token::{Dialect, Kind};
use crate::system::ring::RingError;
use rug::{Integer, Rational};

impl Parser<'_> {
    pub fn number(&mut self) -> Result<Rational, Fault> {
        let token = self.lexer.advance()?;
        let integer =
            |digits: &str| Integer::from_str_radix(digits, 10).map_err(|e| token.fault(e));
        if token.kind == Kind::Integer {
            self.integer_end = token.end();
            let value =
                token.small_value().map_or_else(|| integer(token.text), |x| Ok(x.into()))?;
            return self.rewriter.ring.number(value.into()).map_err(at(token));
        }
        let (mantissa, exponent) = token.text.split_once(['e', 'E']).unwrap_or((token.text, "0"));
        let suffix = &token.text[mantissa.len()..];
        let name = suffix.split(['+', '-', '−']).next().unwrap_or_default();
        if mantissa != "1" && !mantissa.contains('.') {
            self.scope.refuse_if_bound(name, || {
                let (product, number) =
                    (format!("{mantissa}*{suffix}"), format!("{mantissa}.0{suffix}"));
                let (name, product, number) = (quote(name), quote(&product), quote(&number));
                token.fault(format!(
                    "ambiguous, as {name} is a variable: write the product {product} or the \
                     number {number}"
                ))
            })?;
        }
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent: i32 =
            exponent.replace('−', "-").parse().map_err(|_| token.fault(RingError::Power))?;
        let shift = i64::from(exponent) - fraction.len() as i64;
        let digits = integer(&[whole, fraction].concat())?;
        self.rewriter.ring.decimal(digits, shift, mantissa.len()).map_err(at(token))
    }

    /// The exponent that follows, if one does.
    pub fn exponent(&mut self) -> Result<Option<Exponent>, Fault> {
        if self.lexer.current.kind != Kind::Superscript && !self.lexer.accept(Kind::Power)? {
            return Ok(None);
        }
        let start = self.lexer;
        match self.whole_exponent() {
            // Over a prime field the parser reduces what it reads, and an exponent must not be.
            Err(_) if start.dialect != Dialect::Msolve && self.rewriter.characteristic() == 0 => {
                self.lexer = start;
                self.rational_exponent().map(Some)
            }
            whole => whole.map(Some),
        }
    }

    fn whole_exponent(&mut self) -> Result<Exponent, Fault> {
        const EXPECTED: &str = "a whole number as the exponent";
        let (mut open, mut is_negative) = (None, false);
        if self.lexer.previous.kind == Kind::Power {
            if self.lexer.current.kind == Kind::Open {
                open = Some(self.lexer.advance()?);
            }
            is_negative = self.signs()?;
            if self.lexer.current.kind != Kind::Integer {
                return Err(self.lexer.current.unexpected(EXPECTED));
            }
        }
        let token = self.lexer.advance()?;
        if let Some(open) = open {
            if !open.is_closed_by(&self.lexer.current) {
                return Err(self.lexer.current.unexpected(&format!("`)` after {EXPECTED}")));
            }
            self.lexer.advance()?;
        }
        let numerator = token.small_value().ok_or_else(|| token.fault(TOO_LARGE))?;
        Ok(Exponent { is_negative, numerator, denominator: 1 })
    }

    fn rational_exponent(&mut self) -> Result<Exponent, Fault> {
        let (is_negated, token) = (self.signs()?, self.lexer.current);
        let Operand::Number(x) = self.operand()? else {
            return Err(token.fault(
                "this is not algebraic: an exponent must be a rational number, or a name that \
                 --set gives one",
            ));
        };
        let parts = x.numer().as_abs().to_u64().zip(x.denom().to_u64());
        let (numerator, denominator) = parts.ok_or_else(|| token.fault(TOO_LARGE))?;
        Ok(Exponent { is_negative: is_negated != x.is_negative(), numerator, denominator })
    }
}

const TOO_LARGE: &str = "the exponent is too large";
