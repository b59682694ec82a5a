//! msolve's output, down to its line breaks.

use super::dyadic::dyadic_boxes;
use super::words::{decimals, fresh_name};
use crate::report::{Interval, SolveReport};
use polyfleet_core::arithmetic::Modulus;
use polyfleet_core::solve::{Answer, Coordinate, Parameter, Parametrization, Points};
use polyfleet_core::system::System;
use polyfleet_core::univariate::{Poly, Quotient};
use rayon::prelude::*;
use rug::{Integer, Rational};
use std::io::{self, Write};

/// What msolve's flags `-P` and `-c` change in the output.
#[derive(Clone, Copy)]
pub struct Presentation {
    /// Whether the parametrization is written. The boxes are written if the report has them.
    pub parametrized: bool,
    /// If the parameter is this variable alone, it can be written last, and then no variable is
    /// added.
    pub moved_last: Option<usize>,
}

impl Presentation {
    /// The presentation of `--format msolve`, which has all that the report holds, and keeps the
    /// order of the variables.
    pub const FULL: Self = Self { parametrized: true, moved_last: None };

    /// Takes an item for each variable, and gives them in the written order.
    fn arrange<T>(self, items: impl IntoIterator<Item = T>) -> Vec<T> {
        let mut items = Vec::from_iter(items);
        if let Some(variable) = self.moved_last {
            items[variable..].rotate_left(1);
        }
        items
    }
}

pub fn write(
    out: &mut dyn Write,
    report: &SolveReport,
    presentation: Presentation,
) -> io::Result<()> {
    let (system, parametrized) = (&report.system, presentation.parametrized);
    match &report.answer {
        Answer::Empty => write!(out, "[-1]")?,
        Answer::Infinite { .. } => write!(out, "[1, {}, -1, []]", system.variables.len())?,
        Answer::Unseparated(_) => Err(io::Error::other("the field has no separating form"))?,
        Answer::Finite(points) => {
            write!(out, "[0, ")?;
            if parametrized {
                parametrization(out, system, points, presentation)?;
            }
            if let Some(solutions) = &report.real {
                writeln!(out, "{}[1,", if parametrized { "," } else { "" })?;
                let mut listed = dyadic_boxes(solutions, report.wanted.precision);
                sort_as_msolve(&mut listed, &points.parametrization.parameter);
                boxes(out, &listed, presentation)?;
                write!(out, "\n]")?;
            }
            write!(out, "]")?;
        }
    }
    writeln!(out, ":")
}

/// The variable that is itself the parameter, if it is not the last one. The parameter is minus the
/// form, so the form is then minus that variable.
pub fn inner_variable(parameter: &Parameter) -> Option<usize> {
    let Parameter::Form(form) = parameter else { return None };
    let is_one_term = form.iter().filter(|&&c| c != 0).count() == 1;
    form.iter().position(|&c| c == -1).filter(|_| is_one_term)
}

/// Sorts by the variable that is the parameter, or else by the last. The sort is stable, so boxes
/// that share that side stay in the order of their other sides.
fn sort_as_msolve(boxes: &mut [Vec<Interval>], parameter: &Parameter) {
    let inner = inner_variable(parameter);
    boxes.sort_by_cached_key(|sides| {
        let side = &sides[inner.unwrap_or(sides.len() - 1)];
        Rational::from(&side.low + &side.high)
    });
}

fn boxes(
    out: &mut dyn Write,
    solutions: &[Vec<Interval>],
    presentation: Presentation,
) -> io::Result<()> {
    let end = |x: &Rational| match x.denom().significant_bits() - 1 {
        0 => x.to_string(),
        exponent => format!("{} / 2^{exponent}", x.numer()),
    };
    let side = |side: &Interval| format!("[{}, {}]", end(&side.low), end(&side.high));
    write!(out, "[")?;
    for (index, solution) in solutions.iter().enumerate() {
        let sides = presentation.arrange(solution.iter().map(side));
        write!(out, "{}[{}]", if index == 0 { "" } else { ", " }, sides.join(", "))?;
    }
    write!(out, "]")
}

