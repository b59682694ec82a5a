//! Reads lists as programs print them and people type them: with brackets, labels, mixed separators
//! and numbers that run over several lines.

use super::cell::{Cell, Content, MAX_CELLS, Row, Sheet, too_many_cells};
use super::number;
use super::titles::{drop_text, spoiled_cell};
use super::tokens::{Token, line_tokens};
use crate::cancel;
use crate::system::Fault;

const MAX_DEPTH: usize = 16;

/// Gives a row for each innermost pair of brackets, or for each line if there are none.
pub fn read(text: &str) -> Result<Sheet, Fault> {
    let (mut rows, mut open): (Vec<Row>, Vec<usize>) = (Vec::new(), Vec::new());
    let (mut position, mut count, mut depth) = (0, 0, None);
    let (mut ellipsis, mut spoiled_row, mut starts_row) = (None, None, true);
    // The bracket around the brackets of the first row.
    let mut outer = None;
    while position < text.len() {
        let mut tokens = line_tokens(text, &mut position)?;
        drop_position(text, &mut tokens);
        if rows.is_empty() && open.is_empty() {
            let spoiled = spoiled_cell(&tokens);
            if let Some(has_fields) = drop_text(&mut tokens) {
                spoiled_row = spoiled.filter(|_| has_fields);
            }
        }
        refuse_broken_fields(text, &tokens)?;
        let semicolons_end_rows = has_inner_separators(&tokens);
        starts_row |= open.is_empty();
        let mut tokens = tokens.into_iter().peekable();
        while let Some((offset, token)) = tokens.next() {
            cancel::poll();
            let fault = |cause: &str| Err(Fault::new(offset, cause));
            match token {
                Token::Number(value) => {
                    let value = value.map_err(|cause| Fault::new(offset, cause))?;
                    let around = open.iter().rev().nth(1).copied();
                    if let Some(offset) = ellipsis {
                        return Err(Fault::new(offset, "terms are missing here"));
                    } else if count == MAX_CELLS {
                        return Err(too_many_cells(offset));
                    } else if *depth.get_or_insert(open.len()) != open.len() {
                        return fault(
                            "some numbers are in brackets that others lack; a negative term needs a minus sign",
                        );
                    } else if *outer.get_or_insert(around) != around {
                        return fault("lists nest two deep at most; write rows i,j,k,value");
                    }
                    let is_labelled = matches!(tokens.peek(), Some((_, Token::Colon)));
                    // Within brackets, a key starts a row.
                    if std::mem::take(&mut starts_row) || is_labelled && !open.is_empty() {
                        rows.push(Row { is_labelled, ..Row::default() });
                    }
                    if let Some(row) = rows.last_mut() {
                        row.cells.push(Cell { offset, content: Content::Number(value) });
                        row.is_open = matches!(tokens.peek(), Some((_, Token::Separator(','))));
                    }
                    count += 1;
                }
                Token::Word(word) => return fault(&number::no_number(word)),
                Token::Ellipsis if !rows.is_empty() => ellipsis = Some(offset),
                Token::Separator(';') => starts_row |= semicolons_end_rows,
                Token::Open if open.len() == MAX_DEPTH => {
                    return fault(&format!("brackets nest at most {MAX_DEPTH} deep"));
                }
                Token::Open => {
                    open.push(offset);
                    starts_row = true;
                }
                Token::Close if open.pop().is_none() => return fault("this bracket closes none"),
                _ => {}
            }
        }
    }
    if let Some(offset) = open.pop() {
        return Err(Fault::new(offset, "this bracket is not closed; is the file cut short?"));
    } else if rows.is_empty() {
        return Err(Fault::new(0, "there are no terms"));
    }
    spoiled_row.map_or(Ok(Sheet { header: None, rows, is_nested: depth != Some(0) }), Err)
}

/// Drops the `[12]` with which R starts each line of a vector.
fn drop_position(text: &str, tokens: &mut Vec<(usize, Token)>) {
    use Token::{Close, Number, Open};
    if let [(start, Open), (_, Number(_)), (_, Close), (_, Number(_)), ..] = tokens[..]
        && text[start..].starts_with('[')
    {
        tokens.drain(..3);
    }
}

/// Whether commas or spaces separate numbers, so that semicolons separate rows, as in `[1 2; 3 4]`.
fn has_inner_separators(tokens: &[(usize, Token)]) -> bool {
    use Token::{Number, Separator};
    tokens.windows(2).any(|pair| matches!(pair, [(_, Number(_) | Separator(',')), (_, Number(_))]))
}

/// Refuses an empty field between numbers, and a number that its commas would split.
fn refuse_broken_fields(text: &str, tokens: &[(usize, Token)]) -> Result<(), Fault> {
    let (mut marks, mut previous, mut tight_comma, mut has_columns) =
        (Vec::new(), None, None, false);
    for (offset, token) in tokens {
        match token {
            Token::Separator(mark) => marks.push((*offset, *mark)),
            Token::Number(_) => {
                let is_tight = text[..*offset]
                    .strip_suffix(',')
                    .is_some_and(|t| t.ends_with(|c: char| c.is_ascii_digit()));
                if let Some(start) = previous.replace(*offset) {
                    if let Some(&(empty, _)) = marks.iter().filter(|mark| mark.1 != '\t').nth(1) {
                        return Err(Fault::new(empty, "a field is empty here"));
                    }
                    has_columns |= matches!(marks[..], [(_, ';' | '\t')]);
                    tight_comma = tight_comma.or(is_tight.then_some(start));
                    let is_group =
                        number::is_group(text, *offset) && text[*offset..].starts_with('0');
                    if let Some(start) =
                        tight_comma.filter(|_| has_columns).or(is_group.then_some(start))
                    {
                        return Err(number::split_number(text, start));
                    }
                }
                marks.clear();
            }
            _ => marks.clear(),
        }
    }
    Ok(())
}
