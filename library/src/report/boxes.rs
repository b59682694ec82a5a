//! The boxes of a parametrization's solutions, as users get them.

use super::solution::{Interval, Solution};
use polyfleet_core::checkpoint::Slot;
use polyfleet_core::roots::{NoConvergence, complex_solutions, resumable_real_solutions};
use polyfleet_core::selection::{RealSolution, Request, Selection, select};
use polyfleet_core::solve::Points;
use polyfleet_core::system::{Meaning, System};
use polyfleet_core::verify::Enclosure;
use rug::{Integer, Rational};
use std::collections::HashMap;
use std::sync::Arc;

/// Coarser boxes would cost as much, and might not settle a single digit.
const LEAST_COMPUTED_PRECISION: u32 = 16;

/// The counts of a [`Selection`].
#[derive(Clone, Copy)]
pub struct Selected {
    pub count: usize,
    pub degree: usize,
    pub left_out: usize,
}

/// The solutions of a problem, in its own unknowns.
pub struct Boxes {
    pub real: Vec<Solution>,
    pub complex: Option<Vec<Solution>>,
    pub selected: Selected,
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

pub fn selected_boxes(
    system: &System,
    meaning: &Meaning,
    points: &Points,
    request: Request,
    slot: &Slot,
) -> Result<Boxes, NoConvergence> {
    let enclose = |bits, is_complex| {
        let solutions = match is_complex {
            true => complex_boxes(system, points, bits, slot)?,
            false => real_boxes(system, points, bits, slot),
        };
        Ok(solutions.iter().map(Solution::enclosure).collect())
    };
    let request = Request { precision: request.precision.max(LEAST_COMPUTED_PRECISION), ..request };
    let Selection { count, degree, real, left_out, complex } =
        select(meaning, points, request, enclose)?;
    // Conjugate solutions share their minimal polynomials, which may be megabytes long.
    let mut texts = HashMap::new();
    let mut shared = |polynomials: Vec<Vec<Integer>>| {
        let decimals = |f: &Vec<Integer>| f.iter().map(Integer::to_string).collect();
        Arc::clone(
            texts.entry(polynomials).or_insert_with_key(|all| all.iter().map(decimals).collect()),
        )
    };
    let real = real.into_iter().map(|RealSolution { enclosure, minimal_polynomials }| Solution {
        minimal_polynomials: minimal_polynomials.map(&mut shared),
        ..solution(enclosure)
    });
    Ok(Boxes {
        real: real.collect(),
        complex: complex.map(|all| all.into_iter().map(solution).collect()),
        selected: Selected { count, degree, left_out },
    })
}

fn solution(Enclosure { real, imaginary, multiplicity, exact }: Enclosure) -> Solution {
    let sides = |sides: Vec<[Rational; 2]>| {
        sides.into_iter().map(|[low, high]| Interval { low, high }).collect()
    };
    let imaginary = (!imaginary.is_empty()).then(|| sides(imaginary));
    Solution { real: sides(real), imaginary, multiplicity, exact, minimal_polynomials: None }
}
