//! The declarations of fields and polynomial rings, with their lists of variables.

use super::declaration::{Declarations, declared, words};
use crate::system::MAX_VARIABLES;
use crate::system::read::error::{Fault, quote};
use crate::system::read::header::checked_characteristic;
use crate::system::read::name::normalized;
use crate::system::read::outline::{Declared, Unknowns};
use crate::system::read::token::{Kind, Token, is_among};

const RINGS: &str = "PolynomialRing polynomial_ring polygens";
const RATIONALS: &str = "QQ Rationals RationalField RR CC QQbar AA";
const PRIME_FIELDS: &str = "GF FiniteField GaloisField ZZ";

impl<'a> Declarations<'a> {
    /// Whether a value that starts with `head` and `next` is a field or a ring.
    pub fn starts_ring(&self, head: &str, next: Token) -> bool {
        let (stem, is_call) =
            (head.trim_end_matches("[]"), next.kind == Kind::Open && !next.starts_line);
        let is_named = is_among(RATIONALS, stem) || self.fields.contains_key(stem);
        // The short names may also be unknowns, as in `x = AA`.
        stem == "QQ" && next.text != "("
            || is_named && (is_call || stem != head)
            || (is_among(RINGS, head) || is_among(PRIME_FIELDS, head)) && is_call
            || head == "ZZ" && next.text == "/"
    }

