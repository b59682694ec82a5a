//! Splits a text into tokens, one at a time.

use super::blanks;
use super::error::Fault;
use super::text::is_line_end;
use super::token::{Dialect, Kind, SUPERSCRIPTS, Token};
use std::ops::Range;

/// The modules whose names may stand before a function, as in `sp.sqrt`.
const MODULES: [&str; 9] = [
    "sympy.",
    "sp.",
    "sym.",
    "sy.",
    "Symbolics.",
    "math.",
    "Groebner:-",
    "RootFinding:-",
    "SolveTools:-",
];

/// The signs that every dialect but msolve's has. None stands after a shorter one that it starts
/// with.
const SIGNS: [(&str, Kind); 31] = [
    ("//", Kind::Divide),
    ("√", Kind::Radical),
    ("[", Kind::Open),
    ("{", Kind::Open),
    ("]", Kind::Close),
    ("}", Kind::Close),
    ("~", Kind::Equals),
    ("!=", Kind::Unequal),
    ("<>", Kind::Unequal),
    ("≠", Kind::Unequal),
    ("<=", Kind::Less),
    ("<", Kind::Less),
    ("≤", Kind::Less),
    ("⩽", Kind::Less),
    (">=", Kind::Greater),
    (">", Kind::Greater),
    ("≥", Kind::Greater),
    ("⩾", Kind::Greater),
    ("&&", Kind::Separator),
    ("&", Kind::Separator),
    ("∧", Kind::Separator),
    (":=", Kind::Define),
    (":", Kind::Mark),
    ("..", Kind::Mark),
    ("@", Kind::Mark),
    ("->", Kind::Mark),
    ("=>", Kind::Mark),
    ("||", Kind::Mark),
    ("|", Kind::Mark),
    ("∨", Kind::Mark),
    ("$", Kind::Mark),
];

/// A copy looks ahead without moving the original.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    /// The text from its start, so that offsets are the file's, to the end of the part that is read.
    pub text: &'a str,
    pub dialect: Dialect,
    pub current: Token<'a>,
    /// The token before the current one. At the start it is an empty `End`.
    pub previous: Token<'a>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Result<Self, Fault> {
        Self::over(text, 0..text.len(), dialect)
    }

    /// Reads only a part of the text.
    pub fn over(text: &'a str, part: Range<usize>, dialect: Dialect) -> Result<Self, Fault> {
        let start = Token { kind: Kind::End, text: "", offset: part.start, starts_line: true };
        let mut lexer = Self { text: &text[..part.end], dialect, current: start, previous: start };
        lexer.advance()?;
        Ok(lexer)
    }

    /// Returns the current token, and moves to the next.
    pub fn advance(&mut self) -> Result<Token<'a>, Fault> {
        let next = self.scan()?;
        self.previous = std::mem::replace(&mut self.current, next);
        Ok(self.previous)
    }

    /// Skips the current token if it is of this kind, and tells whether it did.
    pub fn accept(&mut self, kind: Kind) -> Result<bool, Fault> {
        Ok(self.current.kind == kind && self.advance().map(|_| true)?)
    }

    /// The token after the current one.
    pub fn peek(&self) -> Result<Token<'a>, Fault> {
        self.scan()
    }

    /// Whether nothing stands between the current token and the one before.
    pub fn is_tight(&self) -> bool {
        self.previous.end() == self.current.offset
    }

    /// The `End` token stands right after the last real one.
    fn scan(&self) -> Result<Token<'a>, Fault> {
        let (mut offset, starts_line) = blanks::skip(self.text, &self.current, self.dialect)?;
        if self.dialect == Dialect::Pasted {
            let has_function = |module: &&str| {
                let after = self.text[offset..].strip_prefix(*module);
                after.is_some_and(|after| after.starts_with(char::is_alphabetic))
            };
            offset += MODULES.into_iter().find(has_function).map_or(0, str::len);
        }
        let rest = &self.text[offset..];
        let Some(c) = rest.chars().next() else {
            let offset = self.current.end();
            return Ok(Token { kind: Kind::End, text: "", offset, starts_line: true });
        };
        let found = match self.dialect {
            Dialect::Msolve => classify(c, rest),
            Dialect::Explicit | Dialect::Bertini => sign(rest).or_else(|| classify(c, rest)),
            Dialect::Pasted => sign(rest).or_else(|| classify_pasted(c, rest)),
        };
        let (kind, length) = found.ok_or_else(|| Fault::new(offset, stray(c)))?;
        Ok(Token { kind, text: &rest[..length], offset, starts_line })
    }
}

fn sign(rest: &str) -> Option<(Kind, usize)> {
    // Nearly all tokens of a long file leave here.
    if let [b'0'..=b'9' | b'a'..=b'z' | b'*' | b'+' | b'^', ..] = rest.as_bytes() {
        return None;
    }
    SIGNS.iter().find(|(text, _)| rest.starts_with(text)).map(|&(text, kind)| (kind, text.len()))
}

fn classify_pasted(c: char, rest: &str) -> Option<(Kind, usize)> {
    Some(match classify(c, rest) {
        // A range such as `1..3` has no decimal point.
        Some((Kind::Decimal, length))
            if rest[..length].ends_with('.') && rest[length..].starts_with('.') =>
        {
            (Kind::Integer, length - 1)
        }
        Some((Kind::Name, length)) => match &rest[..length] {
            // Maple names a function of a package in brackets.
            "Groebner" | "RootFinding" if rest[length..].starts_with('[') => {
                (Kind::Mark, 1 + rest.bytes().take(40).position(|byte| byte == b']')?)
            }
            "and" => (Kind::Separator, length),
            "or" | "not" | "mod" | "for" | "if" => (Kind::Mark, length),
            "ideal" if rest[length..].trim_start_matches(' ').starts_with('<') => {
                let bar = rest.bytes().take(80).position(|byte| byte == b'|');
                bar.map_or((Kind::Name, length), |bar| (Kind::Open, bar + 1))
            }
            _ => (Kind::Name, name(rest, ", ")),
        },
        Some(found) => found,
        None if c == '.' => (Kind::Mark, 1),
        None if c == '\'' || c == '"' => {
            let length = rest[1..].find(|next| next == c || is_line_end(next))?;
            rest[1 + length..].starts_with(c).then_some((Kind::Quoted, length + 2))?
        }
        None => return None,
    })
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
        _ if c.is_alphabetic() || c == '_' => return Some((Kind::Name, name(rest, ","))),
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

/// The length of a name, with its indices as in `x[1,2]`, between which `separators` may stand.
fn name(text: &str, separators: &str) -> usize {
    let inside = |c: char| c.is_alphabetic() || matches!(c, '0'..='9' | '_' | '₀'..='₉');
    let mut rest = text.trim_start_matches(inside);
    while let Some(indices) = rest.strip_prefix('[') {
        let closing =
            indices.trim_start_matches(|c: char| c.is_ascii_digit() || separators.contains(c));
        let Some(after) = closing.strip_prefix(']') else { break };
        rest = after;
    }
    text.len() - rest.len()
}

fn stray(c: char) -> String {
    match c {
        char::REPLACEMENT_CHARACTER => "this is not UTF-8 or UTF-16 text: save it as UTF-8".into(),
        '<' | '>' | '≤' | '≥' | '≠' => {
            format!("unexpected `{c}`: only equations can stand here")
        }
        _ if c.is_ascii_graphic() => format!("unexpected character `{c}`"),
        _ => format!("unexpected character U+{:04X}", u32::from(c)),
    }
}
