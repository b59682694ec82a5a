//! What the names of a text stand for.

use super::error::{Fault, quote};
use super::expression::Operand;
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

#[derive(Clone)]
pub(super) enum Binding {
    Unknown(u16),
    /// The name is declared, so it is no constant or function. An open scope makes it an unknown.
    Reserved,
    /// The name is defined by this part of the file, which is read when the name first occurs.
    Text(Range<usize>),
    /// Its definition is being read.
    Pending,
    Value(Operand),
    /// The value comes from the settings, and the name has not occurred yet.
    Setting(Operand),
}

#[derive(Default)]
pub(super) struct Scope<'a> {
    pub bindings: FxHashMap<Cow<'a, str>, Binding>,
    /// The names of the unknowns with their variables, in the order in which they came.
    pub unknowns: Vec<(String, u16)>,
    /// Whether a name that is not bound becomes an unknown.
    pub is_open: bool,
    /// Whether `x2y` is x²·y, as in Singular.
    pub has_short_monomials: bool,
    /// Whether `i` is the imaginary unit too, as in PHCpack.
    pub has_small_i: bool,
    /// The variable for π.
    pub pi: Option<u16>,
    /// The offset at which each variable first occurs.
    pub first_places: FxHashMap<u16, usize>,
    /// Faults that stand if the name turns out to be bound.
    unless_free: BTreeMap<&'a str, Fault>,
    /// For each name before a parenthesis, the offset of the first such place. It is a factor only
    /// if it also occurs elsewhere.
    pub callers: BTreeMap<String, usize>,
}

impl<'a> Scope<'a> {
    pub fn is_bound(&self, name: &str) -> bool {
        self.bindings.contains_key(name)
    }

    /// Fails if `name` is bound, now or at [`Self::settle_doubts`].
    pub fn refuse_if_bound(
        &mut self,
        name: &'a str,
        fault: impl FnOnce() -> Fault,
    ) -> Result<(), Fault> {
        if self.is_bound(name) {
            return Err(fault());
        }
        if self.is_open && !name.is_empty() {
            self.unless_free.entry(name).or_insert_with(fault);
        }
        Ok(())
    }

    /// Refuses what could not be judged before all names were known.
    pub fn settle_doubts(&mut self) -> Result<(), Fault> {
        let doubts = std::mem::take(&mut self.unless_free);
        if let Some((_, fault)) = doubts.into_iter().find(|(name, _)| self.is_bound(name)) {
            return Err(fault);
        }
        match self.callers.iter().min_by_key(|(_, offset)| **offset) {
            Some((name, &offset)) => Err(Fault::new(offset, no_function(name))),
            None => Ok(()),
        }
    }
}

pub(super) fn no_function(name: &str) -> String {
    format!(
        "{} is no algebraic function that is known here; for a product, put `*` after it",
        quote(name)
    )
}
