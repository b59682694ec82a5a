//! From a table's text to its numbers, without titles, headers, labels and comments.

use super::number;
use crate::cancel;
use crate::guess::table::MAX_TERMS;
use crate::system::{Fault, is_line_end, quote};
use rug::Rational;

/// This allows three numbers a term, as in `i,j,value`.
const MAX_NUMBERS: usize = 3 * MAX_TERMS;
const MAX_DEPTH: usize = 16;
/// Text before this many numbers is their label, and not a title.
const LABELLED_NUMBERS: usize = 3;
/// What a spreadsheet shows for a formula that failed; they look like comments.
const CELL_ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

pub struct Number {
    pub value: Rational,
    pub offset: usize,
    /// The offset at which the number's line starts.
    pub line: usize,
    /// The offsets of the innermost bracket around the number, and of the bracket around that.
    pub brackets: [Option<usize>; 2],
}

pub struct Scanned {
    /// There is at least one number.
    pub numbers: Vec<Number>,
    /// How many fields the last line of text before the numbers has, if it has separators.
    pub header: Option<usize>,
}

enum Token<'a> {
    Number(Result<Rational, String>),
    Word(&'a str),
    Ellipsis,
    Separator(char),
    Open,
    Close,
}

pub fn scan(text: &str) -> Result<Scanned, Fault> {
    let mut scanned = Scanned { numbers: Vec::new(), header: None };
    let (mut position, mut open, mut ellipsis) = (0, Vec::new(), None);
    let mut spoiled_row = None;
    while position < text.len() {
        let line = position;
        let mut tokens = line_tokens(text, &mut position)?;
        if scanned.numbers.is_empty() && open.is_empty() {
            let spoiled = spoiled_cell(&tokens);
            if let Some(header) = drop_text(&mut tokens) {
                (scanned.header, spoiled_row) = (header, header.and(spoiled));
            }
        }
        refuse_broken_fields(text, &tokens)?;
        for (offset, token) in tokens {
            cancel::poll();
            match token {
                Token::Number(value) => {
                    let value = value.map_err(|cause| Fault::new(offset, cause))?;
                    if let Some(offset) = ellipsis {
                        return Err(Fault::new(offset, "terms are missing here"));
                    } else if scanned.numbers.len() == MAX_NUMBERS {
                        return Err(Fault::new(
                            offset,
                            format!("a table has at most {MAX_NUMBERS} numbers"),
                        ));
                    }
                    let brackets = [0, 1].map(|back| open.iter().rev().nth(back).copied());
                    scanned.numbers.push(Number { value, offset, line, brackets });
                }
                Token::Word(word) => return Err(Fault::new(offset, number::no_number(word))),
                Token::Ellipsis if !scanned.numbers.is_empty() => ellipsis = Some(offset),
                Token::Open if open.len() == MAX_DEPTH => {
                    return Err(Fault::new(
                        offset,
                        format!("brackets nest at most {MAX_DEPTH} deep"),
                    ));
                }
                Token::Open => open.push(offset),
                Token::Close if open.pop().is_none() => {
                    return Err(Fault::new(offset, "this bracket closes none"));
                }
                _ => {}
            }
        }
    }
    match (open.pop(), scanned.numbers.is_empty()) {
        (Some(offset), _) => {
            Err(Fault::new(offset, "this bracket is not closed; is the file cut short?"))
        }
        (None, true) => Err(Fault::new(0, "there are no terms")),
        (None, false) => {
            spoiled_row.or_else(|| grouped(text, &scanned.numbers)).map_or(Ok(scanned), Err)
        }
    }
}

/// The error for the only word in a line that also has numbers. Just before the terms, such a line
/// is a row with a bad cell, and not a header.
fn spoiled_cell(tokens: &[(usize, Token)]) -> Option<Fault> {
    let mut words = tokens.iter().filter_map(|(offset, token)| match token {
        Token::Word(word) => Some(Fault::new(*offset, number::no_number(word))),
        _ => None,
    });
    let has_number = tokens.iter().any(|token| matches!(token.1, Token::Number(_)));
    words.next().filter(|_| has_number && words.next().is_none())
}

