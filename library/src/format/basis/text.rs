//! A basis, for people.

use crate::format::polynomial::{MonomialNames, Style};
use crate::format::words::{counted, fresh_name};
use crate::format::{formulas, text};
use crate::report::BasisReport;
use std::io::{self, Write};

pub fn write(out: &mut dyn Write, report: &BasisReport) -> io::Result<()> {
    let (job, answer) = (&report.job, &report.answer);
    text::exclusions(out, &job.system, &job.exclusions)?;
    if job.eliminate > 0 {
        writeln!(out, "Eliminated: {}.", report.eliminated().join(", "))?;
    }
    invariants(out, report)?;

    let names = MonomialNames::new(Style::Spaced, report);
    let (title, noun) = match job.tails {
        true => ("Reduced Gröbner basis", "polynomial"),
        false => ("Leading ideal", "monomial"),
    };
    let (length, order) = (answer.basis.len(), &job.order);
    let end = if length == 0 { "." } else { ":" };
    writeln!(out, "\n{title} for {order}, {}{end}", counted(length, noun))?;
    for (index, f) in names.exactly(&answer.basis).iter().enumerate() {
        writeln!(out, "  {f}{}", if index + 1 < length { "," } else { "" })?;
    }
    for (f, remainder) in job.reduce.iter().zip(names.exactly(&answer.remainders)) {
        writeln!(out, "\nNormal form of {}:\n  {remainder}", f.display(&job.system.variables))?;
    }
    text::evidence(out, &[report.evidence()])
}

/// Writes the dimension, the degree and the Hilbert series.
fn invariants(out: &mut dyn Write, report: &BasisReport) -> io::Result<()> {
    let field = match report.job.system.characteristic {
        0 => "Q".into(),
        p => format!("GF({p})"),
    };
    let ring = format!("{field}[{}]", report.variables().join(", "));
    if report.is_unit_ideal() {
        return writeln!(out, "The unit ideal of {ring}: there is no solution.");
    }
    let series = report.answer.hilbert_series();
    let (dimension, t) = (series.dimension, fresh_name("t", &report.job.system.variables));
    writeln!(out, "An ideal of dimension {dimension} and degree {} in {ring}.", series.degree())?;
    write!(out, "Hilbert series: {}", if dimension > 0 { "(" } else { "" })?;
    formulas::sum(out, formulas::ascending_terms(&series.numerator, &t))?;
    match dimension {
        0 => writeln!(out),
        1 => writeln!(out, ") / (1 - {t})"),
        _ => writeln!(out, ") / (1 - {t})^{dimension}"),
    }
}
