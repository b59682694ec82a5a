//! The numbers, words and marks of a line of a list.

use super::cell::{MAX_CELLS, too_many_cells};
use super::number;
use crate::cancel;
use crate::system::{Fault, is_line_end};
use rug::Rational;

pub enum Token<'a> {
    Number(Result<Rational, String>),
    Word(&'a str),
    Ellipsis,
    Separator(char),
    /// A colon after a number, which makes that a label or a key.
    Colon,
    Open,
    Close,
}

/// The tokens of the line at `position`, which moves to the next line.
pub fn line_tokens<'a>(
    text: &'a str,
    position: &mut usize,
) -> Result<Vec<(usize, Token<'a>)>, Fault> {
    let mut tokens = Vec::new();
    while let Some(first) = text[*position..].chars().next() {
        cancel::poll();
        let (offset, rest) = (*position, &text[*position..]);
        let line_length = || rest.find(is_line_end).unwrap_or(rest.len());
        let (length, token) = match first {
            _ if is_line_end(first) => {
                *position += first.len_utf8();
                break;
            }
            // A spreadsheet fills a cell with these where its number does not fit.
            '#' if rest.starts_with("###") && !tokens.is_empty() => (3, Some(Token::Word("###"))),
            '#' if number::starts_with_cell_error(rest) => {
                return Err(Fault::new(offset, number::no_number(&rest[..word_length(rest)])));
            }
            '`' if rest.starts_with("```") && tokens.is_empty() => (line_length(), None),
            '#' | '%' if first == '#' || tokens.is_empty() => (line_length(), None),
            ',' | ';' | '\t' => (1, Some(Token::Separator(first))),
            ':' if matches!(tokens.last(), Some((_, Token::Number(_)))) => (1, Some(Token::Colon)),
            '(' | '[' | '{' => (1, Some(Token::Open)),
            ')' | ']' | '}' => (1, Some(Token::Close)),
            '"' => {
                let end = rest[1..]
                    .find(|c| c == '"' || is_line_end(c))
                    .filter(|&end| rest[1 + end..].starts_with('"'));
                end.map_or((1, Some(Token::Word("\""))), |end| {
                    (end + 2, field(rest[1..=end].trim()))
                })
            }
            '=' if is_numbered_label(&tokens) => {
                tokens.truncate(1);
                (1, None)
            }
            _ if first.is_whitespace() || "=:\u{feff}\u{200b}\u{1a}".contains(first) => {
                (first.len_utf8(), None)
            }
            _ => {
                let word = &rest[..word_length(rest)];
                (word.len(), field(word))
            }
        };
        *position += length;
        tokens.extend(token.map(|token| (offset, token)));
        if tokens.len() > 2 * MAX_CELLS {
            return Err(too_many_cells(offset));
        }
    }
    Ok(tokens)
}

/// Whether the tokens are a label such as Mathematica's `Out[3]`.
fn is_numbered_label(tokens: &[(usize, Token)]) -> bool {
    use Token::{Close, Number, Open, Word};
    matches!(tokens, [(_, Word(_)), (_, Open), (_, Number(_)), (_, Close)])
}

/// The length of the first word. A word continues over a backslash at a line's end, spaces beside a
/// slash, and colons or typographic spaces between digits.
fn word_length(text: &str) -> usize {
    let mut end = 0;
    while let Some(c) = text[end..].chars().next() {
        let (before, after) = (&text[..end], &text[end + c.len_utf8()..]);
        let is_digit = |c: char| c.is_ascii_digit();
        end += match c {
            '\\' if after.starts_with(['\r', '\n']) => text.len() - end - after.trim_start().len(),
            ' ' if before.ends_with('/') || after.starts_with('/') => 1,
            ':' | '\u{a0}' | '\u{2009}' | '\u{202f}'
                if before.ends_with(is_digit) && after.starts_with(is_digit) =>
            {
                c.len_utf8()
            }
            _ if end > 0 && (c.is_whitespace() || ",;()[]{}=:#\"\u{1a}".contains(c)) => break,
            _ => c.len_utf8(),
        };
    }
    end
}

fn field(text: &str) -> Option<Token<'_>> {
    // A leading apostrophe makes a spreadsheet keep a number as text.
    let bare = text.trim_matches('\'');
    let number = match bare.contains('\\') {
        true => number::read(&bare.split('\\').map(str::trim_start).collect::<String>()),
        false => number::read(bare),
    };
    match number {
        Some(number) => Some(Token::Number(number)),
        None if matches!(text, "..." | ".." | "…" | "....") => Some(Token::Ellipsis),
        None if matches!(text, "" | ".") => None,
        None => Some(Token::Word(text)),
    }
}
