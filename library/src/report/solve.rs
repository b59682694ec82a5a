//! All that is said of a system: the modular job's answer, and what is computed from it.

use super::solution::Solution;
use polyfleet_coordinator::{Error as RunError, Finished, Statistics};
use polyfleet_core::arithmetic::Modulus;
use polyfleet_core::certify::{Certificate, Refutation, certify};
use polyfleet_core::checkpoint::Slot;
use polyfleet_core::ideal::Exclusion;
use polyfleet_core::roots::{NoConvergence, complex_solutions, resumable_real_solutions};
use polyfleet_core::solve::{Answer, Points, SolveJob};
use polyfleet_core::system::System;
use rug::Integer;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;
use std::time::Instant;

/// The precision of boxes, in bits, unless another is asked for.
pub const DEFAULT_PRECISION: u32 = 128;

/// The precisions that may be asked for.
pub const PRECISIONS: RangeInclusive<u32> = 1..=1 << 20;

/// Coarser boxes would cost as much, and might not settle a single digit.
const LEAST_COMPUTED_PRECISION: u32 = 16;

/// What is to be computed from the parametrization.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Wanted {
    pub roots: bool,
    pub complex: bool,
    pub precision: u32,
    pub certify: bool,
}

impl Default for Wanted {
    fn default() -> Self {
        Self { roots: true, complex: false, precision: DEFAULT_PRECISION, certify: false }
    }
}

impl Wanted {
    /// Refuses what does not suit `system`. Call it before solving, so that no work is lost.
    pub fn check(&self, system: &System) -> Result<(), RunError> {
        let p = system.characteristic;
        Err(RunError::Usage(if !PRECISIONS.contains(&self.precision) {
            format!("the precision must be in {PRECISIONS:?}")
        } else if self.complex && p != 0 {
            format!("complex solutions need characteristic 0, and this system is over GF({p})")
        } else if self.complex && !self.roots {
            "complex solutions are roots: ask for both or neither".into()
        } else {
            return Ok(());
        }))
    }
}

/// The numbers that every kind of answer has.
#[derive(Debug, PartialEq, Eq)]
pub struct Counts {
    /// The dimension is -1 if there is no solution.
    pub dimension: i64,
    pub degree: Integer,
    /// The number of distinct solutions, if it is finite.
    pub solutions: Option<usize>,
}

impl Counts {
    pub fn of(answer: &Answer) -> Self {
        let (dimension, degree, solutions) = match answer {
            Answer::Empty => (-1, Integer::new(), Some(0)),
            Answer::Infinite { dimension, degree } => (*dimension as i64, degree.clone(), None),
            Answer::Unseparated(all) => (0, all.degree.into(), Some(all.solution_count)),
            Answer::Finite(Points { degree, parametrization, .. }) => {
                (0, (*degree).into(), Some(parametrization.solution_count()))
            }
        };
        Self { dimension, degree, solutions }
    }
}

/// The answer to a `SolveJob`, with the solutions that were computed from it.
///
/// A list of solutions is `None` if it is not wanted, not finite, or not for this field.
#[derive(Clone)]
pub struct SolveReport {
    pub system: System,
    pub exclusions: Vec<Exclusion>,
    pub answer: Answer,
    pub wanted: Wanted,
    pub real: Option<Vec<Solution>>,
    pub complex: Option<Vec<Solution>>,
    pub field: Option<Vec<Vec<u64>>>,
    pub(super) certificate: Option<Certificate>,
    pub statistics: Statistics,
    pub seconds: FinishingSeconds,
}

/// A phase that comes after the modular ones.
#[derive(Clone, Copy)]
pub enum FinishingPhase {
    Certifying,
    RealRoots,
    ComplexRoots,
    FieldRoots,
}

impl FinishingPhase {
    pub fn description(self) -> &'static str {
        match self {
            Self::Certifying => "certifying",
            Self::RealRoots => "isolating the real solutions",
            Self::ComplexRoots => "isolating the complex solutions",
            Self::FieldRoots => "finding the solutions in the field",
        }
    }
}

