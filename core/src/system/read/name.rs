//! Parses a name: an unknown, a defined value, a constant or a call.

use super::error::{Fault, quote};
use super::expression::Operand;
use super::function::Function;
use super::parser::{Parser, at};
use super::scope::{Binding, no_function};
use super::token::{Dialect, Kind, Token};
use std::borrow::Cow;
use std::ops::Range;

/// The name without the spaces that its indices may have.
pub(super) fn normalized(name: &str) -> Cow<'_, str> {
    if name.ends_with(']') && name.contains(' ') {
        name.replace(' ', "").into()
    } else {
        name.into()
    }
}

impl<'a> Parser<'a> {
    /// Makes `name` an unknown.
    pub fn declare(&mut self, name: Cow<'a, str>, offset: usize) -> Result<u16, Fault> {
        let variable = self.rewriter.unknown(&name).map_err(|error| Fault::new(offset, error))?;
        self.scope.unknowns.push((name.to_string(), variable));
        self.scope.bindings.insert(name, Binding::Unknown(variable));
        Ok(variable)
    }

    pub fn name(&mut self) -> Result<Operand, Fault> {
        let token = self.lexer.current;
        let mut name = normalized(token.text);
        if self.lexer.dialect != Dialect::Msolve && !self.scope.is_bound(&name) {
            if let Some(operand) = self.built_in(token)? {
                return Ok(operand);
            }
            name = self.indexed_in_parentheses(token)?.unwrap_or(name);
        }
        self.lexer.advance()?;
        let binding = self.scope.bindings.get(&name).cloned();
        if self.lexer.dialect == Dialect::Pasted {
            self.note_caller(&name, token, binding.is_some())?;
        }
        let value = match binding {
            Some(Binding::Unknown(index)) => return Ok(self.occurrence(index, token)),
            Some(Binding::Value(value)) => return self.paid(value, token),
            Some(Binding::Setting(value)) => value,
            Some(Binding::Text(part)) => self.definition(&name, part, token)?,
            Some(Binding::Pending) => {
                return Err(token.fault(format!("{} is defined by itself", quote(&name))));
            }
            Some(Binding::Reserved) | None if !self.scope.is_open => return self.undeclared(token),
            Some(Binding::Reserved) | None => {
                let index = self.declare(name, token.offset)?;
                return Ok(self.occurrence(index, token));
            }
        };
        self.scope.bindings.insert(name, Binding::Value(value.clone()));
        Ok(value)
    }

    fn occurrence(&mut self, index: u16, token: Token) -> Operand {
        self.scope.first_places.entry(index).or_insert(token.offset);
        Operand::Variable { index, exponent: 1 }
    }

    /// Charges the copy of a defined value to the budget.
    fn paid(&mut self, value: Operand, token: Token) -> Result<Operand, Fault> {
        if let Operand::Fraction(f) = &value {
            self.rewriter.ring.spend_on_terms(f.numerator.term_count(), 0).map_err(at(token))?;
        }
        Ok(value)
    }

    /// Reads a call or a constant, if the current token, a name that is not bound, starts one.
    fn built_in(&mut self, token: Token<'a>) -> Result<Option<Operand>, Fault> {
        // The lexer takes `Sqrt[2]` for a name with an index.
        let stem = Token { text: token.text.split('[').next().unwrap_or_default(), ..token };
        let mut ahead = self.lexer;
        ahead.current = stem;
        ahead.advance()?;
        let is_call = ahead.current.kind == Kind::Open;
        let function = match Function::named(stem.text) {
            // SymPy's `S(1)/2` is no product with an unknown S.
            None if stem.text == "S" && is_call && self.is_integer_in_parentheses()? => {
                Function::Identity
            }
            // Words such as `root` and `sign` also name unknowns.
            Some(Function::IndexedRoot | Function::Quotient | Function::Identity) if !is_call => {
                return Ok(None);
            }
            Some(function) => function,
            None => return self.constant(token),
        };
        self.lexer = ahead;
        self.call(function, stem).map(Some)
    }

    fn constant(&mut self, token: Token) -> Result<Option<Operand>, Fault> {
        let value = match token.text {
            "I" | "im" | "ⅈ" => self.rewriter.imaginary_unit().map_err(at(token))?.into(),
            "i" if self.scope.has_small_i => {
                self.rewriter.imaginary_unit().map_err(at(token))?.into()
            }
            "pi" | "Pi" | "π" => {
                let index =
                    self.scope.pi.map_or_else(|| self.rewriter.pi(), Ok).map_err(at(token))?;
                self.scope.pi = Some(index);
                self.occurrence(index, token)
            }
            _ => return Ok(None),
        };
        self.lexer.advance()?;
        Ok(Some(value))
    }

