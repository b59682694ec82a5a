//! A report as a JSON document.

use super::decimal::{digits_for, rounded, shortest};
use super::document::{
    self, Coefficients, Coordinate, Count, Document, Factor, Parametrization, Parts,
};
use crate::jobs::SOLVE;
use crate::report::{Interval, Solution, SolveReport, free_unknowns};
use polyfleet_core::solve::{self, Answer, Points};
use polyfleet_core::system::{Meaning, System};
use rug::Rational;
use serde_json::{Value, json};
use std::borrow::Cow;
use std::io::{self, Write};

pub fn write(out: &mut dyn Write, report: &SolveReport) -> io::Result<()> {
    let (system, precision) = (&report.system, report.wanted.precision);
    let (counts, meaning) = (report.counts(), &report.meaning);
    let solutions = |list: &[Solution]| list.iter().map(|it| solution(it, precision)).collect();
    let mut document = Document {
        document: SOLVE.into(),
        version: document::VERSION,
        variables: meaning.names(),
        characteristic: Count(system.characteristic.into()),
        exclusions: document::Exclusion::list(system, &report.exclusions),
        added_variables: document::AddedVariable::list(system, meaning),
        conditions: document::conditions(system, meaning),
        conditions_applied: meaning.selects().then_some(report.real.is_some()),
        dimension: counts.dimension,
        degree: Count(counts.degree),
        solution_count: counts.solutions,
        free_variables: free_unknowns(meaning, &report.answer),
        parametrization: match &report.answer {
            Answer::Finite(points) => Some(parametrization(system, meaning, points)),
            _ => None,
        },
        precision: report.real.is_some().then_some(precision),
        real_solutions: report.real.as_deref().map(solutions),
        left_out: report.left_out(),
        complex_solutions: report.complex.as_deref().map(solutions),
        field_solutions: report.field.as_deref().map(field_solutions),
        evidence: report.evidence(),
        checksum: None,
        statistics: statistics(report),
    };
    document.checksum = Some(document.computed_checksum());
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

fn statistics(report: &SolveReport) -> Value {
    let mut statistics = json!(report.statistics);
    for (phase, seconds) in json!(report.seconds).as_object().into_iter().flatten() {
        statistics["seconds"][phase] = seconds.clone();
    }
    statistics
}

pub fn field_solutions(points: &[Vec<u64>]) -> Vec<Vec<String>> {
    points.iter().map(|point| point.iter().map(u64::to_string).collect()).collect()
}

pub fn solution(solution: &Solution, precision: u32) -> document::Solution {
    let imaginary = solution.imaginary_parts();
    document::Solution {
        r#box: parts(&solution.real, imaginary, |side| [side.low(), side.high()]),
        approximation: approximation(solution, |side| shortest(side, digits_for(precision))),
        multiplicity: solution.multiplicity,
        exact: solution.exact(),
        minimal_polynomials: solution.minimal_polynomials.clone(),
    }
}

/// The approximation with all digits of an exact decimal, as saved answers may have it.
pub fn padded_approximation(solution: &Solution, precision: u32) -> Vec<Parts<String>> {
    approximation(solution, |side| rounded(side, digits_for(precision)))
}

fn approximation(solution: &Solution, show: impl Fn(&Interval) -> String) -> Vec<Parts<String>> {
    let point = |x: &Rational| Interval::point(x.clone());
    let exact: Option<Vec<_>> = solution.exact.as_ref().map(|it| it.iter().map(point).collect());
    parts(exact.as_ref().unwrap_or(&solution.real), solution.imaginary_parts(), show)
}

fn parts<T>(
    real: &[Interval],
    imaginary: Option<&[Interval]>,
    show: impl Fn(&Interval) -> T,
) -> Vec<Parts<T>> {
    let coordinate = |(index, re)| match imaginary {
        Some(sides) => Parts::Complex { re: show(re), im: show(&sides[index]) },
        None => Parts::Real(show(re)),
    };
    real.iter().enumerate().map(coordinate).collect()
}

/// In the document every variable has a coordinate, so that readers need not ask which one is the
/// parameter.
fn parametrization<'a>(
    system: &System,
    meaning: &Meaning,
    points: &'a Points,
) -> Parametrization<'a> {
    let solution = &points.parametrization;
    let (w, p) = (&solution.eliminant, system.characteristic);
    let borrow = |coordinate: &'a solve::Coordinate| Coordinate {
        numerator: Coefficients(Cow::from(&coordinate.numerator)),
        scale: coordinate.scale.to_string(),
    };
    let mut coordinates: Vec<_> = solution.coordinates.iter().map(borrow).collect();
    coordinates.extend(solution.parameter_coordinate(p).map(|last| Coordinate {
        numerator: Coefficients(last.numerator.into()),
        scale: last.scale.to_string(),
    }));
    let factor = |factor: &'a solve::Factor| Factor {
        multiplicity: factor.multiplicity,
        polynomial: Coefficients(Cow::from(&factor.polynomial)),
    };
    Parametrization {
        variables: (!meaning.added.is_empty()).then(|| system.variables.clone()),
        form: Coefficients(solution.form().into()),
        eliminant: Coefficients(w.into()),
        denominator: Coefficients(solution.denominator(p).into()),
        coordinates,
        factors: points.factors.iter().map(factor).collect(),
    }
}
