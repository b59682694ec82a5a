//! Tells the titles and labels of a list from its terms.

use super::number;
use super::tokens::Token;
use crate::system::Fault;

/// Text before this many numbers is their label, and not a title.
const LABELLED_NUMBERS: usize = 3;

/// The error for the only word in a line that also has numbers. Just before the terms, such a line
/// is a row with a bad cell, and not a header.
pub fn spoiled_cell(tokens: &[(usize, Token)]) -> Option<Fault> {
    let mut words = tokens.iter().filter_map(|(offset, token)| match token {
        Token::Word(word) => Some(Fault::new(*offset, number::no_number(word))),
        _ => None,
    });
    let has_number = tokens.iter().any(|token| matches!(token.1, Token::Number(_)));
    words.next().filter(|_| has_number && words.next().is_none())
}

/// Drops a title, a header or a label from a line. If it dropped anything, it returns whether
/// that was a line of several fields.
pub fn drop_text(tokens: &mut Vec<(usize, Token)>) -> Option<bool> {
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
        return Some(false);
    }
    let is_field_end = |pair: &&[(usize, Token)]| {
        !matches!(pair[0].1, Token::Separator(_)) && matches!(pair[1].1, Token::Separator(_))
    };
    let ends_open = !matches!(tokens.last(), Some((_, Token::Separator(_))));
    let fields = tokens.windows(2).filter(is_field_end).count() + usize::from(ends_open);
    tokens.clear();
    Some(fields > 1)
}
