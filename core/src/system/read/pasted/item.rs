//! An item of a list, with what one pass over its tokens shows of its shape.

use crate::system::read::error::Fault;
use crate::system::read::lexer::Lexer;
use crate::system::read::parser::is_named_relation;
use crate::system::read::token::{Kind, Token};
use std::ops::Range;

/// The words that Singular, and Julia, put before a name that they define.
const TYPES: [&str; 7] = ["poly", "ideal", "int", "number", "list", "def", "const"];

/// Deeper brackets would be refused by the parser anyway.
const MAX_DEPTH: usize = 1000;

/// Tokens that no separator divides, outside brackets.
#[derive(Clone)]
pub(super) struct Item<'a> {
    /// The first four atoms, and `End` where there are fewer. An atom is a token, or a pair of
    /// brackets with their content, which its opening token stands for.
    pub atoms: [Token<'a>; 4],
    pub count: usize,
    /// The last token of the first atom.
    pub first_end: Token<'a>,
    pub last: Token<'a>,
    /// The last token, which for a last atom in brackets is the closing one.
    pub end: Token<'a>,
    /// How many of the atoms are signs of relations, and how many are names.
    pub relations: usize,
    pub names: usize,
    /// Whether the last pair of brackets directly holds a separator or a relation.
    pub holds_list: bool,
}

/// `name = value`, or the same with `:=`, `:` or a type.
pub(super) struct Assignment<'a> {
    pub name: Token<'a>,
    /// Whether it cannot be an equation.
    pub is_definition: bool,
    /// The offset after the sign.
    pub value: usize,
}

impl<'a> Item<'a> {
    /// An item without atoms, before `token`.
    pub fn empty(token: Token<'a>) -> Self {
        let none = Token { kind: Kind::End, text: "", ..token };
        Self {
            atoms: [none; 4],
            count: 0,
            first_end: none,
            last: none,
            end: none,
            relations: 0,
            names: 0,
            holds_list: false,
        }
    }

    /// Takes the next atom from `lexer`.
    pub fn push(&mut self, lexer: &mut Lexer<'a>) -> Result<(), Fault> {
        let atom = lexer.advance()?;
        match atom.kind {
            Kind::Close => return Err(atom.fault("this bracket was never opened")),
            Kind::Open => self.holds_list = skip_brackets(atom, lexer)?,
            _ => {}
        }
        if let Some(place) = self.atoms.get_mut(self.count) {
            *place = atom;
        }
        if self.count == 0 {
            self.first_end = lexer.previous;
        }
        self.count += 1;
        self.relations += usize::from(atom.kind.is_relation());
        self.names += usize::from(atom.kind == Kind::Name);
        (self.last, self.end) = (atom, lexer.previous);
        Ok(())
    }

    pub fn first(&self) -> Token<'a> {
        self.atoms[0]
    }

    pub fn span(&self) -> Range<usize> {
        self.first().offset..self.end.end()
    }

    /// What the last atom encloses, if it is a pair of brackets.
    pub fn enclosed(&self) -> Option<Range<usize>> {
        (self.last.kind == Kind::Open).then(|| self.last.end()..self.end.offset)
    }

    pub fn is_name(&self) -> bool {
        self.count == 1 && self.names == 1
    }

    /// Whether it is a number, with or without a sign.
    pub fn is_number(&self) -> bool {
        let is_signed = self.count == 2 && matches!(self.first().kind, Kind::Plus | Kind::Minus);
        (self.count == 1 || is_signed) && matches!(self.last.kind, Kind::Integer | Kind::Decimal)
    }

    pub fn assignment(&self) -> Option<Assignment<'a>> {
        let is_typed = TYPES.contains(&self.first().text) && self.atoms[1].kind == Kind::Name;
        let (name, sign) =
            (self.atoms[usize::from(is_typed)], self.atoms[1 + usize::from(is_typed)]);
        let is_definition = is_typed || sign.text != "=";
        (name.kind == Kind::Name && matches!(sign.text, "=" | ":=" | ":")).then(|| Assignment {
            name,
            is_definition,
            value: sign.end(),
        })
    }
}

/// Moves past the bracket that closes `open`, and tells whether a separator or a relation stands
/// directly between the two.
fn skip_brackets<'a>(open: Token<'a>, lexer: &mut Lexer<'a>) -> Result<bool, Fault> {
    let (mut unclosed, mut holds_list) = (vec![open], false);
    while let Some(innermost) = unclosed.last() {
        let token = lexer.advance()?;
        match token.kind {
            _ if innermost.is_closed_by(&token) => drop(unclosed.pop()),
            Kind::Close | Kind::End => return Err(innermost.fault("this bracket is never closed")),
            Kind::Open if unclosed.len() == MAX_DEPTH => {
                return Err(token.fault("too many nested brackets"));
            }
            Kind::Open => unclosed.push(token),
            kind if unclosed.len() == 1 => {
                holds_list |=
                    kind == Kind::Separator || kind.is_relation() || is_named_relation(token.text);
            }
            _ => {}
        }
    }
    Ok(holds_list)
}
