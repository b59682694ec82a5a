//! Where the relations of a text stand, and what it declares. Each notation gives one.

use super::token::Dialect;
use crate::system::rewrite::Relation;
use std::borrow::Cow;
use std::ops::Range;

pub(super) struct Outline<'a> {
    pub dialect: Dialect,
    pub characteristic: u64,
    /// Names in the order of their declaration.
    pub names: Vec<Declared<'a>>,
    pub unknowns: Unknowns,
    /// Further declared names. They are no constants or functions, and need a value if they occur.
    pub parameters: Vec<Declared<'a>>,
    /// Names, each with the part of the text that is its value.
    pub definitions: Vec<(Cow<'a, str>, Range<usize>)>,
    pub body: Body,
    /// Relations to zero that declarations ask of names, each with whether the name is negated.
    pub assumptions: Vec<(Declared<'a>, bool, Relation)>,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Declared<'a> {
    pub name: Cow<'a, str>,
    pub offset: usize,
}

/// Which names are the unknowns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unknowns {
    /// Exactly the declared ones.
    Declared,
    /// The same, and `x2y` is x²·y.
    OfSingular,
    /// Those that occur: first the declared ones, then the others by name.
    Occurring,
    /// Those that occur, in that order, apart from `i`. There are this many, if that is stated.
    OfPhcpack(Option<usize>),
}

pub(super) enum Body {
    /// One part with separators between its relations.
    List(Range<usize>),
    /// A part for each relation.
    Parts(Vec<Range<usize>>),
}

impl Outline<'_> {
    /// An outline over Q that declares and defines nothing.
    pub fn new(dialect: Dialect, unknowns: Unknowns, body: Body) -> Self {
        let (names, parameters, definitions, assumptions) = Default::default();
        Self {
            dialect,
            characteristic: 0,
            names,
            unknowns,
            parameters,
            definitions,
            body,
            assumptions,
        }
    }
}
