//! Puts the variables in their order, names the added ones, and gives the problem.

use super::{Fraction, Result, RewriteError, Rewriter, Symbol};
use crate::system::ring::{BudgetedRing, Sum};
use crate::system::{
    Added, Branch, Condition, Meaning, Polynomial, Problem, Source, System, Unknown,
};
use std::collections::HashSet;

impl Rewriter {
    /// An angle or π that stands outside a trigonometric function, if there is one.
    pub fn transcendental_variable(&self) -> Option<u16> {
        let is_transcendental = |variable: &u16| {
            let symbol = &self.symbols[usize::from(*variable)];
            matches!(symbol, Symbol::Pi | Symbol::Unknown { angle: Some(_), .. })
        };
        (0..self.symbols.len() as u16).find(is_transcendental)?;
        let definitions = self.definitions.iter().map(|definition| &definition.1);
        self.written().chain(definitions).flat_map(variables).find(is_transcendental)
    }

    /// The problem in these `unknowns`, which must be all of them. There must be no
    /// [`Self::transcendental_variable`].
    pub fn finish(mut self, unknowns: &[u16]) -> Result<Problem> {
        // What is left to do is linear in the size of the polynomials, which are paid for.
        self.ring = BudgetedRing::new(self.symbols.len(), self.characteristic, u64::MAX);
        self.drop_unused_constants();
        self.name_conditions_beside_imaginary_unit()?;
        let mut nonzero = self.merged_divisors()?;
        let Layout { names, places, mut meaning } = self.layout(unknowns);
        let is_in_place = places.iter().copied().eq(0..names.len() as u16);
        let mut ring = BudgetedRing::new(names.len(), self.characteristic, u64::MAX);
        let mut rename = |f: &mut Polynomial| {
            if !(is_in_place && f.has_variables(names.len())) {
                *f = renamed(f, &places, &mut ring)?;
            }
            Ok::<(), RewriteError>(())
        };
        for (symbol, &place) in self.symbols.iter_mut().zip(&places) {
            let (definition, branch) = match symbol {
                Symbol::Radical(it) if it.branch == Branch::ImaginaryUnit => {
                    ("the imaginary unit".into(), Some(it.branch))
                }
                Symbol::Radical(it) => {
                    rename(&mut it.numerator)?;
                    rename(&mut it.denominator)?;
                    (root_text(&it.numerator, &it.denominator, it.index, &names), Some(it.branch))
                }
                Symbol::Value(f) => rename(f).map(|()| (f.display(&names).to_string(), None))?,
                _ => continue,
            };
            meaning.added.push(Added { variable: place.into(), definition, branch });
        }
        meaning.added.sort_by_key(|added| added.variable);
        meaning.conditions = self.conditions;
        let mut polynomials = self.equations;
        polynomials.extend(self.definitions.into_iter().map(|definition| definition.1));
        let conditions = meaning.conditions.iter_mut().map(|it| &mut it.polynomial);
        polynomials.iter_mut().chain(&mut nonzero).chain(conditions).try_for_each(rename)?;
        if polynomials.is_empty() {
            polynomials.push(Polynomial::default());
        }
        let system = System { variables: names, characteristic: self.characteristic, polynomials };
        Ok(Problem { system, nonzero, meaning })
    }

    /// The polynomials of the relations and the denominators.
    fn written(&self) -> impl Iterator<Item = &Polynomial> {
        let conditions = self.conditions.iter().map(|it| &it.polynomial);
        self.equations.iter().chain(&self.divisors.list).chain(conditions)
    }

    /// A constant that no polynomial has would only multiply the degree. Any other radical stays,
    /// since its radicand must not be negative.
    fn drop_unused_constants(&mut self) {
        if self.definitions.is_empty() {
            return;
        }
        let mut used: HashSet<u16> = self.written().flat_map(variables).collect();
        // A definition has only earlier variables.
        for (variable, definition) in std::mem::take(&mut self.definitions).into_iter().rev() {
            let symbol = &mut self.symbols[usize::from(variable)];
            if matches!(symbol, Symbol::Radical(it) if it.branch != Branch::Principal)
                && !used.contains(&variable)
            {
                *symbol = Symbol::Unused;
            } else {
                used.extend(variables(&definition));
                self.definitions.push((variable, definition));
            }
        }
        self.definitions.reverse();
    }

