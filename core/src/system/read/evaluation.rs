//! Reads the parts that an outline points to, under the user's settings, and gives the problem.

use super::error::{Fault, ReadError, quote};
use super::header;
use super::lexer::Lexer;
use super::name::normalized;
use super::outline::{Body, Declared, Outline, Unknowns};
use super::parser::Parser;
use super::scope::Binding;
use super::token::{Dialect, Kind};
use crate::arithmetic::is_prime;
use crate::system::Problem;
use crate::system::rewrite::Fraction;
use std::collections::{HashMap, HashSet};

/// What the user says beside the text. Each part overrides what the text declares.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// The unknowns, separated by commas.
    pub variables: Option<String>,
    pub characteristic: Option<u64>,
    /// Parameters, each as `NAME=VALUE`.
    pub values: Vec<String>,
}

/// Why a text is no problem.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ProblemError {
    #[error("{0}")]
    Text(ReadError),
    /// The fault is in the setting that is named: `variables`, `characteristic` or `set`.
    #[error("{0}, {1}")]
    Setting(&'static str, ReadError),
}

pub(super) fn evaluate<'a>(
    text: &'a str,
    mut outline: Outline<'a>,
    settings: &'a Settings,
) -> Result<Problem, ProblemError> {
    let in_text = |fault: Fault| ProblemError::Text(fault.locate(text));
    let in_setting =
        |name, text| move |fault: Fault| ProblemError::Setting(name, fault.locate(text));
    if let Some(p) = settings.characteristic {
        if p != 0 && !is_prime(p) {
            let fault = Fault::new(0, "it must be 0, or a prime below 2^63");
            return Err(ProblemError::Setting("characteristic", fault.locate(&p.to_string())));
        }
        outline.characteristic = p;
    }
    if let Some(list) = &settings.variables {
        let names = listed_names(list).map_err(in_setting("variables", list))?;
        outline.parameters.extend(std::mem::replace(&mut outline.names, names));
        if outline.unknowns != Unknowns::OfSingular {
            outline.unknowns = Unknowns::Declared;
        }
    }
    let mut parser = Parser::new(text, outline.dialect, outline.characteristic).map_err(in_text)?;
    let mut set = Vec::new();
    for assignment in &settings.values {
        set.push(assign(&mut parser, assignment).map_err(in_setting("set", assignment))?);
    }
    parser.lexer.dialect = outline.dialect;
    read_body(&mut parser, &outline).map_err(in_text)?;
    for (name, assignment) in set.iter().zip(&settings.values) {
        let is_declared = outline.names.iter().any(|declared| declared.name == *name);
        if matches!(parser.scope.bindings[name.as_str()], Binding::Setting(_)) && !is_declared {
            let fault = Fault::new(0, format!("{} does not occur in the system", quote(name)));
            return Err(in_setting("set", assignment)(fault));
        }
    }
    let unknowns = ordered_unknowns(&mut parser, &outline).map_err(in_text)?;
    parser.rewriter.finish(&unknowns).map_err(|error| in_text(Fault::new(0, error)))
}

fn listed_names(list: &str) -> Result<Vec<Declared<'_>>, Fault> {
    let mut lexer = Lexer::new(list, Dialect::Msolve)?;
    let names = header::variables(&mut lexer)?;
    if lexer.current.kind != Kind::End {
        return Err(lexer.current.unexpected("a comma"));
    }
    Ok(names.into_iter().map(|name| Declared { name: name.into(), offset: 0 }).collect())
}

/// Reads `NAME=VALUE`, while no unknown is in scope, and gives the name.
fn assign<'a>(parser: &mut Parser<'a>, assignment: &'a str) -> Result<String, Fault> {
    parser.lexer = Lexer::new(assignment, Dialect::Pasted)?;
    let token = parser.lexer.advance()?;
    if token.kind != Kind::Name || !parser.lexer.accept(Kind::Equals)? {
        return Err(token.fault("expected NAME=VALUE, as in a=1/2"));
    }
    let (name, value) = (normalized(token.text), parser.value()?);
    parser.require_end()?;
    // The places of this text mean nothing in the file.
    parser.scope.first_places.clear();
    match parser.scope.bindings.insert(name.clone(), Binding::Setting(value.into())) {
        Some(_) => Err(token.fault(format!("{} is given two values", quote(&name)))),
        None => Ok(name.into_owned()),
    }
}

