//! The document that `schemas/groebner.schema.json` describes.

use crate::format::document::{Coefficients, Count, Exclusion};
use crate::format::polynomial::{MonomialNames, PolynomialText, Style};
use crate::jobs::GROEBNER;
use crate::report::{BasisReport, Evidence};
use polyfleet_coordinator::Statistics;
use serde::Serialize;
use std::io::{self, Write};

/// The version rises when a field changes its meaning or is removed, but not when one is added.
const VERSION: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    document: &'static str,
    version: u32,
    variables: &'a [String],
    eliminated: &'a [String],
    characteristic: Count,
    exclusions: Vec<Exclusion>,
    order: String,
    leading: bool,
    dimension: i64,
    degree: Count,
    hilbert_series: Series<'a>,
    basis: Vec<PolynomialText<'a>>,
    normal_forms: Vec<PolynomialText<'a>>,
    evidence: [Evidence; 1],
    statistics: &'a Statistics,
}

#[derive(Serialize)]
struct Series<'a> {
    numerator: Coefficients<'a>,
    pole_order: usize,
}

pub fn write(out: &mut dyn Write, report: &BasisReport) -> io::Result<()> {
    let BasisReport { job, answer, statistics } = report;
    let (series, names) = (answer.hilbert_series(), MonomialNames::new(Style::Compact, report));
    let document = Document {
        document: GROEBNER,
        version: VERSION,
        variables: report.variables(),
        eliminated: report.eliminated(),
        characteristic: Count(job.system.characteristic.into()),
        exclusions: Exclusion::list(&job.system, &job.exclusions),
        order: job.order.to_string(),
        leading: !job.tails,
        dimension: if report.is_unit_ideal() { -1 } else { series.dimension as i64 },
        degree: Count(series.degree()),
        hilbert_series: Series {
            numerator: Coefficients((&series.numerator).into()),
            pole_order: series.dimension,
        },
        basis: names.exactly(&answer.basis),
        normal_forms: names.exactly(&answer.remainders),
        evidence: [report.evidence()],
        statistics,
    };
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}
