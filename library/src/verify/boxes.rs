//! Reads the saved boxes, and has them checked against a parametrization that has passed.

use super::outcome::{Checked, require};
use crate::format::document::{self, Parts, rational};
use crate::format::json;
use crate::report::{Interval, PRECISIONS, Solution, complex_boxes, real_boxes, selected_boxes};
use polyfleet_core::checkpoint::Slot;
use polyfleet_core::selection::Request;
use polyfleet_core::solve::Points;
use polyfleet_core::system::Problem;
use polyfleet_core::verify::{BoxRejection, Enclosure, check_boxes};
use rug::Rational;
use std::sync::OnceLock;

/// One of a document's two lists of boxes.
pub struct SavedBoxes<'a> {
    pub problem: &'a Problem,
    pub saved: &'a [document::Solution],
    pub is_complex: bool,
    pub precision: u32,
}

impl SavedBoxes<'_> {
    /// Checks that the list has a right box for each real or complex one of `points`.
    pub fn check(&self, points: &Points) -> Checked<()> {
        let read = |(index, saved)| self.read(saved).map_err(|cause| self.fault(index, &cause));
        let boxes: Vec<_> = self.saved.iter().enumerate().map(read).collect::<Checked<_>>()?;
        let (slot, failure) = (Slot::default(), OnceLock::new());
        let (Problem { system, meaning, .. }, complex) = (self.problem, self.is_complex);
        let enclose = |precision| match (meaning.is_plain(), complex) {
            (true, true) => complex_boxes(system, points, precision, &slot),
            (true, false) => Ok(real_boxes(system, points, precision, &slot)),
            (false, _) => {
                let request = Request { precision, complex, algebraic: false };
                let boxes = selected_boxes(system, meaning, points, request, &slot)?;
                Ok(boxes.complex.unwrap_or(boxes.real))
            }
        };
        let certified = |bits| {
            let solutions = enclose(bits).inspect_err(|&error| _ = failure.set(error));
            solutions.iter().flatten().map(Solution::enclosure).collect()
        };
        let outcome = check_boxes(&boxes, self.precision, *PRECISIONS.end(), certified);
        if let Some(error) = failure.get() {
            return Err(format!("its boxes cannot be checked: {error}"));
        }
        outcome.map_err(|rejection| match rejection {
            BoxRejection::Count(count) => {
                format!("it lists {} {}s, and there are {count}", boxes.len(), self.noun())
            }
            BoxRejection::Solution(index, cause) => self.fault(index, cause),
        })
    }

    /// Reads one solution, and checks all that can be checked without the parametrization.
    fn read(&self, saved: &document::Solution) -> Checked<Enclosure> {
        let variables = self.problem.meaning.unknowns.len();
        require(saved.r#box.len() == variables, "its box does not have a side for each variable")?;
        let (mut real, mut imaginary) = (Vec::new(), Vec::new());
        for coordinate in &saved.r#box {
            match (coordinate, self.is_complex) {
                (Parts::Real(ends), false) => real.push(self.side(ends)?),
                (Parts::Complex { re, im }, true) => {
                    real.push(self.side(re)?);
                    imaginary.push(self.side(im)?);
                }
                _ => return Err("its box belongs in the other list".into()),
            }
        }
        let exact = saved.exact.as_ref().map(|texts| {
            let values: Option<Vec<_>> = texts.iter().map(|text| rational(text)).collect();
            values.filter(|it| it.len() == variables).ok_or("its exact value is malformed")
        });
        let imaginary = self.is_complex.then_some(imaginary);
        let solution = Solution {
            real,
            imaginary,
            multiplicity: saved.multiplicity,
            exact: exact.transpose()?,
            minimal_polynomials: saved.minimal_polynomials.clone(),
        };
        let enclosure = solution.enclosure();
        require(
            enclosure.has_precision(self.precision),
            "its box is wider than the precision allows",
        )?;
        let mut expected = json::solution(&solution, self.precision);
        if expected.approximation != saved.approximation {
            expected.approximation = json::padded_approximation(&solution, self.precision);
        }
        require(
            expected.approximation == saved.approximation,
            "its approximation is not its box or exact value, rounded",
        )?;
        require(expected == *saved, "a fraction is not in lowest terms")?;
        Ok(enclosure)
    }

    fn side(&self, ends: &[String; 2]) -> Checked<Interval> {
        let is_dyadic = |x: &Rational| x.denom().is_power_of_two();
        let is_side = |low: &Rational, high: &Rational| {
            low == high || low < high && is_dyadic(low) && is_dyadic(high)
        };
        match ends.each_ref().map(|text| rational(text)) {
            [Some(low), Some(high)] if is_side(&low, &high) => Ok(Interval { low, high }),
            _ => Err("a side of its box is neither a point nor two ascending fractions over powers of two".into()),
        }
    }

    fn noun(&self) -> &'static str {
        if self.is_complex { "complex solution" } else { "real solution" }
    }

    fn fault(&self, index: usize, cause: &str) -> String {
        format!("{} {}: {cause}", self.noun(), index + 1)
    }
}
