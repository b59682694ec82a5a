//! Solving, and the parts of an answer. Numbers leave as text, and only when they are asked for.

use crate::call::{Call, interruptibly, run_job};
use crate::system::System;
use polyfleet::{Interval, Options, Solution};
use polyfleet_library::format::closed_form;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use std::sync::Arc;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Wanted {
    precision: u32,
    roots: bool,
    complex: bool,
    algebraic: bool,
    certify: bool,
}

impl Wanted {
    fn options(self) -> Options {
        let options = Options::new().precision(self.precision).roots(self.roots);
        options.complex(self.complex).algebraic(self.algebraic).certify(self.certify)
    }
}

#[pyfunction]
pub fn solve(
    py: Python,
    system: &System,
    wanted: Wanted,
    saturate: Vec<String>,
    colon: Vec<String>,
    call: Call,
) -> PyResult<Answer> {
    let options = saturate.iter().fold(wanted.options(), |options, f| options.saturate(f));
    let options = colon.iter().fold(options, |options, f| options.colon(f));
    run_job!(py, call, options, |options| polyfleet::solve(&system.0, options)).map(Answer::from)
}

#[pyclass(frozen, module = "polyfleet._native")]
pub struct Answer(Arc<polyfleet::Answer>);

impl From<polyfleet::Answer> for Answer {
    fn from(answer: polyfleet::Answer) -> Self {
        Self(Arc::new(answer))
    }
}

/// The two ends of an interval.
type Ends = (String, String);

#[pymethods]
impl Answer {
    fn refine(&self, py: Python, wanted: Wanted, call: Call) -> PyResult<Self> {
        run_job!(py, call, wanted.options(), |options| self.0.refine(options)).map(Self::from)
    }

    /// The dimension, the degree, the number of solutions, and that of the real ones left out.
    fn counts(&self) -> (Option<usize>, Option<u64>, Option<usize>, Option<usize>) {
        (self.0.dimension(), self.0.degree(), self.0.solution_count(), self.0.left_out())
    }

    fn free_variables(&self) -> Vec<String> {
        self.0.free_variables()
    }

    /// Whether it is proved that the points are solutions, and that none is missing.
    fn proved(&self) -> (bool, bool) {
        (self.0.solutions_are_proved(), self.0.count_is_proved())
    }

    fn field_solutions(&self) -> Option<&[Vec<u64>]> {
        self.0.field_solutions()
    }

    /// The multiplicity of each solution in the list of the real or of the complex ones.
    fn multiplicities(&self, is_complex: bool) -> Option<Vec<usize>> {
        Some(self.list(is_complex)?.iter().map(Solution::multiplicity).collect())
    }

    /// The real and the imaginary side of one coordinate.
    fn sides(
        &self,
        is_complex: bool,
        index: usize,
        variable: usize,
    ) -> PyResult<(Ends, Option<Ends>)> {
        let solution = self.solution(is_complex, index, variable)?;
        let ends = |sides: &[Interval]| (sides[variable].low(), sides[variable].high());
        Ok((ends(solution.real_parts()), solution.imaginary_parts().map(ends)))
    }

    /// The minimal polynomial of a real coordinate, and the coordinate by radicals if it has those.
    fn minimal_polynomial(
        &self,
        index: usize,
        variable: usize,
    ) -> PyResult<Option<(&[String], Option<String>)>> {
        let solution = self.solution(false, index, variable)?;
        let polynomial = solution.minimal_polynomials().map(|all| &all[variable][..]);
        Ok(polynomial.map(|f| (f, closed_form(f, &solution.real_parts()[variable]))))
    }

    fn json(&self, py: Python) -> PyResult<String> {
        let answer = self.0.clone();
        interruptibly(py, move || {
            let mut document = Vec::new();
            answer.write_json(&mut document)?;
            Ok(String::from_utf8(document)?)
        })?
    }
}

impl Answer {
    fn list(&self, is_complex: bool) -> Option<&[Solution]> {
        if is_complex { self.0.complex_solutions() } else { self.0.real_solutions() }
    }

    fn solution(&self, is_complex: bool, index: usize, variable: usize) -> PyResult<&Solution> {
        let solution = self.list(is_complex).and_then(|list| list.get(index));
        let solution = solution.filter(|it| variable < it.real_parts().len());
        solution.ok_or_else(|| PyIndexError::new_err("the answer has no such coordinate"))
    }
}
