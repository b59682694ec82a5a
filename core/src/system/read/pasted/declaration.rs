//! The statements of a program that declare symbols or a ring, or that say nothing of the system.

use crate::system::MAX_VARIABLES;
use crate::system::read::error::Fault;
use crate::system::read::lexer::Lexer;
use crate::system::read::name::normalized;
use crate::system::read::outline::{Declared, Unknowns};
use crate::system::read::token::{Dialect, Kind, Token, is_among};
use crate::system::rewrite::Relation;
use std::collections::HashMap;

/// Words that load a library, each before its name.
const IMPORTS: &str = "from import using LIB needsPackage loadPackage";
/// Calls that load, print or clear.
const SIDE_EFFECTS: &str = "with print println pprint show display Print init_printing option \
    Clear ClearAll needsPackage loadPackage";
const SYMBOLS: &str = "symbols Symbol var";

/// SymPy's assumptions, each as a relation to zero of the symbol, or of its negative.
const ASSUMPTIONS: [(&str, bool, Relation); 5] = [
    ("positive", false, Relation::Positive),
    ("nonnegative", false, Relation::Nonnegative),
    ("negative", true, Relation::Positive),
    ("nonpositive", true, Relation::Nonnegative),
    ("nonzero", false, Relation::Nonzero),
];

/// A statement of more tokens declares more names than a system can have.
const MAX_TOKENS: usize = 16 * MAX_VARIABLES;

#[derive(Default)]
pub(super) struct Declarations<'a> {
    pub names: Vec<Declared<'a>>,
    /// The characteristic of the ring, and the rule for its variables.
    pub ring: Option<(u64, Unknowns)>,
    /// The names that stand for fields, each with its characteristic.
    pub fields: HashMap<&'a str, u64>,
    pub assumptions: Vec<(Declared<'a>, bool, Relation)>,
}

impl<'a> Declarations<'a> {
    /// Reads the statement that starts at the current token if it is of this kind, and tells whether
    /// it was.
    pub fn read(&mut self, lexer: &mut Lexer<'a>) -> Result<bool, Fault> {
        let (first, second) = (lexer.current, lexer.peek()?);
        let has_word = matches!(second.kind, Kind::Name | Kind::Quoted) && !second.starts_line;
        let is_call = second.kind == Kind::Open;
        match first.text {
            "restart" => drop(statement(lexer)?),
            "from" if has_word => self.declare_imported(&statement(lexer)?),
            word if is_among(IMPORTS, word) && has_word
                || is_among(SIDE_EFFECTS, word) && is_call =>
            {
                statement(lexer)?;
            }
            "@" if matches!(second.text, "var" | "variables" | "polyvar" | "syms") => {
                self.names.extend(outer_names(statement(lexer)?.get(2..).unwrap_or_default()));
            }
            word if is_among(SYMBOLS, word) && is_call => self.symbols(&[], &statement(lexer)?)?,
            "ring" if has_word => self.singular_ring(&statement(lexer)?)?,
            _ => return self.assignment(lexer),
        }
        Ok(true)
    }

    /// Reads statements such as `x, y = symbols('x y')` and `R.<x,y> = QQ[]`.
    fn assignment(&mut self, lexer: &mut Lexer<'a>) -> Result<bool, Fault> {
        let (mut ahead, mut length) = (*lexer, 0);
        while !matches!(ahead.current.text, "=" | ":=" | ">=") {
            let token = ahead.advance()?;
            let is_target =
                token.kind == Kind::Name || [",", "(", ")", ".", "<", ">"].contains(&token.text);
            if !is_target || length > 0 && token.starts_line || length == MAX_TOKENS {
                return Ok(false);
            }
            length += 1;
        }
        ahead.advance()?;
        let (head, next) = (ahead.current.text, ahead.peek()?);
        let is_call = next.kind == Kind::Open && !next.starts_line;
        let is_ring = self.starts_ring(head, next);
        if length == 0 || !(is_ring || is_among(SYMBOLS, head) && is_call) {
            return Ok(false);
        }
        let tokens = statement(lexer)?;
        let Some((targets, [_, value @ ..])) =
            tokens.split_at_checked(length).filter(|it| it.1.len() > 1)
        else {
            return Err(tokens[0].fault("this declaration is cut short"));
        };
        if is_ring {
            self.ring(targets, value)?
        } else {
            self.symbols(targets, value)?
        }
        Ok(true)
    }

