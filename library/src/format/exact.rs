//! The exact values of real solutions, for people: fractions, radicals and minimal polynomials.

use super::formulas;
use super::radicals::radical;
use super::words::fresh_name;
use crate::report::{Interval, Solution};
use rug::Integer;
use std::collections::HashMap;
use std::io::{self, Write};

/// Conjugate solutions share their polynomials, so one with more digits than this is written once,
/// under a name.
const MOST_INLINE_DIGITS: usize = 40;

/// Writes nothing unless the solutions have their minimal polynomials.
pub fn write(out: &mut dyn Write, names: &[String], solutions: &[Solution]) -> io::Result<()> {
    let (mut numbers, mut named) = (HashMap::new(), Vec::new());
    let (stem, t) = (fresh_name("m", names), fresh_name("t", names));
    for (solution, number) in solutions.iter().zip(1..) {
        let Some(polynomials) = solution.minimal_polynomials() else { return Ok(()) };
        if number == 1 {
            writeln!(out, "\nExactly:")?;
        }
        writeln!(out, "  #{number}")?;
        for ((name, side), f) in names.iter().zip(&solution.real).zip(polynomials) {
            if let Some(value) = closed_form(f, side) {
                writeln!(out, "    {name} = {value}")?;
                continue;
            }
            write!(out, "    {name} is a root of ")?;
            if f.iter().map(String::len).sum::<usize>() <= MOST_INLINE_DIGITS {
                formulas::of_decimals(out, f, name)?;
            } else {
                let label = *numbers.entry(f).or_insert_with(|| {
                    named.push(f);
                    named.len()
                });
                write!(out, "{stem}_{label}, of degree {}", f.len() - 1)?;
            }
            writeln!(out)?;
        }
    }
    for (f, label) in named.into_iter().zip(1..) {
        write!(out, "\n  {stem}_{label}({t}) = ")?;
        formulas::of_decimals(out, f, &t)?;
        writeln!(out)?;
    }
    Ok(())
}

/// The root of `minimal` in `side`, as a fraction or by radicals.
pub fn closed_form(minimal: &[String], side: &Interval) -> Option<String> {
    // No shape that has radicals has more than three terms.
    if minimal.iter().filter(|c| *c != "0").count() > 3 {
        return None;
    }
    let f: Vec<Integer> = minimal.iter().map(|c| c.parse().ok()).collect::<Option<_>>()?;
    match &f[..] {
        [constant, leading] => Some((-rug::Rational::from((constant, leading))).to_string()),
        _ => radical(&f, &[side.low.clone(), side.high.clone()]),
    }
}