    /// Whether an integer in parentheses follows the current token.
    fn is_integer_in_parentheses(&self) -> Result<bool, Fault> {
        let mut ahead = self.lexer;
        ahead.advance()?;
        Ok(ahead.advance()?.text == "("
            && ahead.accept(Kind::Integer)?
            && ahead.current.text == ")")
    }

    /// Reads Singular's `x(1)` up to its last token, if `x[1]` is bound, and gives that name.
    fn indexed_in_parentheses(&mut self, token: Token) -> Result<Option<Cow<'a, str>>, Fault> {
        if !self.scope.has_short_monomials || !self.is_integer_in_parentheses()? {
            return Ok(None);
        }
        let mut ahead = self.lexer;
        ahead.advance()?;
        ahead.advance()?;
        let name = format!("{}[{}]", token.text, ahead.advance()?.text);
        Ok(self.scope.is_bound(&name).then(|| {
            self.lexer = ahead;
            name.into()
        }))
    }

    /// `x(y+1)` is a product if x is known as a value. `x(1)` and `x(t)` look too much like calls.
    fn note_caller(&mut self, name: &str, token: Token, is_bound: bool) -> Result<(), Fault> {
        if self.lexer.current.text != "(" || !self.lexer.is_tight() {
            self.scope.callers.remove(name);
            return Ok(());
        }
        let mut ahead = self.lexer;
        ahead.advance()?;
        ahead.advance()?;
        if matches!(ahead.current.kind, Kind::Close | Kind::Separator) {
            return Err(token.fault(no_function(name)));
        }
        if !is_bound {
            self.scope.callers.insert(name.into(), token.offset);
        }
        Ok(())
    }

    fn definition(
        &mut self,
        name: &str,
        part: Range<usize>,
        token: Token,
    ) -> Result<Operand, Fault> {
        self.scope.bindings.insert(name.to_owned().into(), Binding::Pending);
        let (resumed, integer_end) = (self.lexer, self.integer_end);
        let value =
            self.nested(token, |parser| {
                parser.seek(part)?;
                let value = parser.value()?;
                match parser.lexer.current.kind {
                    kind if kind.is_relation() || kind == Kind::Separator => Err(token
                        .fault(format!("{} stands for equations, and has no value", quote(name)))),
                    _ => parser.require_end().map(|()| value),
                }
            })?;
        (self.lexer, self.integer_end) = (resumed, integer_end);
        Ok(value.into())
    }

    /// The value of a name that a closed scope does not have.
    fn undeclared(&mut self, token: Token) -> Result<Operand, Fault> {
        let shown = quote(token.text);
        if self.scope.has_short_monomials
            && let Some(monomial) = self.short_monomial(token)?
        {
            return Ok(monomial);
        }
        Err(token.fault(match self.lexer.dialect {
            Dialect::Msolve => format!("{shown} is not among the declared variables"),
            _ if self.lexer.current.kind == Kind::Open => no_function(token.text),
            _ => format!(
                "{shown} is not among the declared variables: declare it, or give it a value with \
                 --set NAME=VALUE"
            ),
        }))
    }

    /// Reads a name such as `x2y`, whose letters are bound and whose digits are exponents.
    fn short_monomial(&mut self, token: Token) -> Result<Option<Operand>, Fault> {
        if matches!(self.lexer.current.kind, Kind::Power | Kind::Superscript) {
            return Err(token.fault("a power of a short monomial is ambiguous: write it with `*`"));
        }
        let (mut rest, mut product) = (token.text, self.rewriter.constant(1).map_err(at(token))?);
        while let Some(letter) = rest.chars().next() {
            let (letter, after) = rest.split_at(letter.len_utf8());
            rest = after.trim_start_matches(|c: char| c.is_ascii_digit());
            let digits = &after[..after.len() - rest.len()];
            let base = match self.scope.bindings.get(letter) {
                Some(&Binding::Unknown(index)) => self.occurrence(index, token),
                Some(Binding::Setting(value)) => value.clone(),
                _ => return Ok(None),
            };
            let exponent = if digits.is_empty() { 1 } else { digits.parse().unwrap_or(u64::MAX) };
            let base = self.fraction(base, token)?;
            let power = self.rewriter.power(&base, exponent).map_err(at(token))?;
            product = self.rewriter.multiply(&product, &power).map_err(at(token))?;
        }
        Ok(Some(product.into()))
    }
}
