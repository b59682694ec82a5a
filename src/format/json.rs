//! The document that `schemas/solve.schema.json` describes.

use super::{decimals, derivative, in_field};
use crate::run::{Finished, Statistics};
use polyfleet_core::solve::{self, Answer, Parameter};
use polyfleet_core::system::System;
use rug::Integer;
use serde::{Serialize, Serializer};
use std::borrow::Cow;
use std::io::{self, Write};

/// Rises when a field changes its meaning or goes, not when one is added.
const VERSION: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    document: &'static str,
    version: u32,
    variables: &'a [String],
    characteristic: Count,
    dimension: i64,
    degree: Count,
    solution_count: Option<usize>,
    parametrization: Option<Parametrization<'a>>,
    statistics: &'a Statistics,
}

#[derive(Serialize)]
struct Parametrization<'a> {
    form: Coefficients<'a>,
    eliminant: Coefficients<'a>,
    denominator: Coefficients<'a>,
    coordinates: Vec<Coordinate<'a>>,
}

#[derive(Serialize)]
struct Coordinate<'a> {
    numerator: Coefficients<'a>,
    scale: String,
}

/// A number while a double holds it exactly, and a string beyond.
struct Count(Integer);

impl Serialize for Count {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.to_u64().filter(|&count| count < 1 << 53) {
            Some(count) => serializer.serialize_u64(count),
            None => serializer.collect_str(&self.0),
        }
    }
}

struct Coefficients<'a>(Cow<'a, [Integer]>);

impl Serialize for Coefficients<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(decimals(&self.0))
    }
}

pub fn write(out: &mut dyn Write, system: &System, finished: &Finished<Answer>) -> io::Result<()> {
    let (dimension, degree, solution_count, solution) = match &finished.answer {
        Answer::Empty => (-1, Integer::new(), Some(0), None),
        Answer::Infinite { dimension, degree } => (*dimension as i64, degree.clone(), None, None),
        Answer::Unseparated(all) => (0, all.degree.into(), Some(all.solution_count), None),
        Answer::Finite(solve::Points { degree, parametrization, .. }) => {
            (0, (*degree).into(), Some(parametrization.eliminant.len() - 1), Some(parametrization))
        }
    };
    let document = Document {
        document: "solve",
        version: VERSION,
        variables: &system.variables,
        characteristic: Count(system.characteristic.into()),
        dimension,
        degree: Count(degree),
        solution_count,
        parametrization: solution.map(|solution| parametrization(system, solution)),
        statistics: &finished.statistics,
    };
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

/// Every variable gets a coordinate, so that readers need not ask which is the parameter.
fn parametrization<'a>(
    system: &System,
    solution: &'a solve::Parametrization,
) -> Parametrization<'a> {
    let (w, p, n) = (&solution.eliminant, system.characteristic, system.variables.len());
    let borrow = |coordinate: &'a solve::Coordinate| Coordinate {
        numerator: Coefficients(Cow::from(&coordinate.numerator)),
        scale: coordinate.scale.to_string(),
    };
    let mut coordinates: Vec<_> = solution.coordinates.iter().map(borrow).collect();
    let form = match &solution.parameter {
        Parameter::Form(form) => form.iter().map(|&c| -Integer::from(c)).collect(),
        Parameter::LastVariable => {
            // -t·w' modulo w is deg(w)·w - t·w'.
            let v = w.iter().rev().enumerate().rev().map(|(k, c)| Integer::from(c * k));
            let numerator = Coefficients(in_field(v, p).into());
            coordinates.push(Coordinate { numerator, scale: "1".into() });
            (1..=n).map(|i| Integer::from(i == n)).collect()
        }
    };
    Parametrization {
        form: Coefficients(form),
        eliminant: Coefficients(w.into()),
        denominator: Coefficients(derivative(w, p).into()),
        coordinates,
    }
}
