//! Skips what lies between tokens: white space, comments and the prompts of other programs.

use super::error::Fault;
use super::text::is_line_end;
use super::token::{Dialect, Kind, Token};

const PROMPTS: [&str; 5] = [">>>", "sage:", "julia>", "....:", "...:"];

/// The comments of Mathematica, and of Magma and Singular.
const ENCLOSED_COMMENTS: [(&str, &str); 2] = [("(*", "*)"), ("/*", "*/")];

/// Whether `c` is white space, an invisible character from pasting, or the end-of-file mark of DOS.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{1a}')
}

/// The offset of the token after `previous`, and whether a line ends between them.
pub(super) fn skip(text: &str, previous: &Token, dialect: Dialect) -> Result<(usize, bool), Fault> {
    let (mut rest, mut starts_line) = (&text[previous.end()..], false);
    while let Some(c) = rest.chars().next() {
        let offset = text.len() - rest.len();
        let length = if c == '#' || c == '%' && dialect == Dialect::Bertini {
            line_length(rest)
        } else if is_blank(c) {
            starts_line |= is_line_end(c);
            c.len_utf8()
        } else if c == '\\' && rest[1..].starts_with(is_line_end) {
            // In a program the backslash joins two lines.
            let joined =
                rest[1..].strip_prefix("\r\n").or_else(|| rest[1..].strip_prefix(is_line_end));
            joined.filter(|_| dialect == Dialect::Pasted).map_or(1, |next| rest.len() - next.len())
        } else if dialect == Dialect::Pasted {
            let is_first = starts_line || previous.end() == 0;
            let pasted = Pasted { text, rest, previous, is_first };
            pasted.skipped().map_err(|message| Fault::new(offset, message))?
        } else {
            0
        };
        if length == 0 {
            break;
        }
        rest = &rest[length..];
    }
    Ok((text.len() - rest.len(), starts_line))
}

fn line_length(rest: &str) -> usize {
    rest.find(is_line_end).unwrap_or(rest.len())
}

/// A place in a pasted text, where `rest` starts.
struct Pasted<'a> {
    text: &'a str,
    rest: &'a str,
    previous: &'a Token<'a>,
    /// Whether no token stands before it on its line.
    is_first: bool,
}

impl Pasted<'_> {
    /// The length of the comment or the prompt that starts here, or 0. The signs `//`, `--` and `%`
    /// are also arithmetic, so they start a comment only where no operand comes before them.
    fn skipped(&self) -> Result<usize, &'static str> {
        let Self { rest, previous, is_first, .. } = *self;
        if let Some((open, close)) = ENCLOSED_COMMENTS.iter().find(|it| rest.starts_with(it.0)) {
            let inside = rest[open.len()..].find(close).ok_or("this comment is never closed")?;
            return Ok(open.len() + inside + close.len());
        }
        if is_first && let Some(length) = self.prompt() {
            return Ok(length);
        }
        let has_dashes = rest.starts_with("-- ") || rest.starts_with("---");
        if !(has_dashes || rest.starts_with("//") || rest.starts_with('%')) {
            return Ok(0);
        }
        if is_first || matches!(previous.kind, Kind::Separator | Kind::Open) {
            return Ok(line_length(rest));
        }
        let is_tight = previous.end() + rest.len() == self.text.len();
        if rest.starts_with("//") && is_divisor(&rest[2..], is_tight) {
            return Ok(0);
        }
        Err("this could be arithmetic or a comment: start a comment with `#`, and divide with `/`")
    }

    fn prompt(&self) -> Option<usize> {
        if let Some(prompt) = PROMPTS.iter().find(|prompt| self.rest.starts_with(**prompt)) {
            return Some(prompt.len());
        }
        if self.rest.starts_with("> ") && self.text.starts_with("> ") {
            return Some(1);
        }
        // Mathematica, IPython and Macaulay2 number their inputs.
        let numbered = [("In[", "]:="), ("In [", "]:"), ("i", " : ")].into_iter();
        let mut lengths = numbered.filter_map(|(before, after)| {
            let number = self.rest.strip_prefix(before)?;
            let end = number.trim_start_matches(|c: char| c.is_ascii_digit());
            let line = end.strip_prefix(after).filter(|_| end.len() < number.len())?;
            Some(self.rest.len() - line.len())
        });
        lengths.next()
    }
}

/// Whether what follows `//` is the divisor of Julia's rationals, and no words.
fn is_divisor(after: &str, is_tight: bool) -> bool {
    let number = after.trim_start_matches(' ');
    let end = number.trim_start_matches(|c: char| c.is_ascii_digit());
    is_tight && !after.starts_with(is_blank)
        || end.len() < number.len() && !end.trim_start_matches(' ').starts_with(char::is_alphabetic)
}
