//! Splits a text into tokens, one at a time.

use super::error::{Fault, quote};
use super::text::is_line_end;

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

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
    Open,
    Close,
    Equals,
    /// A comma or a semicolon.
    Separator,
    End,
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

pub(super) struct Lexer<'a> {
    pub text: &'a str,
    pub current: Token<'a>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        Ok(Self { text, current: scan(text, 0)? })
    }

    /// Returns the current token, and moves to the next.
    pub fn advance(&mut self) -> Result<Token<'a>, Fault> {
        let next = scan(self.text, self.current.end())?;
        Ok(std::mem::replace(&mut self.current, next))
    }

    /// Skips the current token if it is of this kind, and tells whether it did.
    pub fn accept(&mut self, kind: Kind) -> Result<bool, Fault> {
        Ok(self.current.kind == kind && self.advance().map(|_| true)?)
    }
}

/// The first token from `start` on. The `End` token stands right after the last real one.
fn scan(text: &str, start: usize) -> Result<Token<'_>, Fault> {
    let (mut rest, mut starts_line) = (&text[start..], false);
    while let Some(c) = rest.chars().next() {
        if c == '#' {
            rest = rest.trim_start_matches(|c| !is_line_end(c));
        } else if is_blank(c) || c == '\\' && rest[1..].starts_with(is_line_end) {
            starts_line |= is_line_end(c);
            rest = &rest[c.len_utf8()..];
        } else {
            let offset = text.len() - rest.len();
            let (kind, length) = classify(c, rest).ok_or_else(|| Fault::new(offset, stray(c)))?;
            return Ok(Token { kind, text: &rest[..length], offset, starts_line });
        }
    }
    Ok(Token { kind: Kind::End, text: "", offset: start, starts_line: true })
}

/// Whether `c` is white space, an invisible character from pasting, or the end-of-file mark of DOS.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{1a}')
}

/// The kind and length of the token that `rest` starts with; `c` is its first character.
fn classify(c: char, rest: &str) -> Option<(Kind, usize)> {
    let kind = match c {
        '0'..='9' => return Some(number(rest.as_bytes())),
        '.' if digits(&rest.as_bytes()[1..]) > 0 => return Some(number(rest.as_bytes())),
        '*' if rest.starts_with("**") => return Some((Kind::Power, 2)),
        '=' if rest.starts_with("==") => return Some((Kind::Equals, 2)),
        '+' => Kind::Plus,
        '-' | '\u{2212}' | '\u{2010}'..='\u{2013}' => Kind::Minus,
        '*' | '×' | '·' | '⋅' | '∗' => Kind::Times,
        '/' | '÷' | '\u{2044}' | '\u{2215}' => Kind::Divide,
        '^' => Kind::Power,
        '(' => Kind::Open,
        ')' => Kind::Close,
        '=' => Kind::Equals,
        ',' | ';' => Kind::Separator,
        _ if c.is_alphabetic() || c == '_' => return Some((Kind::Name, name(rest))),
        _ if SUPERSCRIPTS.contains(&c) => {
            let length = rest.len() - rest.trim_start_matches(SUPERSCRIPTS).len();
            return Some((Kind::Superscript, length));
        }
        _ => return None,
    };
    Some((kind, c.len_utf8()))
}

fn digits(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|byte| byte.is_ascii_digit()).count()
}

fn number(bytes: &[u8]) -> (Kind, usize) {
    let whole = digits(bytes);
    let mut length = whole;
    if bytes.get(length) == Some(&b'.') {
        length += 1 + digits(&bytes[length + 1..]);
    }
    let mark = match bytes[length..] {
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => 2,
        // These three bytes are the Unicode minus sign.
        [b'e' | b'E', 0xe2, 0x88, 0x92, b'0'..=b'9', ..] => 4,
        [b'e' | b'E', b'0'..=b'9', ..] => 1,
        _ => 0,
    };
    length += mark + digits(&bytes[length + mark..]);
    (if length == whole { Kind::Integer } else { Kind::Decimal }, length)
}

/// The length of a name, with its indices as in `x[1,2]`.
fn name(text: &str) -> usize {
    let inside = |c: char| c.is_alphabetic() || matches!(c, '0'..='9' | '_' | '₀'..='₉');
    let mut rest = text.trim_start_matches(inside);
    while let Some(indices) = rest.strip_prefix('[') {
        let closing = indices.trim_start_matches(|c| matches!(c, '0'..='9' | ','));
        let Some(after) = closing.strip_prefix(']') else { break };
        rest = after;
    }
    text.len() - rest.len()
}

fn stray(c: char) -> String {
    match c {
        char::REPLACEMENT_CHARACTER => "this is not UTF-8 or UTF-16 text: save it as UTF-8".into(),
        '<' | '>' | '≤' | '≥' | '≠' => {
            format!("unexpected `{c}`: only equations can be solved")
        }
        _ if c.is_ascii_graphic() => format!("unexpected character `{c}`"),
        _ => format!("unexpected character U+{:04X}", u32::from(c)),
    }
}
