//! The plan of a solve: what a worker replays.

use super::image::{Structure, images};
use super::parameter::Separated;
use super::quotient::Recipe;
use super::{Method, Parameter, orbits};
use crate::fglm::{MAX_ENTRIES, Tableau, colon_shape};
use crate::job::{InvalidPlan, ModularPlan, decode_plan, encode_plan, in_batches};
use crate::kernel::{Field, Quad};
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

    fn apply_in_step(&self, field: &Field, stop: &AtomicBool) -> Option<Vec<Option<Vec<u64>>>> {
        let mut matrix = self.trace.replay::<Quad>(field, &self.recipe.normal_forms, stop)?;
        if let Some(lengths) = &self.recipe.colon {
            matrix = colon_shape(field, matrix, lengths, stop)
                .filter(|shape| shape.columns() == self.layout.degree())?;
        }
        let mut tableau = Tableau::new(matrix, &self.recipe.chain_lengths);
        let images = match &self.recipe.grading {
            Some(grading) => orbits::images(field, tableau, grading, stop),
            None => {
                let minimal = tableau.minimal_polynomial(field, self.method, stop);
                (!stop.load(Relaxed))
                    .then(|| images(field, tableau, &minimal, self.structure, stop))?
            }
        };
        let fitting = images
            .into_iter()
            .map(|image| image.filter(|image| image.pattern() == self.layout.pattern));
        (!stop.load(Relaxed)).then(|| fitting.map(|image| Some(image?.residues())).collect())
    }

    fn validate(&self) -> Result<(), InvalidPlan> {
        let (Recipe { normal_forms, colon, chain_lengths, grading }, layout) =
            (&self.recipe, &self.layout);
        let (mut degree, mut rows) = (normal_forms.free_columns as usize, normal_forms.rows.len());
        let elements = if self.structure == Structure::General { 2 } else { 1 };
        let mut fits = rows * degree <= MAX_ENTRIES;
        if let Some(lengths) = colon {
            let total = |lengths: &[u32]| lengths.iter().map(|&length| length as usize).sum();
            fits &= total(lengths) <= degree
                && Tableau::<Quad>::suits(lengths, total(lengths))
                && chain_lengths.len() == 1;
            (degree, rows) = (total(chain_lengths), (rows + 1).saturating_sub(lengths.len()));
        }
        fits &= Tableau::<Quad>::suits(chain_lengths, degree)
            && layout.pattern.len() <= degree
            && layout.pattern.iter().all(|&(count, multiplicity)| {
                [count, multiplicity].iter().all(|n| (1..=degree).contains(n))
            })
            && layout.degree() == degree
            && layout.coordinates < rows
            && grading.as_ref().is_none_or(|grading| elements == 1 && grading.suits(rows, degree))
            && rows == chain_lengths.len() + 1 + elements * layout.coordinates;
        fits.then_some(()).ok_or_else(|| InvalidPlan("its sizes disagree".into()))?;
        self.trace.validate(&[normal_forms])
    }
}

impl ModularPlan for SolvePlan {
    fn residue_count(&self) -> usize {
        let factors: usize = self.layout.pattern.iter().skip(1).map(|&(count, _)| count).sum();
        self.layout.solutions() * (1 + self.layout.coordinates) + factors
    }

    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        in_batches(primes, |field| self.apply_in_step(field, stop))
    }

    fn to_bytes(&self) -> Vec<u8> {
        encode_plan(self, VERSION)
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan> {
        let plan: Self = decode_plan(bytes, VERSION)?;
        plan.validate().map(|()| plan)
    }
}

#[cfg(test)]
mod tests;
