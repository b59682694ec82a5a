//! A basis or normal forms as msolve prints them, down to its spaces.

use crate::format::polynomial::{MonomialNames, Style};
use crate::report::BasisReport;
use polyfleet_core::bases::{Order, Scaled};
use rug::Integer;
use std::fmt::Display;
use std::io::{self, Write};

const GREVLEX: &str = "graded reverse lexicographical";

/// If there are normal forms, they stand in place of the basis.
pub fn write(out: &mut dyn Write, report: &BasisReport) -> io::Result<()> {
    let (job, answer) = (&report.job, &report.answer);
    let (style, separator) = match job.system.characteristic {
        0 => (Style::Compact, ", \n"),
        _ => (Style::Explicit, ",\n"),
    };
    if !job.reduce.is_empty() {
        return list(
            out,
            &MonomialNames::new(style, report).exactly(&answer.remainders),
            separator,
        );
    }
    header(out, report)?;
    if job.tails {
        // Without its denominator, a monic polynomial is primitive.
        let names = MonomialNames::new(style, report);
        let integral = answer.basis.iter().map(|f| names.polynomial(&f.terms, Integer::ONE));
        return list(out, &integral.collect::<Vec<_>>(), separator);
    }
    let lead = |f: &Scaled| {
        let exponents = &answer.monomials[f.terms.first()?.0 as usize];
        let monomial = style.monomial(report.variables(), exponents);
        Some(if monomial.is_empty() { "1".into() } else { monomial })
    };
    list(out, &answer.basis.iter().filter_map(lead).collect::<Vec<_>>(), separator)
}

fn header(out: &mut dyn Write, report: &BasisReport) -> io::Result<()> {
    let job = &report.job;
    let title = if job.tails { "Reduced Groebner basis" } else { "Leading ideal" };
    let order = match &job.order {
        Order::Grevlex => GREVLEX.into(),
        Order::Lex => "lexicographical".into(),
        Order::Blocks(sizes) if sizes.len() == 2 => match sizes[0] {
            1 => format!("eliminating first variable, blocks: {GREVLEX}"),
            count => format!("eliminating first {count} variables, blocks: {GREVLEX}"),
        },
        other => other.to_string(),
    };
    let length = match report.answer.basis.len() {
        1 => "1 element".into(),
        count => format!("{count} elements sorted by increasing leading monomials"),
    };
    writeln!(out, "#{title} data\n#---\n#field characteristic: {}", job.system.characteristic)?;
    writeln!(out, "#variable order:       {}", report.variables().join(", "))?;
    writeln!(out, "#monomial order:       {order}\n#length of basis:      {length}\n#---")
}

fn list(out: &mut dyn Write, items: &[impl Display], separator: &str) -> io::Result<()> {
    let Some((first, rest)) = items.split_first() else { return writeln!(out, "[0]:") };
    write!(out, "[{first}")?;
    rest.iter().try_for_each(|item| write!(out, "{separator}{item}"))?;
    writeln!(out, "]:")
}