/// The error for a number such as 1.430, which may mean 1430, unless another number shows that
/// points mark decimals.
fn grouped(text: &str, numbers: &[Number]) -> Option<Fault> {
    let mut pointed = numbers.iter().filter_map(|number| {
        let rest = text[number.offset..].trim_start_matches(['"', '\'', ' ', '+', '-', '−', '–']);
        let word = rest.split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
        let (whole, fraction) = word.split_once('.').filter(|parts| !parts.1.is_empty())?;
        let is_group =
            (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3;
        Some(is_group.then_some((number.offset, word)))
    });
    let (offset, word) =
        pointed.next().flatten().filter(|_| pointed.all(|other| other.is_some()))?;
    let advice = "write an integer without the point, and a decimal as a fraction";
    Some(Fault::new(
        offset,
        format!("the point in {} may separate thousands: {advice}", quote(word)),
    ))
}

/// The tokens of the line at `position`, which moves to the next line.
fn line_tokens<'a>(text: &'a str, position: &mut usize) -> Result<Vec<(usize, Token<'a>)>, Fault> {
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
            '#' if CELL_ERRORS.iter().any(|error| rest.starts_with(error)) => {
                return Err(Fault::new(offset, number::no_number(&rest[..word_length(rest)])));
            }
            '`' if rest.starts_with("```") && tokens.is_empty() => (line_length(), None),
            '#' | '%' if first == '#' || tokens.is_empty() => (line_length(), None),
            ',' | ';' | '\t' => (1, Some(Token::Separator(first))),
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
        if tokens.len() > 2 * MAX_NUMBERS {
            return Err(Fault::new(offset, format!("a table has at most {MAX_NUMBERS} numbers")));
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

/// Drops a title, a header or a label from a line. Returns the new [`Scanned::header`] if it
/// dropped anything.
fn drop_text(tokens: &mut Vec<(usize, Token)>) -> Option<Option<usize>> {
    let count = |tokens: &[(usize, Token)], is: fn(&Token) -> bool| {
        tokens.iter().filter(|t| is(&t.1)).count()
    };
    let is_word = |token: &Token| matches!(token, Token::Word(_));
    let is_number = |token: &Token| matches!(token, Token::Number(_));
    let last_word = tokens.iter().rposition(|token| is_word(&token.1))?;
    let (words, numbers) = (count(tokens, is_word), count(tokens, is_number));
    let first = tokens.iter().find(|token| is_word(&token.1) || is_number(&token.1))?;
    let first_number = tokens.iter().position(|token| is_number(&token.1)).unwrap_or(tokens.len());
    if is_number(&first.1) && words <= numbers {
        return None;
    }
    let is_open =
        count(tokens, |t| matches!(t, Token::Open)) > count(tokens, |t| matches!(t, Token::Close));
    let has_terms = numbers >= LABELLED_NUMBERS.max(words) || is_open && words <= 2;
    if has_terms && !tokens[..first_number].iter().any(|token| matches!(token.1, Token::Ellipsis)) {
        let label_end =
            tokens[..first_number].iter().rposition(|token| is_word(&token.1)).unwrap_or(last_word);
        let mut place = 0;
        tokens.retain(|token| {
            place += 1;
            place > label_end + 1 || matches!(token.1, Token::Open | Token::Close)
        });
        return Some(None);
    }
    let is_field_end = |pair: &&[(usize, Token)]| {
        !matches!(pair[0].1, Token::Separator(_)) && matches!(pair[1].1, Token::Separator(_))
    };
    let ends_open = !matches!(tokens.last(), Some((_, Token::Separator(_))));
    let fields = tokens.windows(2).filter(is_field_end).count() + usize::from(ends_open);
    tokens.clear();
    Some((fields > 1).then_some(fields))
}

/// Refuses an empty field between numbers, and a number that its commas would split.
fn refuse_broken_fields(text: &str, tokens: &[(usize, Token)]) -> Result<(), Fault> {
    let (mut marks, mut previous, mut tight_comma, mut has_columns) =
        (Vec::new(), None, None, false);
    for (offset, token) in tokens {
        match token {
            Token::Separator(mark) => marks.push((*offset, *mark)),
            Token::Number(_) => {
                let digits = text[*offset..].bytes().take_while(u8::is_ascii_digit).take(4).count();
                let is_tight = text[..*offset]
                    .strip_suffix(',')
                    .is_some_and(|t| t.ends_with(|c: char| c.is_ascii_digit()));
                if let Some(start) = previous.replace(*offset) {
                    if let Some(&(empty, _)) = marks.iter().filter(|mark| mark.1 != '\t').nth(1) {
                        return Err(Fault::new(empty, "a field is empty here"));
                    }
                    has_columns |= matches!(marks[..], [(_, ';' | '\t')]);
                    tight_comma = tight_comma.or(is_tight.then_some(start));
                    let is_group = is_tight && digits == 3 && text[*offset..].starts_with('0');
                    if let Some(start) =
                        tight_comma.filter(|_| has_columns).or(is_group.then_some(start))
                    {
                        let word = text[start..]
                            .split([';', '\t', ' ', '\r', '\n'])
                            .next()
                            .unwrap_or_default();
                        let advice = "write it without separators, and in full";
                        return Err(Fault::new(
                            start,
                            format!(
                                "{} looks like one number, perhaps rounded: {advice}",
                                quote(word)
                            ),
                        ));
                    }
                }
                marks.clear();
            }
            _ => marks.clear(),
        }
    }
    Ok(())
}
