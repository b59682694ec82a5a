//! Functions: roots, trigonometric ones, and those that are refused as not algebraic.

use super::error::{Fault, quote};
use super::expression::Operand;
use super::parser::{Parser, at};
use super::token::{Kind, Token, is_among};
use crate::system::rewrite::Trigonometric;

/// Names are compared in lower case, so that they serve Mathematica too.
const NOT_ALGEBRAIC: &str = "exp log ln log2 log10 sinh cosh tanh coth asin acos atan atan2 \
    arcsin arccos arctan asinh acosh atanh abs sign floor ceil ceiling erf lambertw factorial conj \
    conjugate diff";

#[derive(Clone, Copy)]
pub(super) enum Function {
    /// The root of this index.
    Root(u64),
    /// The root whose index is the second argument.
    IndexedRoot,
    Trigonometric(Trigonometric),
    /// SymPy's `Rational(1, 2)`.
    Quotient,
    /// A function such as `expand`, which leaves the value as it is.
    Identity,
    NotAlgebraic,
}

impl Function {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_str() {
            "sqrt" => Self::Root(2),
            "cbrt" | "cuberoot" => Self::Root(3),
            "root" | "surd" | "nthroot" => Self::IndexedRoot,
            "sin" => Self::Trigonometric(Trigonometric::Sine),
            "cos" => Self::Trigonometric(Trigonometric::Cosine),
            "tan" => Self::Trigonometric(Trigonometric::Tangent),
            "cot" => Self::Trigonometric(Trigonometric::Cotangent),
            "sec" => Self::Trigonometric(Trigonometric::Secant),
            "csc" => Self::Trigonometric(Trigonometric::Cosecant),
            "rational" => Self::Quotient,
            "expand" | "integer" | "big" => Self::Identity,
            lower if is_among(NOT_ALGEBRAIC, lower) => Self::NotAlgebraic,
            _ => return None,
        })
    }
}

impl Parser<'_> {
    /// Reads the arguments of the function that `name` stands for, and applies it.
    pub fn call(&mut self, function: Function, name: Token) -> Result<Operand, Fault> {
        let shown = quote(name.text);
        if self.lexer.current.kind != Kind::Open {
            return Err(name.fault(format!(
                "{shown} is a function, and needs its argument in parentheses; for an unknown of \
                 that name, declare it with --variables"
            )));
        }
        let value = match function {
            Function::NotAlgebraic => {
                return Err(name.fault(format!(
                    "{shown} is not algebraic: only polynomials, quotients, roots, and sin, cos \
                     and tan of angles can be solved"
                )));
            }
            Function::Identity => self.arguments().map(|[f]| Ok(f))?,
            Function::Root(index) => {
                let [radicand] = self.arguments()?;
                self.rewriter.root(&radicand, index)
            }
            Function::IndexedRoot => {
                let [radicand, index] = self.arguments()?;
                let index = index.as_number().filter(|n| n.is_integer() && *n > 0);
                let index = index.and_then(|n| n.numer().to_u64());
                let index =
                    index.ok_or_else(|| name.fault("a root needs a positive whole index"))?;
                self.rewriter.root(&radicand, index)
            }
            Function::Trigonometric(function) => {
                let [angle] = self.arguments()?;
                self.rewriter.trigonometric(function, &angle)
            }
            Function::Quotient => {
                let [numerator, denominator] = self.arguments()?;
                let reciprocal = self.rewriter.reciprocal(&denominator);
                reciprocal.and_then(|reciprocal| self.rewriter.multiply(&numerator, &reciprocal))
            }
        };
        value.map(Operand::from).map_err(at(name))
    }
}
