//! Reads a saved parametrization and has it checked. Sizes are checked before any arithmetic.

use super::outcome::{Checked, require};
use crate::format::document::{self, Document, integer};
use polyfleet_core::arithmetic::Random;
use polyfleet_core::ideal::Exclusion;
use polyfleet_core::solve::{Coordinate, Factor, Malformed, Parameter, Parametrization, Points};
use polyfleet_core::system::Problem;
use polyfleet_core::verify::{check_points, degree_bound};

/// The points that `saved` describes, if they solve the system and fit the document's counts.
pub fn checked(
    Problem { system, meaning, .. }: &Problem,
    exclusions: &[Exclusion],
    document: &Document,
    saved: &document::Parametrization,
    random: &mut Random,
) -> Checked<Points> {
    let multiple = |it: &document::Factor| {
        it.multiplicity.saturating_mul(it.polynomial.0.len().saturating_sub(1))
    };
    // With radicals, the document counts only some of the points, which their boxes tell.
    let degree = match meaning.has_radicals() {
        true => Some(saved.factors.iter().map(multiple).fold(0, usize::saturating_add)),
        false => {
            require(
                document.dimension == 0,
                "only an answer of dimension 0 has a parametrization",
            )?;
            document.degree.0.to_usize()
        }
    };
    let degree = degree.filter(|&degree| degree <= degree_bound(system, exclusions));
    let degree = degree.ok_or("the degree is above the Bézout bound or the solver's limit")?;
    let mut points = read(saved, degree)?;
    let count = points.parametrization.solution_count();
    require(
        count > 0 && (meaning.has_radicals() || document.solution_count == Some(count)),
        "the number of solutions is not the degree of the eliminant",
    )?;
    require(
        saved.variables.as_ref() == (!meaning.added.is_empty()).then_some(&system.variables),
        "the variables of its parametrization are not the system's",
    )?;
    // A malformed eliminant is named as such, before its derivative is found to differ.
    points.check_invariants(system).map_err(|malformed| malformed.to_string())?;
    require(
        *saved.denominator.0 == points.parametrization.denominator(system.characteristic),
        "the denominator is not the eliminant's derivative",
    )?;
    check_points(system, &points, random).map_err(|rejection| rejection.to_string())?;
    // In the solver's own shape, the parametrization gives the boxes that the solver gave.
    points.parametrization.simplify_parameter();
    Ok(points)
}

/// Reads the parameter as a form, even if it is the last variable, so that substitution covers
/// every saved coordinate.
fn read(saved: &document::Parametrization, degree: usize) -> Checked<Points> {
    let form: Option<_> = saved.form.0.iter().map(|c| c.to_i64()?.checked_neg()).collect();
    let coordinate = |document::Coordinate { numerator, scale }: &document::Coordinate| {
        Some(Coordinate { numerator: numerator.0.to_vec(), scale: integer(scale)? })
    };
    let coordinates: Option<_> = saved.coordinates.iter().map(coordinate).collect();
    let factor = |document::Factor { multiplicity, polynomial }: &document::Factor| Factor {
        multiplicity: *multiplicity,
        polynomial: polynomial.0.to_vec(),
    };
    let parametrization = Parametrization {
        parameter: Parameter::Form(form.ok_or("a coefficient of the form is too large")?),
        eliminant: saved.eliminant.0.to_vec(),
        coordinates: coordinates.ok_or(Malformed::Coordinate.to_string())?,
    };
    Ok(Points { degree, parametrization, factors: saved.factors.iter().map(factor).collect() })
}
