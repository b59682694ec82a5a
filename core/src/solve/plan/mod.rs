//! The plan of a solve: what a worker replays.

use super::image::{Structure, images};
use super::parameter::Separated;
use super::quotient::{MAX_ENTRIES, Recipe};
use super::{Method, Parameter, orbits};
use crate::arithmetic::is_prime;
use crate::fglm::Tableau;
use crate::job::{InvalidPlan, ModularPlan};
use crate::kernel::{Field, Kernel, PRIMES, Quad};
use crate::trace::Trace;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The first byte of an encoded plan.
const VERSION: u8 = 1;

/// What the residues of a plan stand for. Plans with the same layout have the same residues.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Layout {
    pub parameter: Parameter,
    pub coordinates: usize,
    /// How many solutions there are of each multiplicity, and that multiplicity; ascending by it.
    pub pattern: Vec<(usize, usize)>,
}

impl Layout {
    pub fn solutions(&self) -> usize {
        self.pattern.iter().map(|&(count, _)| count).sum()
    }

    pub fn degree(&self) -> usize {
        self.pattern.iter().map(|&(count, multiplicity)| count * multiplicity).sum()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SolvePlan {
    pub(super) layout: Layout,
    structure: Structure,
    method: Method,
    trace: Trace,
    pub(super) recipe: Recipe,
}

impl SolvePlan {
    pub(super) fn new(separated: Separated, method: Method) -> Self {
        let Separated { parameter, structure, image, trace, recipe } = separated;
        let layout =
            Layout { parameter, coordinates: image.numerators.len(), pattern: image.pattern() };
        Self { layout, structure, method, trace, recipe }
    }

    fn apply_in_step(
        &self,
        primes: [u64; PRIMES],
        stop: &AtomicBool,
    ) -> Option<Vec<Option<Vec<u64>>>> {
        let field = Field::new(Kernel::current(), primes);
        let matrix = self.trace.replay::<Quad>(&field, &self.recipe.normal_forms, stop)?;
        let mut tableau = Tableau::new(matrix, &self.recipe.chain_lengths);
        let images = match &self.recipe.grading {
            Some(grading) => orbits::images(&field, tableau, grading, stop),
            None => {
                let minimal = tableau.minimal_polynomial(&field, self.method, stop);
                (!stop.load(Relaxed))
                    .then(|| images(&field, tableau, &minimal, self.structure, stop))?
            }
        };
        let fitting = images
            .into_iter()
            .map(|image| image.filter(|image| image.pattern() == self.layout.pattern));
        (!stop.load(Relaxed)).then(|| fitting.map(|image| Some(image?.residues())).collect())
    }

    fn validate(&self) -> Result<(), InvalidPlan> {
        let (Recipe { normal_forms, chain_lengths, grading }, layout) =
            (&self.recipe, &self.layout);
        let (degree, rows) = (normal_forms.free_columns as usize, normal_forms.rows.len());
        let elements = if self.structure == Structure::General { 2 } else { 1 };
        let fits = !chain_lengths.is_empty()
            && !chain_lengths.contains(&0)
            && chain_lengths.iter().map(|&length| length as usize).sum::<usize>() == degree
            && degree <= super::MAX_IDEAL_DEGREE
            && rows * degree <= MAX_ENTRIES
            && layout.pattern.len() <= degree
            && layout.pattern.iter().all(|&(count, multiplicity)| {
                [count, multiplicity].iter().all(|n| (1..=degree).contains(n))
            })
            && layout.degree() == degree
            && layout.coordinates < rows
            && grading.as_ref().is_none_or(|grading| elements == 1 && grading.suits(rows, degree))
            && rows == chain_lengths.len() + 1 + elements * layout.coordinates;
        fits.then_some(()).ok_or_else(|| InvalidPlan("its sizes disagree".into()))?;
        self.trace.validate(normal_forms)
    }
}

impl ModularPlan for SolvePlan {
    fn residue_count(&self) -> usize {
        let factors: usize = self.layout.pattern.iter().skip(1).map(|&(count, _)| count).sum();
        self.layout.solutions() * (1 + self.layout.coordinates) + factors
    }

    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        let batch = |primes: &[u64]| {
            let lanes = std::array::from_fn(|lane| primes[lane % primes.len()]);
            let results =
                primes.iter().all(|&p| is_prime(p)).then(|| self.apply_in_step(lanes, stop));
            let mut results = results.flatten().unwrap_or_default();
            results.resize(primes.len(), None);
            results
        };
        primes.chunks(PRIMES).flat_map(batch).collect()
    }

    fn to_bytes(&self) -> Vec<u8> {
        postcard::to_extend(self, vec![VERSION]).expect("a vector takes any length")
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan> {
        let Some((&VERSION, body)) = bytes.split_first() else {
            return Err(InvalidPlan(format!("it is not of version {VERSION}")));
        };
        match postcard::take_from_bytes::<Self>(body) {
            Ok((plan, [])) => plan.validate().map(|()| plan),
            Ok(_) => Err(InvalidPlan("bytes follow its end".into())),
            Err(error) => Err(InvalidPlan(error.to_string())),
        }
    }
}

#[cfg(test)]
mod tests;
