//! Decides which statements of a pasted text define names, and which are the system.

use super::declaration::Declarations;
use super::expansion::{Definitions, Expander, Expansion, is_collection};
use super::item::Item;
use super::split::{Level, split};
use crate::system::read::error::{Fault, quote};
use crate::system::read::lexer::Lexer;
use crate::system::read::name::normalized;
use crate::system::read::outline::{Body, Outline, Unknowns};
use crate::system::read::parser::is_named_relation;
use crate::system::read::token::{Dialect, Kind, Token};
use std::collections::HashSet;
use std::ops::Range;

/// A statement that is no declaration.
struct Statement<'a> {
    span: Range<usize>,
    assigned: Option<Box<Assigned<'a>>>,
}

struct Assigned<'a> {
    name: Token<'a>,
    /// The offset at which the value starts.
    value: usize,
    /// Whether the statement cannot be an equation.
    is_definition: bool,
}

#[derive(Default)]
struct Program<'a> {
    statements: Vec<Statement<'a>>,
    /// Whether some statement is, or defines, a list or a call. Then `=` assigns.
    has_collection: bool,
    /// Whether the first line has only names so far.
    starts_with_names: bool,
}

pub fn outline(text: &str) -> Result<Outline<'_>, Fault> {
    let (mut declarations, mut program) = (Declarations::default(), Program::default());
    let top = Level::Top(&mut declarations);
    split(text, 0..text.len(), top, &mut |item, joint| program.push(text, &item, joint.is_some()))?;
    let definitions = program.definitions(&declarations)?;
    let system = program.system(text, &definitions)?;
    let (characteristic, rule) = declarations.ring.unwrap_or((0, Unknowns::Occurring));
    let (names, parameters, rule) = match rule {
        _ if system.unknowns.is_empty() => (declarations.names, Vec::new(), rule),
        Unknowns::OfSingular => (system.unknowns, declarations.names, rule),
        _ => (system.unknowns, declarations.names, Unknowns::Declared),
    };
    Ok(Outline {
        characteristic,
        names,
        parameters,
        definitions: definitions.into_iter().collect(),
        assumptions: declarations.assumptions,
        ..Outline::new(Dialect::Pasted, rule, Body::Parts(system.parts))
    })
}

impl<'a> Program<'a> {
    fn push(&mut self, text: &'a str, item: &Item<'a>, is_joined: bool) -> Result<(), Fault> {
        let (span, assignment) = (item.span(), item.assignment());
        // In `ideal i = f, g` and `eqs := f, g` the definition goes on after the comma.
        if is_joined
            && !assignment.as_ref().is_some_and(|it| it.is_definition)
            && let Some(last) = self.statements.last_mut()
            && last.assigned.as_ref().is_some_and(|it| it.is_definition)
        {
            last.span.end = span.end;
            self.has_collection = true;
            return Ok(());
        }
        self.check_bare(item)?;
        self.has_collection |= is_collection(item);
        let mut assigned = None;
        if let Some(assignment) = assignment {
            let mut is_definition = assignment.is_definition;
            split(text, assignment.value..span.end, Level::Arguments, &mut |value, _| {
                let is_named = value.count == 2 && is_named_relation(value.first().text);
                // The second `=` of `x = y = 1` is a slip, and no equation that x stands for.
                let is_relation =
                    is_named || value.relations > 0 && !has_single_equals(text, &value);
                self.has_collection |= is_collection(&value);
                is_definition |= is_relation || is_collection(&value);
                Ok(())
            })?;
            assigned = Some(Box::new(Assigned {
                name: assignment.name,
                value: assignment.value,
                is_definition,
            }));
        }
        self.statements.push(Statement { span, assigned });
        Ok(())
    }

    /// Refuses what is more likely a damaged header, or prose, than an equation.
    fn check_bare(&mut self, item: &Item) -> Result<(), Fault> {
        let first = item.first();
        if self.starts_with_names && first.starts_line {
            return Err(first.fault(
                "the line above looks like a header, so the characteristic (0 or a prime) must \
                 follow on a line of its own; or drop that line, or write its equations with `= 0`",
            ));
        }
        self.starts_with_names =
            item.is_name() && (self.starts_with_names || self.statements.is_empty());
        if item.is_number() {
            return Err(first.fault(
                "a number alone is no equation; a header has the variables, with commas between \
                 them, on the line before the characteristic",
            ));
        }
        if item.count > 1 && item.names == item.count && !is_collection(item) {
            return Err(first.fault(
                "these could be words or a product: start a comment with `#`, or write `= 0` \
                 after the product",
            ));
        }
        Ok(())
    }