    /// Signs are found at the real solutions of the system, and with I there is none. Then each
    /// condition gets a variable, whose box shows its sign.
    fn name_conditions_beside_imaginary_unit(&mut self) -> Result<()> {
        let is_unit =
            |it: &Symbol| matches!(it, Symbol::Radical(it) if it.branch == Branch::ImaginaryUnit);
        if !self.symbols.iter().any(is_unit) {
            return Ok(());
        }
        for Condition { polynomial, is_strict } in std::mem::take(&mut self.conditions) {
            let symbol = self.add_symbol(Symbol::Value(polynomial.clone()))?;
            let variable = self.variable(symbol)?;
            let definition = self.add(&variable, &polynomial.into(), -1)?;
            self.definitions.push((symbol, definition.numerator));
            self.conditions.push(Condition { polynomial: variable.numerator, is_strict });
        }
        Ok(())
    }

    /// The divisors, with the product of those that are variables, which takes one saturation.
    fn merged_divisors(&mut self) -> Result<Vec<Polynomial>> {
        let all = std::mem::take(&mut self.divisors.list).into_iter();
        let (lone, mut others): (Vec<_>, Vec<_>) = all.partition(|f| f.term_count() == 1);
        if !lone.is_empty() {
            let one = self.constant(1)?.numerator;
            others.insert(0, lone.iter().try_fold(one, |f, x| self.ring.multiply(&f, x))?);
        }
        Ok(others)
    }

    /// Radicals come first, so that the last variable is an unknown, and may separate the solutions.
    fn layout(&self, unknowns: &[u16]) -> Layout {
        let name_of = |symbol: &Symbol| match symbol {
            Symbol::Unknown { name, .. } => Some(name.clone()),
            _ => None,
        };
        let mut taken: HashSet<String> = self.symbols.iter().filter_map(name_of).collect();
        let mut fresh = |mut name: String| {
            while !taken.insert(name.clone()) {
                name.insert(0, '_');
            }
            name
        };
        let meaning = Meaning { unknowns: Vec::new(), added: Vec::new(), conditions: Vec::new() };
        let places = vec![u16::MAX; self.symbols.len()];
        let mut layout = Layout { names: Vec::new(), places, meaning };
        for (symbol, variable) in self.symbols.iter().zip(0..) {
            let number = layout.names.len() + 1;
            let name = match symbol {
                Symbol::Radical(it) if it.branch == Branch::ImaginaryUnit => "I".into(),
                Symbol::Radical(_) => format!("root{number}"),
                Symbol::Value(_) => format!("value{number}"),
                _ => continue,
            };
            layout.push(variable, fresh(name));
        }
        for &unknown in unknowns {
            let Symbol::Unknown { name, angle } = &self.symbols[usize::from(unknown)] else {
                continue;
            };
            let mut add = |symbol, function: &str| {
                let variable = layout.push(symbol, fresh(format!("{function}_{name}")));
                let definition = format!("{function}({name})");
                layout.meaning.added.push(Added { variable, definition, branch: None });
                variable
            };
            let source = match *angle {
                Some([c, s]) => Source::Angle { cosine: add(c, "cos"), sine: add(s, "sin") },
                None => Source::Variable(layout.push(unknown, name.clone())),
            };
            layout.meaning.unknowns.push(Unknown { name: name.clone(), source });
        }
        layout
    }
}

/// The variables of the system.
struct Layout {
    names: Vec<String>,
    /// The variable for each symbol. Angles, π and unused constants have none.
    places: Vec<u16>,
    meaning: Meaning,
}

impl Layout {
    fn push(&mut self, symbol: u16, name: String) -> usize {
        self.places[usize::from(symbol)] = self.names.len() as u16;
        self.names.push(name);
        self.names.len() - 1
    }
}

/// The variables of each term.
fn variables(f: &Polynomial) -> impl Iterator<Item = u16> {
    f.sparse_terms().flat_map(|term| term.powers).map(|power| power.0)
}

fn renamed(f: &Polynomial, places: &[u16], ring: &mut BudgetedRing) -> Result<Polynomial> {
    let mut sum = Sum::default();
    for mut term in f.sparse_terms() {
        term.powers.iter_mut().for_each(|power| power.0 = places[usize::from(power.0)]);
        term.powers.sort_unstable();
        ring.add(&mut sum, &term)?;
    }
    Ok(ring.total(sum)?)
}

fn root_text(
    numerator: &Polynomial,
    denominator: &Polynomial,
    index: u16,
    names: &[String],
) -> String {
    let radicand = match Fraction::from(denominator.clone()).as_number() {
        Some(number) if number == 1 => numerator.display(names).to_string(),
        _ => format!("({})/({})", numerator.display(names), denominator.display(names)),
    };
    if index == 2 { format!("sqrt({radicand})") } else { format!("({radicand})^(1/{index})") }
}