fn read_body<'a>(parser: &mut Parser<'a>, outline: &Outline<'a>) -> Result<(), Fault> {
    let is_open = matches!(outline.unknowns, Unknowns::Occurring | Unknowns::OfPhcpack(_));
    for (name, part) in &outline.definitions {
        parser.scope.bindings.entry(name.clone()).or_insert(Binding::Text(part.clone()));
    }
    for Declared { name, offset } in &outline.names {
        if parser.scope.is_bound(name) {
            continue;
        }
        match is_open {
            true => drop(parser.scope.bindings.insert(name.clone(), Binding::Reserved)),
            false => drop(parser.declare(name.clone(), *offset)?),
        }
    }
    for Declared { name, .. } in &outline.parameters {
        parser.scope.bindings.entry(name.clone()).or_insert(Binding::Reserved);
    }
    parser.scope.is_open = is_open;
    parser.scope.has_short_monomials = outline.unknowns == Unknowns::OfSingular;
    parser.scope.has_small_i = matches!(outline.unknowns, Unknowns::OfPhcpack(_));
    match &outline.body {
        Body::List(part) => parser.list(part.clone())?,
        Body::Parts(parts) => parts.iter().try_for_each(|part| parser.only_one(part.clone()))?,
    }
    for (Declared { name, offset }, is_negated, relation) in &outline.assumptions {
        let Some(&Binding::Unknown(index)) = parser.scope.bindings.get(name) else { continue };
        let (rewriter, sign) = (&mut parser.rewriter, if *is_negated { -1 } else { 1 });
        let signed =
            rewriter.variable(index).and_then(|x| rewriter.add(&Fraction::default(), &x, sign));
        signed
            .and_then(|f| rewriter.require(f, *relation))
            .map_err(|it| Fault::new(*offset, it))?;
    }
    parser.scope.settle_doubts()
}

/// Checks the unknowns, and gives their variables in the order of the answer.
fn ordered_unknowns(parser: &mut Parser, outline: &Outline) -> Result<Vec<u16>, Fault> {
    let Parser { scope, rewriter, .. } = parser;
    let place = |variable: u16| scope.first_places.get(&variable).copied().unwrap_or(0);
    if let Some(variable) = rewriter.transcendental_variable() {
        let message = match scope.unknowns.iter().find(|unknown| unknown.1 == variable) {
            Some((name, _)) => format!(
                "this is not algebraic: the angle {} may occur only inside sin, cos and tan; a \
                 condition on it can be written as one on its sine or cosine",
                quote(name)
            ),
            None => "pi is not algebraic, and may occur only in an angle: give a rational value, \
                     as in --set pi=3.14159"
                .into(),
        };
        return Err(Fault::new(place(variable), message));
    }
    let (mut unknowns, count) = (scope.unknowns.clone(), scope.unknowns.len());
    match outline.unknowns {
        _ if count == 0 => return Err(Fault::new(0, "there is no unknown to solve for")),
        Unknowns::OfPhcpack(Some(stated)) if stated < count => {
            let message = format!(
                "this is unknown number {}, and the first line allows {stated}",
                stated + 1
            );
            return Err(Fault::new(place(unknowns[stated].1), message));
        }
        Unknowns::Occurring => {
            let declared: HashMap<&str, usize> = outline
                .names
                .iter()
                .enumerate()
                .rev()
                .map(|(rank, it)| (&*it.name, rank))
                .collect();
            let rank = |name: &str| declared.get(name).copied();
            let mut undeclared = unknowns.iter().filter(|(name, _)| rank(name).is_none());
            let letters: HashSet<&str> = scope.unknowns.iter().map(|it| it.0.as_str()).collect();
            if count > rewriter.equations().len()
                && let Some((name, variable)) =
                    undeclared.find(|(name, _)| is_product(name, &letters))
            {
                return Err(Fault::new(
                    place(*variable),
                    format!(
                        "{} could be one unknown or a product: write the product with `*`, or list \
                     the unknowns with --variables",
                        quote(name)
                    ),
                ));
            }
            unknowns.sort_by_cached_key(|(name, _)| {
                (rank(name).unwrap_or(usize::MAX), natural_key(name))
            });
        }
        _ => {}
    }
    Ok(unknowns.into_iter().map(|unknown| unknown.1).collect())
}

/// Whether `name` has several letters, each of which is an unknown.
fn is_product(name: &str, unknowns: &HashSet<&str>) -> bool {
    let is_unknown = |c: char| unknowns.contains(&*c.encode_utf8(&mut [0; 4]));
    name.chars().count() > 1 && name.chars().all(is_unknown)
}

/// A key that puts `x2` before `x10`, and `a₂` before `a₁₀`.
fn natural_key(name: &str) -> Vec<(usize, String)> {
    let characters: Vec<char> = name.chars().collect();
    let runs = characters.chunk_by(|a, b| a.is_numeric() && b.is_numeric());
    runs.map(|run| (run.len(), run.iter().collect())).collect()
}