    /// Collects the definitions. Afterwards only they are `assigned`.
    fn definitions(&mut self, declarations: &Declarations) -> Result<Definitions<'a>, Fault> {
        let declared: HashSet<&str> = declarations.names.iter().map(|it| &*it.name).collect();
        let mut definitions = Definitions::new();
        for Statement { span, assigned } in &mut self.statements {
            let Some(Assigned { name: token, value, is_definition }) = assigned.as_deref() else {
                continue;
            };
            let name = normalized(token.text);
            let is_new_name = !declared.is_empty()
                && !declared.contains(name.split('[').next().unwrap_or_default())
                && !declared.contains(&*name);
            if !(*is_definition || self.has_collection || is_new_name) {
                *assigned = None;
            } else if definitions.insert(name, *value..span.end).is_some() {
                return Err(token.fault(format!("{} is defined twice", quote(token.text))));
            }
        }
        Ok(definitions)
    }

    /// The defined names that some statement uses.
    fn used_names(
        &self,
        text: &'a str,
        definitions: &Definitions<'a>,
    ) -> Result<HashSet<String>, Fault> {
        let mut used = HashSet::new();
        for statement in self.statements.iter().filter(|_| !definitions.is_empty()) {
            let mut lexer = Lexer::over(text, statement.value(), Dialect::Pasted)?;
            while lexer.current.kind != Kind::End {
                let name = normalized(lexer.advance()?.text);
                if definitions.contains_key(&name) && !used.contains(&*name) {
                    used.insert(name.into_owned());
                }
            }
        }
        Ok(used)
    }

    /// The system is what a solver is called on, or else the statements that define nothing, or
    /// else the definitions that nothing uses.
    fn system(&self, text: &'a str, definitions: &Definitions<'a>) -> Result<Expansion<'a>, Fault> {
        let (used, mut expander) =
            (self.used_names(text, definitions)?, Expander::new(text, definitions));
        let (mut query, mut bare) = (None::<Expansion>, Expansion::default());
        let (mut unused, mut first_bare) = (Vec::new(), None);
        for statement in &self.statements {
            let name = statement.assigned.as_ref().map(|it| it.name);
            if name.is_some_and(|name| used.contains(&*normalized(name.text))) {
                continue;
            }
            let expansion = expander.expand(statement.value())?;
            match (name, &query) {
                (_, Some(asked)) if expansion.is_query && asked.parts != expansion.parts => {
                    return Err(Fault::new(statement.span.start, SECOND_SYSTEM));
                }
                (_, Some(_)) if expansion.is_query => {}
                _ if expansion.is_query => query = Some(expansion),
                (Some(name), _) => unused.push((name, expansion)),
                // In `{f, g}, {x, y}`, as in a call, the second list has the unknowns.
                (None, _) if expansion.is_variable_list() && !bare.parts.is_empty() => {
                    bare.unknowns = expansion.names;
                }
                (None, _)
                    if bare.is_collection
                        && !expansion.is_collection
                        && !expansion.names.is_empty() =>
                {
                    let message = "this could be an unknown or an equation: put it in a list";
                    return Err(Fault::new(statement.span.start, message));
                }
                (None, _) if expansion.is_variable_list() && self.statements.len() > 1 => {
                    let message = "this could list unknowns or equations: put it last, or drop it";
                    return Err(Fault::new(statement.span.start, message));
                }
                (None, _) => {
                    // A defined name alone only shows its value.
                    if !definitions.contains_key(&text[statement.span.clone()]) {
                        first_bare.get_or_insert(statement.span.start);
                    }
                    bare.absorb(expansion);
                }
            }
        }
        let system = match (query, first_bare) {
            (Some(_), Some(offset)) => {
                return Err(Fault::new(
                    offset,
                    "this is outside the system that the text solves: move it in, or drop it",
                ));
            }
            (Some(query), None) => query,
            (None, _) => self.without_query(text, bare, unused, &used)?,
        };
        if system.parts.is_empty() {
            return Err(Fault::new(0, "the input is empty: it has no equation"));
        }
        Ok(system)
    }

    fn without_query(
        &self,
        text: &str,
        mut system: Expansion<'a>,
        mut unused: Vec<(Token<'a>, Expansion<'a>)>,
        used: &HashSet<String>,
    ) -> Result<Expansion<'a>, Fault> {
        let is_constant = |part: &Range<usize>| !text[part.clone()].contains(char::is_alphabetic);
        unused.retain(|(_, it)| it.is_collection || !it.parts.iter().all(is_constant));
        if let Some(place) = unused.iter().position(|(_, it)| it.is_variable_list())
            && (unused.len() > 1 || !system.parts.is_empty())
        {
            let names = unused.remove(place).1.names;
            if system.unknowns.is_empty() {
                system.unknowns = names;
            }
        }
        let is_one_list = matches!(&unused[..], [(_, it)] if it.is_collection);
        // Without a list, a polynomial that another uses may or may not be an equation itself.
        let is_part = |statement: &Statement| {
            let is_used = statement
                .assigned
                .as_ref()
                .is_some_and(|it| used.contains(&*normalized(it.name.text)));
            is_used && !is_constant(&statement.value())
        };
        let are_equations =
            unused.iter().all(|(_, it)| !it.is_collection) && !self.statements.iter().any(is_part);
        if let Some((name, _)) = unused.first()
            && !(system.parts.is_empty() && (is_one_list || are_equations))
        {
            return Err(name.fault(format!(
                "{} is defined and never used, so the system is in doubt: end the text with one \
                 list of its equations, as in [f, g]",
                quote(name.text)
            )));
        }
        unused.into_iter().for_each(|(_, expansion)| system.absorb(expansion));
        Ok(system)
    }
}

const SECOND_SYSTEM: &str = "this solves a second system: a file can hold only one";

impl Statement<'_> {
    /// The statement without the name that it defines.
    fn value(&self) -> Range<usize> {
        self.assigned.as_ref().map_or(self.span.start, |it| it.value)..self.span.end
    }
}

impl<'a> Expansion<'a> {
    /// Whether it is mere names in brackets, and no call such as `ideal(x, y)`.
    fn is_variable_list(&self) -> bool {
        self.is_collection && !self.has_call && self.names.len() == self.parts.len()
    }

    fn absorb(&mut self, other: Expansion<'a>) {
        self.is_collection |= other.is_collection;
        self.parts.extend(other.parts);
        if self.unknowns.is_empty() {
            self.unknowns = other.unknowns;
        }
    }
}

/// Whether the item has a `=` that is no part of `==`, `<=`, `>=` or `!=`.
fn has_single_equals(text: &str, item: &Item) -> bool {
    let signs = text[item.span()].split(|c| !"=<>!".contains(c));
    signs.into_iter().any(|sign| sign == "=")
}