    /// `from sympy.abc import I` makes I an unknown.
    fn declare_imported(&mut self, tokens: &[Token<'a>]) {
        if let [_, module, _, names @ ..] = tokens
            && module.text == "abc"
        {
            self.names.extend(outer_names(names));
        }
    }

    /// Declares the `targets` of a call of `symbols`, or else the names in its string.
    fn symbols(&mut self, targets: &[Token<'a>], call: &[Token<'a>]) -> Result<(), Fault> {
        let mut names: Vec<_> =
            targets.iter().filter(|it| it.kind == Kind::Name).map(declared).collect();
        let string = call.iter().find(|token| token.kind == Kind::Quoted);
        if names.is_empty() {
            names.extend(string.into_iter().flat_map(words));
        }
        for option in call.windows(3).filter(|option| option[1].text == "=") {
            let word = if option[0].text == "domain" {
                option[2].text.trim_matches(['\'', '"'])
            } else {
                option[0].text
            };
            let assumption =
                ASSUMPTIONS.iter().find(|it| it.0 == word && option[2].text != "False");
            // One name for several symbols is a tuple, whose members could not be told here.
            let is_tuple =
                string.is_some_and(|it| it.text.contains(':') || words(it).count() != names.len());
            match assumption {
                _ if matches!(word, "real" | "complex" | "finite" | "latex_name")
                    && option[2].text != "False" => {}
                Some(&(_, is_negated, relation)) if !is_tuple => {
                    self.assumptions
                        .extend(names.iter().map(|name| (name.clone(), is_negated, relation)));
                }
                _ => return Err(option[0].fault(
                    "this assumption cannot be applied: write it as a condition, or leave it out",
                )),
            }
        }
        self.names.extend(names);
        Ok(())
    }
}

/// Takes the tokens up to a `;`, a `:` or a line end outside brackets, and skips the former two.
fn statement<'a>(lexer: &mut Lexer<'a>) -> Result<Vec<Token<'a>>, Fault> {
    let (mut tokens, mut depth) = (vec![lexer.advance()?], 0usize);
    loop {
        let next = lexer.current;
        let is_complete = depth == 0 && !matches!(lexer.previous.text, "," | "=" | ":=" | ">=");
        if next.kind == Kind::End && depth > 0 {
            return Err(tokens[0].fault("a bracket of this statement is never closed"));
        }
        if next.kind == Kind::End || is_complete && next.starts_line {
            return Ok(tokens);
        }
        if is_complete && matches!(next.text, ";" | ":") {
            return lexer.advance().map(|_| tokens);
        }
        if tokens.len() == MAX_TOKENS {
            return Err(
                next.fault(format!("this statement is too long: the limit is {MAX_TOKENS} tokens"))
            );
        }
        depth = (depth + usize::from(next.kind == Kind::Open))
            .saturating_sub(usize::from(next.kind == Kind::Close));
        tokens.push(lexer.advance()?);
    }
}

pub(super) fn declared<'a>(token: &Token<'a>) -> Declared<'a> {
    Declared { name: normalized(token.text), offset: token.offset }
}

/// The names among `tokens`. Those that are only the stem of an array never occur, and do no harm.
fn outer_names<'a>(tokens: &[Token<'a>]) -> Vec<Declared<'a>> {
    tokens.iter().filter(|token| token.kind == Kind::Name).map(declared).collect()
}

/// The names in a string such as `'x, y z'`.
pub(super) fn words<'a>(string: &Token<'a>) -> impl Iterator<Item = Declared<'a>> + use<'a> {
    let is_name = |word: &&str| {
        let first = Lexer::new(word, Dialect::Msolve).map(|lexer| lexer.current);
        first.is_ok_and(|token| token.kind == Kind::Name && token.text == *word)
    };
    let (offset, inner) = (string.offset, &string.text[1..string.text.len() - 1]);
    inner.split([',', ' ']).filter(is_name).map(move |word| Declared { name: word.into(), offset })
}
