//! What the residues of a plan stand for.

use crate::arithmetic::Modulus;
use crate::lift::Fraction;
use crate::solve::modular::ModularParametrization;
use crate::solve::{Factor, Parameter, Parametrization, Points, integral, parts};
use serde::{Deserialize, Serialize};

/// The meaning of the residues. They come in one of two arrangements:
///
/// - If they are *split*, each multiplicity has the residues of its own parametrization.
/// - Otherwise the residues of the whole parametrization come first, and then each factor of w but
///   the first. Only plans of version 1 have that arrangement with several multiplicities.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ResidueFormat {
    pub parameter: Parameter,
    /// How many variables are not the parameter.
    pub coordinates: usize,
    /// For each multiplicity in ascending order: how many solutions have it, and the multiplicity.
    pub pattern: Vec<(usize, usize)>,
    /// The version of the plan says this, so it is not stored.
    #[serde(skip)]
    pub is_split: bool,
}

impl ResidueFormat {
    pub fn solutions(&self) -> usize {
        self.pattern.iter().map(|&(count, _)| count).sum()
    }

    pub fn degree(&self) -> usize {
        self.pattern.iter().map(|&(count, multiplicity)| count * multiplicity).sum()
    }

    pub fn variables(&self) -> usize {
        self.coordinates + usize::from(self.parameter == Parameter::LastVariable)
    }

    pub fn residue_count(&self) -> usize {
        let factors: usize = self.pattern.iter().skip(1).map(|&(count, _)| count).sum();
        self.solutions() * (1 + self.coordinates) + if self.is_split { 0 } else { factors }
    }

    /// The residues of a parametrization, or `None` if it has another pattern.
    pub fn residues(&self, whole: ModularParametrization, modulus: Modulus) -> Option<Vec<u64>> {
        match (whole.pattern() == self.pattern, self.is_split) {
            (false, _) => None,
            (true, false) => Some(whole.residues()),
            (true, true) => {
                let parts = whole.split(modulus)?;
                Some(parts.iter().flat_map(ModularParametrization::residues).collect())
            }
        }
    }

    /// The points that the lifted residues stand for. They are not yet checked.
    pub fn points(&self, mut values: &[Fraction]) -> Option<Points> {
        (values.len() == self.residue_count()).then_some(())?;
        let mut next = |solutions: usize| {
            let own = values.split_off(..solutions * (1 + self.coordinates))?;
            Some(integral::parametrization(self.parameter.clone(), self.coordinates, own))
        };
        let (factors, parametrization) = if self.is_split {
            let parts = self.pattern.iter().map(|&(count, _)| next(count));
            let parts: Vec<Parametrization> = parts.collect::<Option<_>>()?;
            let factors = parts.iter().zip(&self.pattern).map(|(part, &(_, multiplicity))| {
                Factor { multiplicity, polynomial: part.eliminant.clone() }
            });
            (factors.collect(), parts::join(parts)?)
        } else {
            let whole = next(self.solutions())?;
            (integral::factors(&whole.eliminant, &self.pattern, values)?, whole)
        };
        Some(Points { degree: self.degree(), parametrization, factors })
    }
}
