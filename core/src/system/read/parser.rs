//! The state of parsing, and the relations that a system consists of.
//!
//! ```text
//! list     = relation {separator relation} [separator]
//! relation = sum [("=" | "!=") sum] | sum order sum {order sum} | "Eq(" sum "," sum ")"
//! ```

use super::error::{Fault, quote};
use super::lexer::Lexer;
use super::scope::Scope;
use super::token::{Dialect, Kind, Token};
use crate::system::rewrite::{Fraction, FractionSum, Relation, Rewriter};
use std::ops::Range;

/// This limit on nested parentheses and definitions bounds the parser's recursion.
const MAX_NESTING: usize = 500;

/// A level of nesting takes about 10 kB of stack without optimization, so the deepest would overflow
/// a thread's. The parser moves to a new stack when less than this is left, which also serves GMP.
const STACK_RESERVE: usize = 256 << 10;

pub(super) const DECIMAL_COMMA: &str = "a comma between digits is ambiguous: write numbers as in \
    1234.5, or put a space after a comma that ends a polynomial";

/// The relations of SymPy and Mathematica as functions, each with the sign that it stands for.
const NAMED_RELATIONS: [(&str, Kind, &str); 8] = [
    ("Eq", Kind::Equals, "="),
    ("Equal", Kind::Equals, "="),
    ("Ne", Kind::Unequal, "!="),
    ("Unequal", Kind::Unequal, "!="),
    ("Lt", Kind::Less, "<"),
    ("Le", Kind::Less, "<="),
    ("Gt", Kind::Greater, ">"),
    ("Ge", Kind::Greater, ">="),
];

/// Expands what it reads at once, so that it keeps no tree of a long text.
pub(super) struct Parser<'a> {
    pub lexer: Lexer<'a>,
    /// The whole file, of which the lexer may read a part.
    pub text: &'a str,
    pub scope: Scope<'a>,
    pub rewriter: Rewriter,
    pub nesting: usize,
    /// The offset at which the last integer ended, exponents aside. A comma there may be decimal.
    pub integer_end: usize,
}

/// Places an error at a token.
pub(super) fn at<E: ToString>(token: Token) -> impl Fn(E) -> Fault {
    move |error| token.fault(error)
}

