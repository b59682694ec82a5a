//! The plan of a solve: what a worker replays.

mod bytes;
mod format;
mod height;
mod lifting;

use super::deflation::{Derivative, MOST_ORDER};
use super::modular::{Structure, parametrizations};
use super::parameter::ChosenParameter;
use super::quotient::ChangeOfOrder;
use super::{Method, SolveJob, orbits};
use crate::arithmetic::Modulus;
use crate::fglm::{MAX_ENTRIES, Tableau, colon_shape};
use crate::job::{InvalidPlan, ModularPlan, decode_plan, encode_plan, in_batches};
use crate::kernel::{Entry, Field, Quad};
use crate::trace::Trace;
use format::ResidueFormat;
use serde::{Deserialize, Serialize};
use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The first byte of a plan whose residues are not split and that has no deflations.
const PLAIN_VERSION: u8 = 1;
/// The first byte of a plan whose residues are split. Its deflations follow the fields of version 1.
const SPLIT_VERSION: u8 = 2;

/// The trace of F4 and the change of order, which together give the parametrization modulo a prime.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SolvePlan {
    pub(super) format: ResidueFormat,
    structure: Structure,
    method: Method,
    trace: Trace,
    pub(super) change_of_order: ChangeOfOrder,
    /// If the residues are split, each leading part that can be lifted has here the derivatives
    /// that it needs besides the system's equations.
    #[serde(skip)]
    deflations: Vec<Vec<Derivative>>,
}

impl SolvePlan {
    /// The plan that repeats what was `chosen` modulo the prime of `modulus`.
    pub(super) fn new(job: &SolveJob, chosen: ChosenParameter, modulus: Modulus) -> Self {
        let ChosenParameter { parameter, structure, parametrization, trace, change_of_order } =
            chosen;
        let (coordinates, pattern) = (parametrization.numerators.len(), parametrization.pattern());
        let format = ResidueFormat { parameter, coordinates, pattern, is_split: false };
        let (method, deflations) = (job.method, Vec::new());
        let mut plan = Self { format, structure, method, trace, change_of_order, deflations };
        if !plan.has_only_regular_solutions(job) {
            plan.deflations = plan.deflate(job, parametrization, modulus);
            plan.format.is_split = plan.format.pattern.len() > 1 || !plan.deflations.is_empty();
        }
        plan
    }

    /// This plan with the deflations of a `trusted` one, if it has the same solutions. A small
    /// prime may have seen a derivative vanish by chance.
    pub(super) fn in_place_of(mut self, trusted: &Self) -> Option<Self> {
        self.format.is_split = trusted.format.is_split;
        self.deflations = trusted.deflations.clone();
        (self.format == trusted.format).then_some(self)
    }

    /// Replays the trace and the change of order for all primes of `field` at once. The outer `None`
    /// fails the whole batch, and an inner one fails a single prime.
    fn apply_in_lockstep<E: Entry>(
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
        let lanes = match &self.change_of_order.grading {
            Some(grading) => orbits::parametrizations(field, tableau, grading, stop),
            None => {
                let minimal = tableau.minimal_polynomial(field, self.method, stop);
                let pattern = &self.format.pattern;
                let shared = (pattern.len() == 1).then(|| pattern[0].1);
                (!stop.load(Relaxed)).then(|| {
                    parametrizations(field, tableau, &minimal, self.structure, shared, stop)
                })?
            }
        };
        let residues =
            |(whole, lane): (Option<_>, _)| self.format.residues(whole?, field.modulus(lane));
        (!stop.load(Relaxed)).then(|| lanes.into_iter().zip(0..).map(residues).collect())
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
        self.validate_parts()?;
        self.trace.validate(&[normal_forms])
    }

    fn validate_parts(&self) -> Result<(), InvalidPlan> {
        let is_in_range = |Derivative { equation, variables }: &Derivative| {
            (*equation as usize) < self.trace.inputs.len()
                && (1..=MOST_ORDER).contains(&variables.len())
                && variables.iter().all(|&variable| (variable as usize) < self.format.variables())
        };
        let are_distinct = |derivatives: &Vec<Derivative>| {
            derivatives.iter().collect::<HashSet<_>>().len() == derivatives.len()
        };
        let fits = self.format.pattern.is_sorted_by(|a, b| a.1 < b.1)
            && self.deflations.len() <= self.format.pattern.len()
            && self.deflations.iter().all(are_distinct)
            && self.deflations.iter().flatten().all(is_in_range);
        fits.then_some(()).ok_or_else(|| InvalidPlan("its parts are out of place".into()))
    }
}

impl ModularPlan for SolvePlan {
    fn residue_count(&self) -> usize {
        self.format.residue_count()
    }

    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        in_batches(primes, |field| match primes {
            [_] => self.apply_in_lockstep::<u64>(field, stop),
            _ => self.apply_in_lockstep::<Quad>(field, stop),
        })
    }

    fn replay_bytes(&self, primes: usize) -> u64 {
        if primes == 1 { self.lockstep_bytes::<u64>() } else { self.lockstep_bytes::<Quad>() }
    }

    fn to_bytes(&self) -> Vec<u8> {
        match self.format.is_split {
            true => encode_plan(&(self, &self.deflations), SPLIT_VERSION),
            false => encode_plan(self, PLAIN_VERSION),
        }
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan> {
        let plan = if bytes.first() == Some(&PLAIN_VERSION) {
            decode_plan(bytes, PLAIN_VERSION)?
        } else {
            let (plan, deflations): (Self, _) = decode_plan(bytes, SPLIT_VERSION)?;
            Self { format: ResidueFormat { is_split: true, ..plan.format }, deflations, ..plan }
        };
        plan.validate().map(|()| plan)
    }
}

#[cfg(test)]
mod tests;
