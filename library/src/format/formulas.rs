//! A parametrization and other polynomials in one variable, as formulas for people.

use super::polynomial::Style;
use super::words::{decimals, fresh_name};
use polyfleet_core::solve::{Parameter, Parametrization};
use polyfleet_core::system::System;
use rug::Integer;
use std::io::{self, Write};

pub fn write(out: &mut dyn Write, system: &System, solution: &Parametrization) -> io::Result<()> {
    let names = &system.variables;
    let (t, w) = (fresh_name("t", names), fresh_name("w", names));
    write!(out, "\nEach root {t} of\n  {w}({t}) = ")?;
    polynomial(out, &solution.eliminant, &t)?;
    writeln!(out, "\ngives one solution:")?;
    for (name, coordinate) in names.iter().zip(&solution.coordinates) {
        if coordinate.numerator.is_empty() {
            writeln!(out, "  {name} = 0")?;
            continue;
        }
        write!(out, "  {name} = (")?;
        polynomial(out, &coordinate.negated_numerator(system.characteristic), &t)?;
        match &coordinate.scale {
            scale if *scale == 1 => writeln!(out, ") / {w}'({t})")?,
            scale => writeln!(out, ") / ({scale}*{w}'({t}))")?,
        }
    }
    match &solution.parameter {
        Parameter::LastVariable => writeln!(out, "  {} = {t}", names[names.len() - 1]),
        Parameter::Form(_) => {
            write!(out, "There, {t} = ")?;
            let coefficients = decimals(&solution.form());
            sum(out, coefficients.into_iter().zip(names.iter().cloned()))?;
            writeln!(out, ".")
        }
    }
}

fn polynomial(out: &mut dyn Write, f: &[Integer], t: &str) -> io::Result<()> {
    of_decimals(out, &decimals(f), t)
}

/// Writes the polynomial in `t` whose coefficients, from the constant one up, are these.
pub fn of_decimals(out: &mut dyn Write, f: &[String], t: &str) -> io::Result<()> {
    sum(out, f.iter().enumerate().rev().map(|(k, c)| (c.clone(), power(t, k))))
}

/// The terms of `f` in the variable `t`, as [`sum`] takes them.
pub fn ascending_terms(
    f: &[Integer],
    t: &str,
) -> impl DoubleEndedIterator<Item = (String, String)> {
    decimals(f).into_iter().enumerate().map(move |(k, c)| (c, power(t, k)))
}

fn power(t: &str, exponent: usize) -> String {
    match exponent {
        0 => String::new(),
        1 => t.into(),
        _ => format!("{t}^{exponent}"),
    }
}

/// Writes terms, each a decimal coefficient and a monomial, which is empty for 1.
pub fn sum(out: &mut dyn Write, terms: impl Iterator<Item = (String, String)>) -> io::Result<()> {
    let mut text = String::new();
    for (index, (number, monomial)) in terms.filter(|(number, _)| number != "0").enumerate() {
        Style::Spaced.push_term(&mut text, index == 0, &number, &monomial);
    }
    out.write_all(if text.is_empty() { b"0" } else { text.as_bytes() })
}
