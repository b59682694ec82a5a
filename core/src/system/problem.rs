//! A problem as it was posed: polynomials to solve, and what their solutions mean.

use super::{Polynomial, System};
use crate::ideal::{Exclusion, Operation, Saturation};
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};

/// Equations with denominators, conditions, radicals and angles, reduced to polynomials.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub system: System,
    /// The ideal is to be saturated by each of these. They come from denominators and from `!=`.
    pub nonzero: Vec<Polynomial>,
    pub meaning: Meaning,
}

/// How the solutions of a system give those of a problem. Run directories store it as JSON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Meaning {
    pub unknowns: Vec<Unknown>,
    /// The variables of the system that are no unknowns of the problem.
    pub added: Vec<Added>,
    pub conditions: Vec<Condition>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unknown {
    pub name: String,
    pub source: Source,
}

/// The variables of the system that give the value of an unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    Variable(usize),
    Angle { cosine: usize, sine: usize },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Added {
    pub variable: usize,
    /// What the variable stands for, as a formula for people.
    pub definition: String,
    /// The equation of a radical has several roots, and this says which of them is meant.
    pub branch: Option<Branch>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Branch {
    /// The positive real root of a positive constant.
    Positive,
    /// The square root whose argument lies in (-π/2, π/2].
    Principal,
    /// The principal square root of -1.
    ImaginaryUnit,
}

/// A real solution must make the polynomial positive, or zero if the condition is not strict.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Condition {
    pub polynomial: Polynomial,
    pub is_strict: bool,
}

impl Problem {
    /// The saturations that take out the poles.
    pub fn exclusions(&self) -> Vec<Exclusion> {
        let operation = Operation::Saturation(Saturation::Automatic);
        self.nonzero.iter().map(|f| Exclusion { operation, polynomial: f.clone() }).collect()
    }
}

impl From<System> for Problem {
    fn from(system: System) -> Self {
        Self { meaning: Meaning::plain(&system), system, nonzero: Vec::new() }
    }
}

/// A problem displays as a file with a header. Comments say what the added variables stand for.
impl Display for Problem {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let names = &self.system.variables;
        for Added { variable, definition, .. } in &self.meaning.added {
            writeln!(f, "# {} stands for {definition}.", names[*variable])?;
        }
        self.system.write_unended(f)?;
        self.nonzero.iter().try_for_each(|g| write!(f, ",\n{} != 0", g.display(names)))?;
        self.meaning.conditions.iter().try_for_each(|it| write!(f, ",\n{}", it.text(names)))?;
        writeln!(f)
    }
}

impl Meaning {
    /// The solutions of `system` are themselves the answer.
    pub fn plain(system: &System) -> Self {
        let unknown = |(index, name): (_, &String)| Unknown {
            name: name.clone(),
            source: Source::Variable(index),
        };
        let unknowns = system.variables.iter().enumerate().map(unknown).collect();
        Self { unknowns, added: Vec::new(), conditions: Vec::new() }
    }

    pub fn is_plain(&self) -> bool {
        self.added.is_empty() && self.conditions.is_empty()
    }

    pub fn names(&self) -> Vec<String> {
        self.unknowns.iter().map(|unknown| unknown.name.clone()).collect()
    }

    pub fn has_angles(&self) -> bool {
        self.unknowns.iter().any(|unknown| matches!(unknown.source, Source::Angle { .. }))
    }

    /// The variable and the branch of each radical.
    pub fn radicals(&self) -> impl Iterator<Item = (usize, Branch)> {
        self.added.iter().filter_map(|added| Some((added.variable, added.branch?)))
    }

    pub fn has_radicals(&self) -> bool {
        self.radicals().next().is_some()
    }

    /// Whether a solution of the system can fail a condition, or lie on another branch.
    pub fn selects(&self) -> bool {
        self.has_radicals() || !self.conditions.is_empty()
    }

    /// Whether a meaning that was stored speaks only of the variables of `system`.
    pub fn suits(&self, system: &System) -> bool {
        if self.is_plain() {
            return *self == Self::plain(system);
        }
        let count = system.variables.len();
        system.characteristic == 0
            && !self.unknowns.is_empty()
            && self.unknowns.iter().all(|it| it.source.variables().iter().all(|&x| x < count))
            && self.added.iter().all(|it| it.variable < count)
            && self.conditions.iter().all(|it| system.holds(&it.polynomial))
    }
}

impl Source {
    /// The cosine and the sine, or else the one variable twice.
    pub fn variables(self) -> [usize; 2] {
        match self {
            Self::Variable(variable) => [variable; 2],
            Self::Angle { cosine, sine } => [cosine, sine],
        }
    }
}

impl Condition {
    pub fn text(&self, variables: &[String]) -> String {
        let relation = if self.is_strict { ">" } else { ">=" };
        format!("{} {relation} 0", self.polynomial.display(variables))
    }
}
