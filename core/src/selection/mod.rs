//! From the solutions of a polynomial system to those of the problem that it was made of.
//!
//! A [`Meaning`], the system's [`Points`] and a way to enclose them go into [`select`]. What comes
//! out are the solutions on the principal branches, in the problem's own unknowns, and of the real
//! ones those that meet the conditions. `sign.rs` decides the conditions, `angle.rs` turns cosines
//! and sines into angles, and `order.rs` sorts the result.
//!
//! Boxes are narrow relative to their values, and a zero is a point, so each side shows its sign.

mod angle;
mod order;
mod sign;

use crate::algebraic::MinimalPolynomials;
use crate::solve::Points;
use crate::system::{Branch, Meaning, Source};
use crate::verify::Enclosure;
use rug::{Integer, Rational};
use sign::{ConditionSigns, side_sign};
use std::cmp::Ordering;

/// An angle loses a few bits against its cosine and sine.
const ANGLE_GUARD: u32 = 16;

/// A closed interval.
type Side = [Rational; 2];

/// The finitely many solutions of a problem.
pub struct Selection {
    /// The number of distinct complex solutions, whatever the conditions say of them.
    pub count: usize,
    /// The sum of their multiplicities.
    pub degree: usize,
    /// The real solutions that meet the conditions.
    pub real: Vec<RealSolution>,
    /// The number of the other real solutions. A negative radicand fails a condition too, unless the
    /// problem has the imaginary unit.
    pub left_out: usize,
    /// All solutions, if they were asked for.
    pub complex: Option<Vec<Enclosure>>,
}

pub struct RealSolution {
    pub enclosure: Enclosure,
    /// The minimal polynomial of each unknown, if they were asked for.
    pub minimal_polynomials: Option<Vec<Vec<Integer>>>,
}

/// What is asked of a [`Selection`]. A problem with angles allows neither `complex` nor `algebraic`.
#[derive(Clone, Copy)]
pub struct Request {
    /// No side of a box may be wider than 2^-precision times its value.
    pub precision: u32,
    pub complex: bool,
    pub algebraic: bool,
}

/// Finds the solutions of a problem, in disjoint boxes.
///
/// `enclose(bits, is_complex)` gives the boxes of all real or of all complex `points`.
pub fn select<E>(
    meaning: &Meaning,
    points: &Points,
    request: Request,
    enclose: impl Fn(u32, bool) -> Result<Vec<Enclosure>, E>,
) -> Result<Selection, E> {
    let (signs, minimal) = (ConditionSigns::default(), None);
    let mut selector = Selector { meaning, points, request, signs, minimal };
    let mut bits = request.precision + if meaning.has_angles() { ANGLE_GUARD } else { 0 };
    loop {
        let boxes = enclose(bits, request.complex || meaning.has_radicals())?;
        if let Some(selection) = selector.attempt(&boxes, bits) {
            return Ok(selection);
        }
        bits = 2 * bits + 32;
    }
}

struct Selector<'a> {
    meaning: &'a Meaning,
    points: &'a Points,
    request: Request,
    signs: ConditionSigns,
    minimal: Option<MinimalPolynomials>,
}

impl Selector<'_> {
    /// Gives `None` if the boxes are too wide to decide everything.
    fn attempt(&mut self, boxes: &[Enclosure], bits: u32) -> Option<Selection> {
        let meaning = self.meaning;
        let verdicts = self.signs.verdicts(&meaning.conditions, self.points, boxes, bits)?;
        let has_unit = meaning.radicals().any(|(_, branch)| branch == Branch::ImaginaryUnit);
        let (mut principal, mut real, mut left_out) = (Vec::new(), Vec::new(), 0);
        for (solution, meets_conditions) in boxes.iter().zip(verdicts) {
            if !is_principal(meaning, solution)? {
                continue;
            }
            principal.push(solution);
            let mut variables = meaning.unknowns.iter().flat_map(|it| it.source.variables());
            if !variables.all(|variable| is_real_at(solution, variable)) {
                continue;
            }
            match meets_conditions && (has_unit || is_real(solution)) {
                true => real.push(self.real_solution(solution, bits)?),
                false => left_out += 1,
            }
        }
        let (count, degree) = match meaning.has_radicals() {
            true => (principal.len(), principal.iter().map(|it| it.multiplicity).sum()),
            false => (self.points.parametrization.solution_count(), self.points.degree),
        };
        let mut complex = None;
        if self.request.complex {
            let all = principal.iter().map(|solution| self.projected(solution, true, bits));
            complex = Some(order::sorted(all.collect::<Option<_>>()?, |it| it)?);
        }
        let real = order::sorted(real, |it| &it.enclosure)?;
        Some(Selection { count, degree, real, left_out, complex })
    }

    fn real_solution(&mut self, solution: &Enclosure, bits: u32) -> Option<RealSolution> {
        let mut minimal_polynomials = None;
        if self.request.algebraic {
            let minimal = self.minimal.get_or_insert_with(|| MinimalPolynomials::new(self.points));
            let mut all = match is_real(solution) {
                true => minimal.of_real(&solution.real)?,
                false => minimal.of_complex(&solution.real, &solution.imaginary, bits)?,
            };
            let variables = self.meaning.unknowns.iter().map(|it| it.source.variables()[0]);
            minimal_polynomials = Some(variables.map(|x| std::mem::take(&mut all[x])).collect());
        }
        Some(RealSolution {
            enclosure: self.projected(solution, false, bits)?,
            minimal_polynomials,
        })
    }

    /// The box of a solution in the problem's unknowns.
    fn projected(&self, solution: &Enclosure, is_complex: bool, bits: u32) -> Option<Enclosure> {
        let (mut real, mut imaginary) = (Vec::new(), Vec::new());
        for unknown in &self.meaning.unknowns {
            match unknown.source {
                Source::Variable(variable) => {
                    real.push(solution.real[variable].clone());
                    imaginary
                        .extend(solution.imaginary.get(variable).filter(|_| is_complex).cloned());
                }
                Source::Angle { cosine, sine } => {
                    let (cosine, sine) = (&solution.real[cosine], &solution.real[sine]);
                    real.push(angle::of(cosine, sine, bits, self.request.precision)?);
                }
            }
        }
        let values = real.iter().map(|[low, high]| (low == high).then(|| low.clone()));
        let exact = values.collect::<Option<_>>().filter(|_| imaginary.iter().all(is_zero));
        Some(Enclosure { real, imaginary, multiplicity: solution.multiplicity, exact })
    }
}

/// Whether each radical has the value that it is meant to have.
fn is_principal(meaning: &Meaning, solution: &Enclosure) -> Option<bool> {
    for (variable, branch) in meaning.radicals() {
        let (real, imaginary) = (&solution.real[variable], &solution.imaginary[variable]);
        let signs = (side_sign(real)?, side_sign(imaginary)?);
        let is_meant = match branch {
            Branch::Positive => signs == (Ordering::Greater, Ordering::Equal),
            Branch::Principal | Branch::ImaginaryUnit => signs.0.then(signs.1).is_ge(),
        };
        if !is_meant {
            return Some(false);
        }
    }
    Some(true)
}

fn is_zero([low, high]: &Side) -> bool {
    low.is_zero() && high.is_zero()
}

fn is_real_at(solution: &Enclosure, variable: usize) -> bool {
    solution.imaginary.get(variable).is_none_or(is_zero)
}

fn is_real(solution: &Enclosure) -> bool {
    solution.imaginary.iter().all(is_zero)
}
