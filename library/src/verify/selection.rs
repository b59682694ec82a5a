//! Checks what a document says of conditions, radicals, free unknowns and minimal polynomials, by
//! computing it again from an answer that has passed.

use super::outcome::{Checked, require};
use crate::format::document::{self, Document, Parts, rational};
use crate::report::{Boxes, Counts, DEFAULT_PRECISION, Solution, free_unknowns, selected_boxes};
use polyfleet_core::checkpoint::Slot;
use polyfleet_core::selection::Request;
use polyfleet_core::solve::Answer;
use polyfleet_core::system::Problem;

/// Gives a sentence for each check that was made. The document's boxes must have passed.
pub fn check(
    problem: &Problem,
    document: &Document,
    answer: &Answer,
) -> Checked<Vec<&'static str>> {
    let (meaning, real) = (&problem.meaning, document.real_solutions.as_deref());
    let has_polynomials =
        |list: &[document::Solution]| list.iter().any(|it| it.minimal_polynomials.is_some());
    let algebraic = real.is_some_and(has_polynomials);
    require(
        !(algebraic && meaning.has_angles()
            || document.complex_solutions.as_deref().is_some_and(has_polynomials)),
        "it has minimal polynomials where there can be none",
    )?;
    require(
        document.conditions_applied == meaning.selects().then_some(real.is_some())
            && document.left_out.is_some() == (meaning.selects() && real.is_some()),
        "it is wrong about whether conditions were applied",
    )?;
    require(
        document.free_variables.is_empty()
            || document.free_variables == free_unknowns(meaning, answer),
        "its free variables are not the system's",
    )?;
    let is_needed = algebraic || meaning.has_radicals() || document.left_out.is_some();
    let (Answer::Finite(points), true) = (answer, is_needed) else {
        require(
            document.left_out.unwrap_or(0) == 0,
            "it leaves out solutions that it cannot have",
        )?;
        return Ok(Vec::new());
    };
    let precision = document.precision.unwrap_or(DEFAULT_PRECISION);
    let request = Request { precision, complex: false, algebraic };
    let Boxes { real: found, selected, .. } =
        selected_boxes(&problem.system, meaning, points, request, &Slot::default())
            .map_err(|error| format!("its solutions cannot be checked: {error}"))?;
    let Document { dimension, degree, solution_count, .. } = document;
    let saved =
        Counts { dimension: *dimension, degree: degree.0.clone(), solutions: *solution_count };
    require(
        saved == Counts::of_selected(selected),
        "its counts are not those of the principal values",
    )?;
    require(
        document.left_out.is_none_or(|count| count == selected.left_out),
        "the number of solutions that it leaves out is wrong",
    )?;
    // The certified box of a saved solution is among those that meet the saved box.
    for (saved, number) in real.into_iter().flatten().zip(1..).filter(|_| algebraic) {
        let mut candidates = found.iter().filter(|solution| meet(saved, solution));
        require(
            candidates.all(|solution| solution.minimal_polynomials == saved.minimal_polynomials),
            format!("real solution {number}: its minimal polynomials are wrong"),
        )?;
    }
    let checks = [
        (
            meaning.selects(),
            "The counts under the conditions and the principal values, by exact signs.",
        ),
        (algebraic, "The minimal polynomials, by computing them again."),
    ];
    Ok(checks.into_iter().filter_map(|(is_made, sentence)| is_made.then_some(sentence)).collect())
}

fn meet(saved: &document::Solution, solution: &Solution) -> bool {
    saved.r#box.iter().zip(solution.real_parts()).all(|(saved, side)| match saved {
        Parts::Real([low, high]) => {
            rational(low).is_some_and(|low| low <= side.high)
                && rational(high).is_some_and(|high| high >= side.low)
        }
        Parts::Complex { .. } => false,
    })
}
