//! Bertini's input files: declarations and assignments, each with a `;`, between INPUT and END.

use crate::system::read::error::{Fault, quote};
use crate::system::read::lexer::Lexer;
use crate::system::read::outline::{Body, Declared, Outline, Unknowns};
use crate::system::read::text::is_line_end;
use crate::system::read::token::{Dialect, Kind, Token};
use std::collections::HashMap;

/// These declare what has no exact, finite and affine meaning.
const REFUSED: [&str; 6] = [
    "hom_variable_group",
    "pathvariable",
    "parameter",
    "random",
    "random_real",
    "definedSubfunction",
];

/// The first word of each line, with the offset of its end, and the rest of the line.
fn first_words(text: &str) -> impl Iterator<Item = (&str, usize, &str)> {
    text.split_inclusive(is_line_end).scan(0, |end, line| {
        *end += line.len();
        let start = line.trim_start();
        let rest = start.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        Some((&start[..start.len() - rest.len()], *end - rest.len(), rest))
    })
}

pub(super) fn is_input(text: &str) -> bool {
    let declares = |keywords: &[&str]| {
        let is_list = |rest: &str| rest.trim_start().starts_with(char::is_alphabetic);
        first_words(text).any(|(word, _, rest)| keywords.contains(&word) && is_list(rest))
    };
    text.contains("function")
        && declares(&["variable_group", "hom_variable_group", "variable", "function"])
}

pub(super) fn outline(text: &str) -> Result<Outline<'_>, Fault> {
    // The settings before INPUT steer Bertini's numerics, and have a syntax of their own.
    let start = first_words(text).find(|line| line.0 == "INPUT").map_or(0, |line| line.1);
    let mut lexer = Lexer::over(text, start..text.len(), Dialect::Bertini)?;
    let (mut names, mut functions, mut values) = (Vec::new(), Vec::new(), HashMap::new());
    while lexer.current.kind != Kind::End && lexer.current.text != "END" {
        let first = lexer.advance()?;
        match first.text {
            _ if first.kind != Kind::Name => {
                return Err(first.unexpected("a declaration or a name"));
            }
            _ if lexer.accept(Kind::Equals)? => {
                let start = lexer.current.offset;
                while lexer.current.text != ";" && lexer.current.kind != Kind::End {
                    lexer.advance()?;
                }
                if values.insert(first.text, start..lexer.current.offset).is_some() {
                    return Err(first.fault(format!("{} is defined twice", quote(first.text))));
                }
            }
            "variable_group" | "variable" => names.extend(list(&mut lexer)?),
            "function" => functions.extend(list(&mut lexer)?),
            "constant" | "subfunction" => drop(list(&mut lexer)?),
            keyword if REFUSED.contains(&keyword) => {
                return Err(first.fault(format!(
                    "{} cannot be solved exactly: only variable_group, constant and function can; \
                     give each parameter a value, and each homogeneous group a linear equation",
                    quote(keyword)
                )));
            }
            _ => return Err(lexer.current.unexpected("`=`")),
        }
        if lexer.current.text != ";" {
            return Err(lexer.current.unexpected("`;`"));
        }
        lexer.advance()?;
    }
    if let Some(name) = names.iter().find(|name| values.contains_key(name.text)) {
        return Err(name.fault(format!("the variable {} is given a value", quote(name.text))));
    }
    if functions.is_empty() {
        return Err(lexer.current.fault("no function is declared"));
    }
    let part = |name: &Token| match values.contains_key(name.text) {
        true => Ok(name.offset..name.end()),
        false => Err(name.fault(format!("the function {} is never defined", quote(name.text)))),
    };
    let body = Body::Parts(functions.iter().map(part).collect::<Result<_, _>>()?);
    Ok(Outline {
        names: names
            .iter()
            .map(|it| Declared { name: it.text.into(), offset: it.offset })
            .collect(),
        definitions: values.into_iter().map(|(name, part)| (name.into(), part)).collect(),
        ..Outline::new(Dialect::Bertini, Unknowns::Declared, body)
    })
}

fn list<'a>(lexer: &mut Lexer<'a>) -> Result<Vec<Token<'a>>, Fault> {
    let mut names = Vec::new();
    loop {
        if lexer.current.kind != Kind::Name {
            return Err(lexer.current.unexpected("a name"));
        }
        names.push(lexer.advance()?);
        if lexer.current.text != "," {
            return Ok(names);
        }
        lexer.advance()?;
    }
}
