//! The first two lines: the variables and the characteristic.

use super::error::{Fault, quote};
use super::lexer::{Kind, Lexer};
use crate::arithmetic::is_prime;
use std::collections::HashSet;

const MAX_VARIABLES: usize = 4096;

pub(super) fn variables(lexer: &mut Lexer) -> Result<Vec<String>, Fault> {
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
        names.push(name.text.to_owned());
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
    match token.small_value() {
        Some(p) if p == 0 || is_prime(p) => Ok(p),
        Some(p) if p < 1 << 63 => {
            Err(token.fault(format!("the characteristic {p} is neither 0 nor a prime")))
        }
        _ => Err(token.fault("the characteristic is too large: it must be a prime below 2^63")),
    }
}