pub(super) fn is_named_relation(name: &str) -> bool {
    NAMED_RELATIONS.iter().any(|named| named.0 == name)
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, dialect: Dialect, characteristic: u64) -> Result<Self, Fault> {
        let (lexer, rewriter) = (Lexer::over(text, 0..0, dialect)?, Rewriter::new(characteristic));
        Ok(Self { lexer, text, scope: Scope::default(), rewriter, nesting: 0, integer_end: 0 })
    }

    /// Goes on in another part of the file.
    pub fn seek(&mut self, part: Range<usize>) -> Result<(), Fault> {
        self.lexer = Lexer::over(self.text, part, self.lexer.dialect)?;
        Ok(())
    }

    /// Reads a part that holds exactly one relation.
    pub fn only_one(&mut self, part: Range<usize>) -> Result<(), Fault> {
        self.seek(part)?;
        self.relation()?;
        self.require_end()
    }

    pub fn require_end(&self) -> Result<(), Fault> {
        match self.lexer.current.kind {
            Kind::End => Ok(()),
            Kind::Separator => Err(self.lexer.current.unexpected("only one polynomial")),
            _ => Err(self.misplaced()),
        }
    }

    /// Reads a part that holds relations with a separator between each two.
    pub fn list(&mut self, part: Range<usize>) -> Result<(), Fault> {
        self.seek(part)?;
        let mut was_number = self.relation()?;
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
            let between_digits = self.integer_end == separator.offset
                && separator.text == ","
                && self.text[separator.end()..].starts_with(|c: char| c.is_ascii_digit());
            let is_number = self.relation()?;
            by_lines |= next.starts_line || separator.text == ";";
            doubtful = doubtful.or(between_digits.then_some(separator));
            let has_number = between_digits && (was_number || is_number);
            if let Some(comma) = doubtful.filter(|_| by_lines || has_number) {
                return Err(comma.fault(DECIMAL_COMMA));
            }
            was_number = is_number;
        }
        Ok(())
    }

    /// The error for a token that cannot follow a complete sum.
    pub fn misplaced(&self) -> Fault {
        let token = self.lexer.current;
        let shown = quote(token.text);
        token.fault(match token.kind {
            kind if kind.starts_operand() && token.starts_line && self.nesting == 0 => {
                format!("a comma or an operator is missing before {shown}")
            }
            kind if kind.starts_operand() => {
                format!("an operator is missing before {shown}: write products with `*`")
            }
            Kind::Power | Kind::Superscript => "a power of a power needs parentheses".into(),
            Kind::Close => "this parenthesis was never opened".into(),
            Kind::Equals if self.nesting == 0 => "a second `=`: is a comma missing?".into(),
            kind if kind.is_relation() && self.nesting == 0 => {
                format!("{shown} does not continue the relation before it: is a comma missing?")
            }
            Kind::Mark if matches!(token.text, "||" | "|" | "∨" | "or") => {
                "alternatives cannot be solved together: solve each, or multiply the equations"
                    .into()
            }
            _ => format!("unexpected {shown}"),
        })
    }

    /// Reads something nested, which starts at `token`.
    pub fn nested<T>(
        &mut self,
        token: Token,
        read: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.nesting == MAX_NESTING {
            let message = format!("too many nested parentheses: the limit is {MAX_NESTING}");
            return Err(token.fault(message));
        }
        self.nesting += 1;
        let value = stacker::maybe_grow(STACK_RESERVE, 16 * STACK_RESERVE, || read(self))?;
        self.nesting -= 1;
        Ok(value)
    }

    /// Reads a relation, and tells whether it is an equation without a variable.
    fn relation(&mut self) -> Result<bool, Fault> {
        let start = self.lexer.current;
        if let Some(&(_, kind, text)) = NAMED_RELATIONS.iter().find(|named| named.0 == start.text)
            && self.lexer.dialect != Dialect::Msolve
            && !self.scope.is_bound(start.text)
            && self.lexer.peek()?.kind == Kind::Open
        {
            self.lexer.advance()?;
            let [left, right] = self.arguments()?;
            return self.compare(&left, Token { kind, text, ..start }, &right).map(|()| false);
        }
        let mut terms = FractionSum::default();
        self.sum(false, &mut terms)?;
        let first = self.lexer.current;
        if !matches!(first.kind, Kind::Less | Kind::Greater | Kind::Unequal) {
            if self.lexer.accept(Kind::Equals)? {
                self.sum(true, &mut terms)?;
            }
            let difference = self.rewriter.total(terms).map_err(at(start))?;
            let is_number = difference.as_number().is_some();
            self.rewriter.require(difference, Relation::Zero).map_err(at(start))?;
            return Ok(is_number);
        }
        let mut left = self.rewriter.total(terms).map_err(at(start))?;
        loop {
            let (sign, right) = (self.lexer.advance()?, self.value()?);
            self.compare(&left, sign, &right)?;
            if self.lexer.current.kind != first.kind || first.kind == Kind::Unequal {
                return Ok(false);
            }
            left = right;
        }
    }

    fn compare(&mut self, left: &Fraction, sign: Token, right: &Fraction) -> Result<(), Fault> {
        let (greater, less) = if sign.kind == Kind::Less { (right, left) } else { (left, right) };
        let relation = match sign.kind {
            Kind::Equals => Relation::Zero,
            Kind::Unequal => Relation::Nonzero,
            _ if matches!(sign.text, "<" | ">") => Relation::Positive,
            _ => Relation::Nonnegative,
        };
        let difference = self.rewriter.add(greater, less, -1).map_err(at(sign))?;
        self.rewriter.require(difference, relation).map_err(at(sign))
    }
}
