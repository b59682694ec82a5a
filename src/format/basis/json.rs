//! The document that `schemas/groebner.schema.json` describes.

use super::{exactly, spelling};
use crate::format::document::{Coefficients, Count, Exclusion};
use crate::format::polynomial::{Spelled, Style};
use crate::report::{BasisReport, Evidence};
use crate::run::Statistics;
use serde::Serialize;
use std::io::{self, Write};

const KIND: &str = "groebner";

/// Rises when a field changes its meaning or goes, not when one is added.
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
    basis: Vec<Spelled<'a>>,
    normal_forms: Vec<Spelled<'a>>,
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
    let (series, spelling) = (answer.hilbert_series(), spelling(Style::Compact, report));
    let document = Document {
        document: KIND,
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
        basis: exactly(&spelling, &answer.basis),
        normal_forms: exactly(&spelling, &answer.remainders),
        evidence: [report.evidence()],
        statistics,
    };
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}