/// The wall-clock time of each [`FinishingPhase`].
#[derive(Clone, Copy, Default, Serialize)]
pub struct FinishingSeconds {
    certify: f64,
    /// The time for the real solutions, or for those in the prime field.
    roots: f64,
    complex: f64,
}

impl SolveReport {
    /// Computes what is `wanted` on the current rayon pool, and announces each phase.
    pub fn new(
        job: &SolveJob,
        finished: Finished<Answer>,
        wanted: Wanted,
        announce: impl Fn(FinishingPhase),
    ) -> Result<Self, RunError> {
        Self::resumable(job, finished, wanted, &Slot::default(), announce)
    }

    /// The same, with the checkpoints of the roots below `slot`.
    pub fn resumable(
        job: &SolveJob,
        Finished { answer, statistics }: Finished<Answer>,
        wanted: Wanted,
        slot: &Slot,
        announce: impl Fn(FinishingPhase),
    ) -> Result<Self, RunError> {
        let (system, exclusions) = (job.system.clone(), job.exclusions.clone());
        let mut seconds = FinishingSeconds::default();
        let (mut real, mut complex, mut field, mut certificate) = (None, None, None, None);
        if let (true, Answer::Finite(points)) = (wanted.certify, &answer) {
            announce(FinishingPhase::Certifying);
            match timed(&mut seconds.certify, || certify(&system, &exclusions, points)) {
                Ok(proof) => certificate = Some(proof),
                Err(limit @ Refutation::TooLarge(_)) => tracing::warn!("not certified: {limit}"),
                Err(refutation) => {
                    let advice = "solve again with another seed";
                    return Err(RunError::Failed(format!(
                        "the answer is refuted: {refutation}; {advice}"
                    )));
                }
            }
        }
        let (p, precision) = (system.characteristic, wanted.precision);
        match &answer {
            _ if !wanted.roots => {}
            Answer::Infinite { .. } => {}
            Answer::Empty if p == 0 => {
                (real, complex) = (Some(Vec::new()), wanted.complex.then(Vec::new))
            }
            Answer::Empty => field = Some(Vec::new()),
            Answer::Unseparated(all) => field = Some(all.field_points.clone()),
            Answer::Finite(points) if p == 0 => {
                announce(FinishingPhase::RealRoots);
                let boxes = || real_boxes(&system, points, precision, slot);
                real = Some(timed(&mut seconds.roots, boxes));
                if wanted.complex {
                    announce(FinishingPhase::ComplexRoots);
                    let boxes = || complex_boxes(&system, points, precision, slot);
                    let boxes = timed(&mut seconds.complex, boxes);
                    complex = Some(boxes.map_err(|error| RunError::Failed(error.to_string()))?);
                }
            }
            Answer::Finite(points) => {
                announce(FinishingPhase::FieldRoots);
                let roots = || points.parametrization.field_points(Modulus::new(p));
                field = Some(timed(&mut seconds.roots, roots));
            }
        }
        Ok(Self {
            system,
            exclusions,
            answer,
            wanted,
            real,
            complex,
            field,
            certificate,
            statistics,
            seconds,
        })
    }
}

pub fn real_boxes(system: &System, points: &Points, precision: u32, slot: &Slot) -> Vec<Solution> {
    let precision = precision.max(LEAST_COMPUTED_PRECISION);
    let solutions = resumable_real_solutions(system, points, precision, slot);
    solutions.into_iter().map(Solution::of_real).collect()
}

pub fn complex_boxes(
    system: &System,
    points: &Points,
    precision: u32,
    slot: &Slot,
) -> Result<Vec<Solution>, NoConvergence> {
    let precision = precision.max(LEAST_COMPUTED_PRECISION);
    let solutions = complex_solutions(system, points, precision, slot)?;
    Ok(solutions.into_iter().map(Solution::of_complex).collect())
}

fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds = start.elapsed().as_secs_f64();
    result
}
