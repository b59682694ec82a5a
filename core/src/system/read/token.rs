//! Tokens, and the dialects that decide which of them exist.

use super::error::{Fault, quote};

pub(super) const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    /// Polynomials and equations alone.
    Msolve,
    /// Also denominators, conditions and functions. Every product has its `*`.
    Explicit,
    /// The same, with comments after `%`.
    Bertini,
    /// Also products without `*`, and the comments and prompts of other programs.
    Pasted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Integer,
    /// A number with a point or an exponent.
    Decimal,
    Superscript,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    /// The sign `√`.
    Radical,
    /// A parenthesis, a bracket or a brace, or the `ideal<R|` of Magma.
    Open,
    Close,
    Equals,
    Unequal,
    Less,
    Greater,
    /// A comma, a semicolon or a conjunction.
    Separator,
    /// The sign `:=`.
    Define,
    /// A string with its quotes.
    Quoted,
    /// Other punctuation, which only declarations and calls can hold.
    Mark,
    End,
}

impl Kind {
    pub fn is_relation(self) -> bool {
        matches!(self, Self::Equals | Self::Unequal | Self::Less | Self::Greater)
    }

    pub fn starts_operand(self) -> bool {
        use Kind::*;
        matches!(self, Name | Integer | Decimal | Open | Radical | Quoted)
    }

    pub fn ends_operand(self) -> bool {
        use Kind::*;
        matches!(self, Name | Integer | Decimal | Close | Superscript | Quoted)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub offset: usize,
    pub starts_line: bool,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.offset + self.text.len()
    }

    /// Whether this token opens a bracket that `other` closes.
    pub fn is_closed_by(&self, other: &Token) -> bool {
        let pair = (self.text, other.text);
        matches!(pair, ("(", ")") | ("[", "]") | ("{", "}"))
            || self.text.ends_with('|') && other.text == ">"
    }

    pub fn fault(&self, message: impl ToString) -> Fault {
        Fault::new(self.offset, message)
    }

    pub fn unexpected(&self, expected: &str) -> Fault {
        let found = if self.kind == Kind::End { "the end".into() } else { quote(self.text) };
        self.fault(format!("expected {expected}, found {found}"))
    }

    /// The value of an integer or a superscript, or `None` if it is 2^64 or more.
    pub fn small_value(&self) -> Option<u64> {
        self.text.chars().try_fold(0u64, |value, c| {
            let superscript = || SUPERSCRIPTS.iter().position(|&s| s == c).map(|d| d as u32);
            value.checked_mul(10)?.checked_add(c.to_digit(10).or_else(superscript)?.into())
        })
    }
}

/// Whether `word` is one of `words`, which have a space between each two.
pub(super) fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}
