//! The first two lines: the variables and the characteristic.

use super::blanks::is_blank;
use super::error::{Fault, quote};
use super::lexer::Lexer;
use super::text::is_line_end;
use super::token::{Dialect, Kind, Token};
use crate::arithmetic::is_prime;
use crate::system::MAX_VARIABLES;
use std::collections::HashSet;

pub(super) fn variables<'a>(lexer: &mut Lexer<'a>) -> Result<Vec<&'a str>, Fault> {
    if lexer.current.kind == Kind::End {
        return Err(lexer.current.fault("the input is empty: it must start with the variables"));
    }
    let (mut names, mut seen) = (Vec::new(), HashSet::new());
    loop {
        let name = lexer.advance()?;
        if name.kind != Kind::Name {
            return Err(name.unexpected("the name of a variable"));
        }
        if !seen.insert(name.text) {
            return Err(name.fault(format!("the variable {} is repeated", quote(name.text))));
        }
        if names.len() == MAX_VARIABLES {
            return Err(name.fault(format!("too many variables: the limit is {MAX_VARIABLES}")));
        }
        names.push(name.text);
        let separated = lexer.accept(Kind::Separator)?;
        let next = lexer.current;
        if next.starts_line && !(separated && next.kind == Kind::Name) {
            return Ok(names);
        }
        if !separated {
            return Err(next.unexpected("a comma, as the first line lists the variables"));
        }
    }
}

/// Whether the text starts with names and then a number on a line of its own. That is a header, or
/// is meant as one.
pub(super) fn is_present(text: &str) -> bool {
    let scan = || {
        let (mut lexer, mut names) = (Lexer::new(text, Dialect::Msolve)?, 0);
        while matches!(lexer.current.kind, Kind::Name | Kind::Separator) {
            names += usize::from(lexer.advance()?.kind == Kind::Name);
        }
        if names == 0 || lexer.current.kind != Kind::Integer || !lexer.current.starts_line {
            return Ok(false);
        }
        let rest = text[lexer.current.end()..].split(|c| c == '#' || is_line_end(c)).next();
        Ok::<_, Fault>(rest.unwrap_or_default().chars().all(|c| is_blank(c) || ",;\\".contains(c)))
    };
    scan().unwrap_or(false)
}

pub(super) fn characteristic(lexer: &mut Lexer) -> Result<u64, Fault> {
    const EXPECTED: &str = "the characteristic (0 or a prime) on a line of its own";
    let token = lexer.current;
    if token.kind != Kind::Integer {
        return Err(token.unexpected(EXPECTED));
    }
    lexer.advance()?;
    lexer.accept(Kind::Separator)?;
    if !lexer.current.starts_line {
        return Err(lexer.current.unexpected(EXPECTED));
    }
    checked_characteristic(token)
}

pub(super) fn checked_characteristic(token: Token) -> Result<u64, Fault> {
    match token.small_value() {
        Some(p) if p == 0 || is_prime(p) => Ok(p),
        Some(p) if p < 1 << 63 => {
            Err(token.fault(format!("the characteristic {p} is neither 0 nor a prime")))
        }
        _ => Err(token.fault("the characteristic is too large: it must be a prime below 2^63")),
    }
}
