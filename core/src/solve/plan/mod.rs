//! The plan of a solve: what a worker replays.

mod lifting;

use super::modular::{Structure, parametrizations};
use super::parameter::ChosenParameter;
use super::quotient::ChangeOfOrder;
use super::{Method, Parameter, orbits};
use crate::fglm::{MAX_ENTRIES, Tableau, colon_shape};
use crate::job::{InvalidPlan, ModularPlan, decode_plan, encode_plan, in_batches};
use crate::kernel::{Entry, Field, Quad};
use crate::trace::Trace;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The first byte of an encoded plan.
const VERSION: u8 = 1;

/// What the residues of a plan stand for. Plans with the same format have the same residues.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct ResidueFormat {
    pub parameter: Parameter,
    /// How many variables are not the parameter.
    pub coordinates: usize,
    /// For each multiplicity in ascending order: how many solutions have it, and the multiplicity.
    pub pattern: Vec<(usize, usize)>,
}

impl ResidueFormat {
    pub fn solutions(&self) -> usize {
        self.pattern.iter().map(|&(count, _)| count).sum()
    }

    pub fn degree(&self) -> usize {
        self.pattern.iter().map(|&(count, multiplicity)| count * multiplicity).sum()
    }
}

/// The trace of F4 and the change of order, which together give the parametrization modulo a prime.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SolvePlan {
    pub(super) format: ResidueFormat,
    structure: Structure,
    method: Method,
    trace: Trace,
    pub(super) change_of_order: ChangeOfOrder,
}

impl SolvePlan {
    pub(super) fn new(chosen: ChosenParameter, method: Method) -> Self {
        let ChosenParameter { parameter, structure, parametrization, trace, change_of_order } =
            chosen;
        let format = ResidueFormat {
            parameter,
            coordinates: parametrization.numerators.len(),
            pattern: parametrization.pattern(),
        };
        Self { format, structure, method, trace, change_of_order }
    }

    fn apply_in_step<E: Entry>(
        &self,
        field: &Field,
        stop: &AtomicBool,
    ) -> Option<Vec<Option<Vec<u64>>>> {
        let mut matrix = self.trace.replay::<E>(field, &self.change_of_order.normal_forms, stop)?;
        if let Some(lengths) = &self.change_of_order.colon {
            matrix = colon_shape(field, matrix, lengths, stop)
                .filter(|shape| shape.columns() == self.format.degree())?;
        }
        let mut tableau = Tableau::new(matrix, &self.change_of_order.chain_lengths);
        let parametrizations = match &self.change_of_order.grading {
            Some(grading) => orbits::parametrizations(field, tableau, grading, stop),
            None => {
                let minimal = tableau.minimal_polynomial(field, self.method, stop);
                (!stop.load(Relaxed))
                    .then(|| parametrizations(field, tableau, &minimal, self.structure, stop))?
            }
        };
        let fitting = parametrizations.into_iter().map(|parametrization| {
            parametrization
                .filter(|parametrization| parametrization.pattern() == self.format.pattern)
        });
        (!stop.load(Relaxed))
            .then(|| fitting.map(|parametrization| Some(parametrization?.residues())).collect())
    }

    fn validate(&self) -> Result<(), InvalidPlan> {
        let (ChangeOfOrder { normal_forms, colon, chain_lengths, grading }, format) =
            (&self.change_of_order, &self.format);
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
            && format.pattern.len() <= degree
            && format.pattern.iter().all(|&(count, multiplicity)| {
                [count, multiplicity].iter().all(|n| (1..=degree).contains(n))
            })
            && format.degree() == degree
            && format.coordinates < rows
            && grading.as_ref().is_none_or(|grading| elements == 1 && grading.suits(rows, degree))
            && rows == chain_lengths.len() + 1 + elements * format.coordinates;
        fits.then_some(()).ok_or_else(|| InvalidPlan("its sizes disagree".into()))?;
        self.trace.validate(&[normal_forms])
    }
}

impl ModularPlan for SolvePlan {
    fn residue_count(&self) -> usize {
        let factors: usize = self.format.pattern.iter().skip(1).map(|&(count, _)| count).sum();
        self.format.solutions() * (1 + self.format.coordinates) + factors
    }

    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        in_batches(primes, |field| match primes {
            [_] => self.apply_in_step::<u64>(field, stop),
            _ => self.apply_in_step::<Quad>(field, stop),
        })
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