fn parametrization(
    out: &mut dyn Write,
    system: &System,
    points: &Points,
    presentation: Presentation,
) -> io::Result<()> {
    let (p, solution) = (system.characteristic, &points.parametrization);
    let mut names = presentation.arrange(system.variables.clone());
    let form = match &solution.parameter {
        Parameter::Form(form) if presentation.moved_last.is_none() => {
            names.push(fresh_name("A", &system.variables));
            form.iter().map(|c| format!("{c},")).collect()
        }
        _ => "0, ".repeat(names.len() - 1),
    };
    let (count, degree, names) = (names.len(), points.degree, names.join("', '"));
    write!(out, "[{p}, \n{count}, \n{degree}, \n['{names}'],\n[{form}1],\n[1,\n[")?;

    let (w, coordinates) = (&solution.eliminant, presentation.arrange(&solution.coordinates));
    match p {
        0 => over_q(out, solution, &coordinates[..count - 1])?,
        p => over_prime_field(out, w, &coordinates[..count - 1], Modulus::new(p))?,
    }
    write!(out, "]]]]")
}

/// Over Q the denominator is w', and the numerators are padded to its length.
fn over_q(
    out: &mut dyn Write,
    solution: &Parametrization,
    coordinates: &[&Coordinate],
) -> io::Result<()> {
    let w = &solution.eliminant;
    for f in [w, &solution.denominator(0)] {
        polynomial(out, decimals(f), " ")?;
        writeln!(out, ",")?;
    }
    rows(out, coordinates, |out, Coordinate { numerator, scale }| {
        let mut coefficients = decimals(numerator);
        if !numerator.is_empty() {
            coefficients.resize(w.len() - 1, "0".into());
        }
        polynomial(out, coefficients, " ")?;
        write!(out, ",\n{scale}")
    })
}

/// Over a prime field the denominator is 1, so the numerators are divided by w' modulo w.
fn over_prime_field(
    out: &mut dyn Write,
    w: &[Integer],
    coordinates: &[&Coordinate],
    p: Modulus,
) -> io::Result<()> {
    let image = |f: &[Integer]| Poly::new(f.iter().map(|c| p.of_integer(c)).collect());
    let print = |out: &mut dyn Write, f: &Poly| {
        polynomial(out, f.coefficients().iter().map(u64::to_string).collect(), "\n")
    };
    let ring = Quotient::new(image(w), p);
    let inverse = ring.inverse(&ring.divisor().derivative(p));
    let inverse = inverse.ok_or_else(|| io::Error::other("the eliminant is not square-free"))?;
    for f in [ring.divisor(), &Poly::one()] {
        print(out, f)?;
        writeln!(out, ",")?;
    }
    let divide = |coordinate: &&Coordinate| ring.mul(&image(&coordinate.numerator), &inverse);
    rows(out, &coordinates.par_iter().map(divide).collect::<Vec<_>>(), print)
}

/// Opens a list, and writes each item in brackets on a line of its own.
fn rows<T>(
    out: &mut dyn Write,
    items: &[T],
    print: impl Fn(&mut dyn Write, &T) -> io::Result<()>,
) -> io::Result<()> {
    writeln!(out, "[")?;
    for (index, item) in items.iter().enumerate() {
        write!(out, "[")?;
        print(out, item)?;
        writeln!(out, "]{}", if index + 1 < items.len() { "," } else { "" })?;
    }
    Ok(())
}

/// Writes `[degree, [coefficients]]`, where zero has one coefficient too.
fn polynomial(out: &mut dyn Write, coefficients: Vec<String>, gap: &str) -> io::Result<()> {
    let (first, rest) = coefficients.split_first().map_or(("0", &[][..]), |(c, rest)| (c, rest));
    write!(out, "[{},{gap}[{first}", rest.len())?;
    rest.iter().try_for_each(|coefficient| write!(out, ", {coefficient}"))?;
    write!(out, "]]")
}
