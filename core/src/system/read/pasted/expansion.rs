//! Opens lists, defined names and the calls of other programs' solvers, down to single relations.

use super::item::Item;
use super::split::{Level, split};
use crate::system::read::error::{Fault, quote};
use crate::system::read::name::normalized;
use crate::system::read::outline::Declared;
use crate::system::read::token::{Kind, Token, is_among};
use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

/// Calls whose arguments are all equations.
const COLLECTIONS: &str = "ideal Ideal And Matrix Tuple List vector set";

/// Calls whose first argument is the system, and whose others name unknowns or options. System
/// is the only one that does not ask for anything.
const QUERIES: &str = "System solve Solve NSolve SolveValues NSolveValues Reduce GroebnerBasis \
    nonlinsolve linsolve solve_poly_system groebner groebner_basis symbolic_solve real_solutions \
    solutions fsolve Isolate Basis PolynomialSystem Variety variety \
    VarietySizeOverAlgebraicClosure Dimension dimension dim degree std slimgb vdim gb gens \
    solveSystem msolveRealSolutions Groebner[Basis] Groebner[Solve] RootFinding[Isolate]";

/// Further arguments that do not change the solutions.
const OPTIONS: &str = "dict set solution_dict order method simplify rational check manual \
    show_progress start_system explicit allsolutions Reals Complexes real complex WorkingPrecision \
    MonomialOrder ring algorithm proof QQbar AA RR CC to_poly_solve";

/// Lists and definitions may nest this deep.
const MAX_DEPTH: usize = 32;

pub(super) type Definitions<'a> = HashMap<Cow<'a, str>, Range<usize>>;

/// The relations that a statement stands for.
#[derive(Default)]
pub(super) struct Expansion<'a> {
    pub parts: Vec<Range<usize>>,
    /// Whether it is a list or a call, and not one relation.
    pub is_collection: bool,
    pub has_call: bool,
    /// Whether it asks for solutions or a basis.
    pub is_query: bool,
    /// The unknowns that a call names.
    pub unknowns: Vec<Declared<'a>>,
    /// The parts that are mere names.
    pub names: Vec<Declared<'a>>,
}

/// What an item holds, other than one relation.
enum Shape<'a> {
    List(Range<usize>),
    Arguments(Range<usize>),
    /// A call of [`QUERIES`], with the name that it is a method of.
    Query {
        function: Token<'a>,
        receiver: Option<Token<'a>>,
        arguments: Range<usize>,
    },
}

/// Whether the item is a list or a call that holds equations.
pub(super) fn is_collection(item: &Item) -> bool {
    shape(item).is_some()
}

fn shape<'a>(item: &Item<'a>) -> Option<Shape<'a>> {
    let [first, second, third, _] = item.atoms;
    let Some(inner) = item.enclosed() else {
        // Macaulay2 needs no parentheses, as in `gens gb I`.
        let is_applied =
            item.count > 1 && item.names == item.count && is_among(QUERIES, first.text);
        let (end, receiver) = (item.end.end(), Some(item.last));
        let is_list_of_zeros = item.count == 3 && second.kind == Kind::Equals && third.text == "0";
        return match first.kind {
            Kind::Open if is_list_of_zeros && first.text != "(" => {
                Some(Shape::List(first.end()..item.first_end.offset))
            }
            Kind::Quoted if item.count == 1 => Some(Shape::Arguments(first.offset + 1..end - 1)),
            _ => is_applied.then_some(Shape::Query {
                function: first,
                receiver,
                arguments: end..end,
            }),
        };
    };
    let (function, receiver) = match item.count {
        1 if first.text == "(" => return item.holds_list.then_some(Shape::Arguments(inner)),
        1 => return Some(Shape::List(inner)),
        2 => (first, None),
        4 if second.text == "." => (third, Some(first)),
        _ => return None,
    };
    if is_among(COLLECTIONS, function.text) {
        return Some(Shape::Arguments(inner));
    }
    is_among(QUERIES, function.text).then_some(Shape::Query {
        function,
        receiver,
        arguments: inner,
    })
}

pub(super) struct Expander<'a, 'b> {
    text: &'a str,
    definitions: &'b Definitions<'a>,
    /// How many more bytes may be split. Definitions could otherwise double a list many times.
    budget: usize,
}

