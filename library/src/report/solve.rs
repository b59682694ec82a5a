//! All that is said of a system: the modular job's answer, and what is computed from it.

use super::boxes::{Selected, complex_boxes, real_boxes, selected_boxes};
use super::solution::Solution;
use polyfleet_coordinator::{Error as RunError, Finished, PhaseCheckpoints, Statistics};
use polyfleet_core::arithmetic::Modulus;
use polyfleet_core::certify::{Certificate, Refutation, certify};
use polyfleet_core::checkpoint::Slot;
use polyfleet_core::ideal::Exclusion;
use polyfleet_core::selection::Request;
use polyfleet_core::solve::{Answer, Method, Points, SolveJob};
use polyfleet_core::system::{Meaning, System};
use rug::Integer;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Instant;

/// The precision of boxes, in bits, unless another is asked for.
pub const DEFAULT_PRECISION: u32 = 128;

/// The precisions that may be asked for.
pub const PRECISIONS: RangeInclusive<u32> = 1..=1 << 20;

/// What is to be computed from the parametrization.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Wanted {
    pub roots: bool,
    pub complex: bool,
    pub precision: u32,
    pub certify: bool,
    #[serde(default)]
    pub algebraic: bool,
}

impl Default for Wanted {
    fn default() -> Self {
        Self {
            roots: true,
            complex: false,
            precision: DEFAULT_PRECISION,
            certify: false,
            algebraic: false,
        }
    }
}

