//! The nested lists of msolve's output.

use super::Result;
use rug::Rational;

const MAX_DEPTH: usize = 16;

pub enum Value<'a> {
    /// A number, or a name without its quotes.
    Atom(&'a str),
    List(Vec<Value<'a>>),
}

pub fn parse(text: &str) -> Result<Value<'_>> {
    let mut rest = text.strip_suffix(":\n").ok_or("it does not end in a colon and a line end")?;
    let value = value(&mut rest, 0).filter(|_| rest.is_empty());
    value.ok_or_else(|| format!("it is malformed near byte {}", text.len() - rest.len()))
}

fn value<'a>(rest: &mut &'a str, depth: usize) -> Option<Value<'a>> {
    if accept(rest, '\'') {
        let name;
        (name, *rest) = rest.split_once('\'')?;
        return Some(Value::Atom(name));
    }
    if depth == MAX_DEPTH || !accept(rest, '[') {
        let number;
        (number, *rest) = rest.split_at(rest.find([',', '[', ']'])?);
        return (!number.is_empty()).then(|| Value::Atom(number.trim_end()));
    }
    let mut items = Vec::new();
    while !accept(rest, ']') {
        if !items.is_empty() && !accept(rest, ',') {
            return None;
        }
        items.push(value(rest, depth + 1)?);
    }
    Some(Value::List(items))
}

fn accept(rest: &mut &str, mark: char) -> bool {
    *rest = rest.trim_start();
    rest.strip_prefix(mark).map(|after| *rest = after).is_some()
}

impl<'a> Value<'a> {
    pub fn list(&self) -> Result<&[Self]> {
        match self {
            Self::List(items) => Ok(items),
            Self::Atom(_) => Err("a list is missing".into()),
        }
    }

    pub fn tuple<const N: usize>(&self) -> Result<&[Self; N]> {
        self.list()?.try_into().map_err(|_| format!("a list does not have {N} items"))
    }

    pub fn atom(&self) -> Result<&'a str> {
        match self {
            Self::Atom(text) => Ok(text),
            Self::List(_) => Err("a list stands for a number or a name".into()),
        }
    }

    pub fn number(&self) -> Result<Rational> {
        self.atom()?.parse().map_err(|error| format!("a number is malformed: {error}"))
    }
}