impl<'a, 'b> Expander<'a, 'b> {
    pub fn new(text: &'a str, definitions: &'b Definitions<'a>) -> Self {
        Self { text, definitions, budget: 16 * text.len() + (1 << 16) }
    }

    pub fn expand(&mut self, part: Range<usize>) -> Result<Expansion<'a>, Fault> {
        let mut expansion = Expansion::default();
        self.items(part, Level::Arguments, 0, &mut expansion)?;
        expansion.is_collection |= expansion.parts.len() > 1;
        Ok(expansion)
    }

    fn pay(&mut self, part: &Range<usize>, depth: usize) -> Result<(), Fault> {
        let left = self.budget.checked_sub(1 + part.len()).filter(|_| depth <= MAX_DEPTH);
        let message = "these lists and definitions nest too deeply, or are defined by themselves";
        self.budget = left.ok_or_else(|| Fault::new(part.start, message))?;
        Ok(())
    }

    fn items(
        &mut self,
        part: Range<usize>,
        level: Level<'a, '_>,
        depth: usize,
        into: &mut Expansion<'a>,
    ) -> Result<(), Fault> {
        self.pay(&part, depth)?;
        split(self.text, part, level, &mut |item, _| self.item(&item, depth + 1, into))
    }

    fn item(
        &mut self,
        item: &Item<'a>,
        depth: usize,
        into: &mut Expansion<'a>,
    ) -> Result<(), Fault> {
        let Some(shape) = shape(item) else {
            if item.is_name() {
                return self.name(item.first(), depth, into);
            }
            into.parts.push(item.span());
            return Ok(());
        };
        into.is_collection = true;
        into.has_call |= !matches!(item.first().text, "[" | "{" | "(");
        match shape {
            Shape::List(inner) => self.items(inner, Level::List, depth, into),
            Shape::Arguments(inner) => self.items(inner, Level::Arguments, depth, into),
            Shape::Query { function, receiver, arguments } => {
                into.is_query |= function.text != "System";
                if let Some(name) = receiver {
                    if !self.definitions.contains_key(&normalized(name.text)) {
                        return Err(name.fault(format!("{} is not defined", quote(name.text))));
                    }
                    self.name(name, depth, into)?;
                }
                self.pay(&arguments, depth)?;
                let mut is_first = true;
                let mut has_system = receiver.is_some();
                split(self.text, arguments, Level::Arguments, &mut |argument, joint| {
                    // The first argument goes on after a conjunction.
                    has_system |=
                        !std::mem::take(&mut is_first) && joint.is_none_or(|joint| joint == ",");
                    match has_system {
                        false => self.item(&argument, depth + 1, into),
                        true => self.option(&argument, depth + 1, into),
                    }
                })
            }
        }
    }

    fn name(
        &mut self,
        token: Token<'a>,
        depth: usize,
        into: &mut Expansion<'a>,
    ) -> Result<(), Fault> {
        let name = normalized(token.text);
        if let Some(value) = self.definitions.get(&name) {
            return self.items(value.clone(), Level::Arguments, depth, into);
        }
        into.parts.push(token.offset..token.end());
        into.names.push(Declared { name, offset: token.offset });
        Ok(())
    }

    /// Reads an argument after the system: unknowns, or an option that changes nothing.
    fn option(
        &mut self,
        item: &Item<'a>,
        depth: usize,
        into: &mut Expansion<'a>,
    ) -> Result<(), Fault> {
        let [first, second, ..] = item.atoms;
        let is_keyword = matches!(second.text, "=" | "->" | "=>");
        let list = match first.text {
            word if is_among(OPTIONS, word) && (is_keyword || item.count == 1) => return Ok(()),
            "variables" if is_keyword => second.end()..item.end.end(),
            "plex" | "tdeg" => item.enclosed().unwrap_or(item.span()),
            _ => item.span(),
        };
        let mut unknowns = Expansion::default();
        self.items(list, Level::Arguments, depth, &mut unknowns)?;
        if unknowns.names.len() < unknowns.parts.len() {
            return Err(first.fault(
                "this argument is no list of unknowns, and no option that can be left out",
            ));
        }
        into.unknowns.extend(unknowns.names);
        Ok(())
    }
}