impl Wanted {
    /// Refuses what does not suit `system`. Call it before solving, so that no work is lost.
    pub fn check(&self, system: &System, meaning: &Meaning) -> Result<(), RunError> {
        let p = system.characteristic;
        Err(RunError::Usage(if !PRECISIONS.contains(&self.precision) {
            format!("the precision must be in {PRECISIONS:?}")
        } else if self.complex && p != 0 {
            format!("complex solutions need characteristic 0, and this system is over GF({p})")
        } else if self.complex && !self.roots {
            "complex solutions are roots: ask for both or neither".into()
        } else if self.algebraic && p != 0 {
            format!("minimal polynomials need characteristic 0, and this system is over GF({p})")
        } else if self.algebraic && !self.roots {
            "minimal polynomials belong to roots: ask for both or neither".into()
        } else if (self.complex || self.algebraic) && meaning.has_angles() {
            "angles are listed only as real numbers, and have no minimal polynomials: write their \
             cosines and sines as unknowns"
                .into()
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
            Answer::Infinite { dimension, degree, .. } => (*dimension as i64, degree.clone(), None),
            Answer::Unseparated(all) => (0, all.degree.into(), Some(all.solution_count)),
            Answer::Finite(Points { degree, parametrization, .. }) => {
                (0, (*degree).into(), Some(parametrization.solution_count()))
            }
        };
        Self { dimension, degree, solutions }
    }

    /// The counts of the solutions that lie on the principal branches.
    pub fn of_selected(Selected { count, degree, .. }: Selected) -> Self {
        let dimension = if count == 0 { -1 } else { 0 };
        Self { dimension, degree: degree.into(), solutions: Some(count) }
    }
}

/// The answer to a `SolveJob`, with the solutions that were computed from it.
///
/// A list of solutions is `None` if it is not wanted, not finite, or not for this field.
#[derive(Clone)]
pub struct SolveReport {
    pub system: System,
    pub meaning: Meaning,
    pub exclusions: Vec<Exclusion>,
    pub answer: Answer,
    pub wanted: Wanted,
    pub real: Option<Vec<Solution>>,
    pub complex: Option<Vec<Solution>>,
    pub field: Option<Vec<Vec<u64>>>,
    /// What is left of the system's solutions, if the meaning was applied to them.
    pub selected: Option<Selected>,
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
    MinimalPolynomials,
}

impl FinishingPhase {
    pub fn description(self) -> &'static str {
        match self {
            Self::Certifying => "certifying",
            Self::RealRoots => "isolating the real solutions",
            Self::ComplexRoots => "isolating the complex solutions",
            Self::FieldRoots => "finding the solutions in the field",
            Self::MinimalPolynomials => "finding the minimal polynomials of the real solutions",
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
    /// Computes what is `wanted` on the current rayon pool, and announces each phase. The roots
    /// have their checkpoints in `run_dir`.
    pub fn new(
        job: &SolveJob,
        meaning: Meaning,
        finished: Finished<Answer>,
        wanted: Wanted,
        run_dir: Option<&Path>,
        announce: impl Fn(FinishingPhase),
    ) -> Result<Self, RunError> {
        let run_dir = run_dir.filter(|_| wanted.roots && job.system.characteristic == 0);
        let checkpoints = run_dir.map(PhaseCheckpoints::of_roots).transpose()?;
        let slot = checkpoints.as_ref().map(PhaseCheckpoints::slot).unwrap_or_default();
        let report = Self::compute(job, meaning, finished, wanted, &slot, announce)?;
        checkpoints.inspect(PhaseCheckpoints::remove);
        Ok(report)
    }

    /// A report on the same parametrization, with what is `wanted` now.
    pub fn refined(
        self,
        wanted: Wanted,
        announce: impl Fn(FinishingPhase),
    ) -> Result<Self, RunError> {
        let Self { system, meaning, exclusions, answer, statistics, .. } = self;
        wanted.check(&system, &meaning)?;
        // The other fields of a job steer only its modular phases.
        let job =
            SolveJob { system, exclusions, seed: 0, first_prime: None, method: Method::default() };
        Self::new(&job, meaning, Finished { answer, statistics }, wanted, None, announce)
    }

    fn compute(
        job: &SolveJob,
        meaning: Meaning,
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
        let mut selected = None;
        match &answer {
            // Without the boxes, the solutions on the principal branches could not even be counted.
            Answer::Finite(points)
                if meaning.has_radicals()
                    || wanted.roots && (wanted.algebraic || !meaning.is_plain()) =>
            {
                announce(match wanted {
                    Wanted { algebraic: true, .. } => FinishingPhase::MinimalPolynomials,
                    _ if wanted.complex || meaning.has_radicals() => FinishingPhase::ComplexRoots,
                    _ => FinishingPhase::RealRoots,
                });
                let request =
                    Request { precision, complex: wanted.complex, algebraic: wanted.algebraic };
                let boxes = || selected_boxes(&system, &meaning, points, request, slot);
                let boxes = timed(&mut seconds.roots, boxes);
                let boxes = boxes.map_err(|error| RunError::Failed(error.to_string()))?;
                (real, complex) = (wanted.roots.then_some(boxes.real), boxes.complex);
                selected = Some(boxes.selected);
            }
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
            meaning,
            exclusions,
            answer,
            wanted,
            real,
            complex,
            field,
            selected,
            certificate,
            statistics,
            seconds,
        })
    }

    /// The counts of the problem as it was posed.
    pub fn counts(&self) -> Counts {
        self.selected.map_or_else(|| Counts::of(&self.answer), Counts::of_selected)
    }

    /// How many real solutions fail a condition, if there are conditions and they were applied.
    pub fn left_out(&self) -> Option<usize> {
        let is_applied = self.meaning.selects() && self.real.is_some();
        is_applied.then(|| self.selected.map_or(0, |selected| selected.left_out))
    }
}

/// The unknowns that may take any values, nearly, if there are infinitely many solutions.
pub fn free_unknowns(meaning: &Meaning, answer: &Answer) -> Vec<String> {
    let Answer::Infinite { free, .. } = answer else { return Vec::new() };
    let unknowns = meaning.unknowns.iter();
    let free = unknowns.filter(|it| it.source.variables().iter().any(|x| free.contains(x)));
    free.map(|unknown| unknown.name.clone()).collect()
}

fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds = start.elapsed().as_secs_f64();
    result
}