    /// The characteristic of the field that `tokens` start with, and the tokens after it.
    fn field<'t>(&self, tokens: &'t [Token<'a>]) -> Result<(u64, &'t [Token<'a>]), Fault> {
        let stem = tokens[0].text.trim_end_matches("[]");
        // Sage's `QQ(1)` is a number.
        let is_number = |rest: &[Token]| matches!(rest, [open, next, ..] if open.text == "(" && next.text != ")");
        match tokens {
            [_, rest @ ..] if self.fields.contains_key(stem) => Ok((self.fields[stem], rest)),
            [_, _, size, rest @ ..]
                if is_among(PRIME_FIELDS, stem)
                    && size.kind == Kind::Integer
                    && rest.first().is_none_or(|next| matches!(next.text, ")" | "[")) =>
            {
                Ok((checked_characteristic(*size)?, rest))
            }
            [_, rest @ ..] if is_among(RATIONALS, stem) && !is_number(rest) => Ok((0, rest)),
            _ => Err(tokens[0].unexpected("the rationals or a prime field")),
        }
    }

    /// Declares a ring or a field of Sage, Magma, Macaulay2 or Oscar.
    pub fn ring(&mut self, targets: &[Token<'a>], value: &[Token<'a>]) -> Result<(), Fault> {
        let field =
            &value[if is_among(RINGS, value[0].text) { 2.min(value.len() - 1) } else { 0 }..];
        let (p, rest) = self.field(field)?;
        let has_variables = |token: &Token| token.text.contains('[') || is_among(RINGS, token.text);
        if let ([name], false) = (targets, value.iter().any(has_variables)) {
            self.fields.insert(name.text, p);
            return Ok(());
        }
        if let Some(slash) = rest.iter().find(|token| token.kind == Kind::Divide) {
            return Err(
                slash.fault("a quotient ring cannot be read: add its relations to the system")
            );
        }
        let mut names: Vec<_> =
            targets.iter().skip(1).filter(|it| it.kind == Kind::Name).map(declared).collect();
        if names.is_empty() {
            let list = rest
                .iter()
                .position(|token| token.text == "[")
                .map_or(&rest[..0], |open| &rest[open + 1..]);
            names = match rest.iter().find(|token| token.kind == Kind::Quoted) {
                Some(string) if list.is_empty() => words(string).collect(),
                _ => variable_list(list)?,
            };
        }
        // One name may stand for a whole list of variables, as in `PolynomialRing(QQ, 3, 'x')`.
        self.set_ring(
            value[0],
            p,
            if names.len() > 1 { Unknowns::Declared } else { Unknowns::Occurring },
            names,
        )
    }

    /// Declares `ring r = 0, (x, y), dp`.
    pub fn singular_ring(&mut self, tokens: &[Token<'a>]) -> Result<(), Fault> {
        let [_, _, _, field, _, list @ ..] = tokens else {
            return Err(tokens[0].fault("expected a ring as in `ring r = 0, (x, y), dp`"));
        };
        let p = match field.kind {
            Kind::Integer => checked_characteristic(*field)?,
            _ if matches!(field.text, "QQ" | "real") => 0,
            _ => return Err(field.unexpected("the characteristic, without parameters")),
        };
        let local = ["ds", "Ds", "ls", "ws", "Ws"];
        if let Some(order) =
            list.iter().rev().take_while(|it| it.text != ",").find(|it| local.contains(&it.text))
        {
            return Err(order.fault("a local order asks for less than all solutions: write dp"));
        }
        let names = match list {
            [open, inner @ ..] if open.text == "(" => variable_list(inner)?,
            _ => variable_list(list.split(|token| token.text == ",").next().unwrap_or_default())?,
        };
        self.set_ring(tokens[0], p, Unknowns::OfSingular, names)
    }

    fn set_ring(
        &mut self,
        token: Token,
        p: u64,
        rule: Unknowns,
        names: Vec<Declared<'a>>,
    ) -> Result<(), Fault> {
        if self.ring.replace((p, rule)).is_some() {
            return Err(token.fault("a second ring: a file can hold only one system"));
        }
        self.names.splice(..0, names);
        Ok(())
    }
}

/// Reads variables up to a closing bracket or an option: `x`, `'x, y'`, `x(1..3)`, `x_1..x_3` or
/// `a..d`. Singular's `x(1)` becomes `x[1]`.
fn variable_list<'a>(mut tokens: &[Token<'a>]) -> Result<Vec<Declared<'a>>, Fault> {
    let mut names = Vec::new();
    while let [first, ..] = tokens {
        let texts: Vec<&str> = tokens.iter().take(6).map(|token| token.text).collect();
        let indexed =
            |from: &str, to: &str| range(from, to, |index| format!("{}[{index}]", first.text));
        let (found, length) = match texts[..] {
            [_, "=>", ..] => break,
            _ if first.kind == Kind::Quoted => {
                (Some(words(first).map(|it| it.name.into()).collect()), 1)
            }
            _ if first.kind != Kind::Name => (None, 0),
            [_, "(", from, "..", to, ")"] => (indexed(from, to), 6),
            [_, "(", index, ")", ..] => (indexed(index, index), 4),
            [from, "..", to, ..] => (name_range(from, to), 3),
            _ => (Some(vec![normalized(first.text).into()]), 1),
        };
        let found: Vec<String> = found.filter(|found| names.len() + found.len() <= MAX_VARIABLES).ok_or_else(|| {
            first.fault(format!("the variables at {} cannot be read, or are over {MAX_VARIABLES}: list them by name", quote(first.text)))
        })?;
        names.extend(
            found.into_iter().map(|name| Declared { name: name.into(), offset: first.offset }),
        );
        match &tokens[length..] {
            [comma, rest @ ..] if comma.text == "," => tokens = rest,
            _ => break,
        }
    }
    Ok(names)
}

fn range(from: &str, to: &str, name: impl Fn(u32) -> String) -> Option<Vec<String>> {
    Some((from.parse().ok()?..=to.parse().ok()?).take(MAX_VARIABLES + 1).map(name).collect())
}

/// The names of Macaulay2's `a..d` or `x_1..x_3`.
fn name_range(from: &str, to: &str) -> Option<Vec<String>> {
    if let ([a @ b'a'..=b'z'], [b @ b'a'..=b'z']) = (from.as_bytes(), to.as_bytes()) {
        return Some((*a..=*b).map(|letter| char::from(letter).into()).collect());
    }
    let stem = from.trim_end_matches(|c: char| c.is_ascii_digit());
    range(&from[stem.len()..], to.strip_prefix(stem)?, |index| format!("{stem}{index}"))
}
