//! Solving a system, as a modular job.

mod answer;
pub mod integral;
pub mod substitution;

pub use answer::{Answer, Coordinate, Parameter, Parametrization, Points};

use crate::job::{InvalidPlan, JobError, Learned, ModularJob, ModularPlan};
use crate::lift::Fraction;
use crate::system::System;
use serde::{Deserialize, Serialize};
use std::sync::atomic::AtomicBool;

/// The job of solving a system.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SolveJob {
    pub system: System,
    pub seed: u64,
    /// The prime to learn first, below 2^63; random if `None`.
    pub first_prime: Option<u64>,
}

/// No plan can be learned yet.
pub enum SolvePlan {}

impl ModularJob for SolveJob {
    type Plan = SolvePlan;
    type Answer = Answer;

    fn seed(&self) -> u64 {
        self.seed
    }

    fn learn(&self, _: u32) -> Result<Learned<Self>, JobError> {
        Err(JobError::Failed("learning is not implemented".into()))
    }

    fn conclude(&self, plan: &SolvePlan, _: &[Fraction], _: u32) -> Option<Answer> {
        match *plan {}
    }
}

impl ModularPlan for SolvePlan {
    fn residue_count(&self) -> usize {
        match *self {}
    }

    fn apply(&self, _: &[u64], _: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        match *self {}
    }

    fn to_bytes(&self) -> Vec<u8> {
        match *self {}
    }

    fn from_bytes(_: &[u8]) -> Result<Self, InvalidPlan> {
        Err(InvalidPlan("plans are not implemented".into()))
    }
}
