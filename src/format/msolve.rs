//! msolve's output, down to its line breaks.

use super::{decimals, derivative, fresh_name};
use crate::report::{Interval, Report, Solution};
use polyfleet_core::arithmetic::Modulus;
use polyfleet_core::solve::{Answer, Coordinate, Parameter, Parametrization, Points};
use polyfleet_core::system::System;
use polyfleet_core::univariate::{Poly, Quotient};
use rayon::prelude::*;
use rug::{Integer, Rational};
use std::io::{self, Write};

/// Without boxes, the parametrization is written whether `parametrized` or not.
pub fn write(out: &mut dyn Write, report: &Report, parametrized: bool) -> io::Result<()> {
    let system = &report.system;
    match &report.answer {
        Answer::Empty => write!(out, "[-1]")?,
        Answer::Infinite { .. } => write!(out, "[1, {}, -1, []]", system.variables.len())?,
        Answer::Unseparated(_) => Err(io::Error::other("the field has no separating form"))?,
        Answer::Finite(points) => {
            write!(out, "[0, ")?;
            if parametrized || report.real.is_none() {
                parametrization(out, system, points)?;
            }
            if let Some(solutions) = &report.real {
                writeln!(out, "{}[1,", if parametrized { "," } else { "" })?;
                boxes(out, solutions)?;
                write!(out, "\n]")?;
            }
            write!(out, "]")?;
        }
    }
    writeln!(out, ":")
}

fn boxes(out: &mut dyn Write, solutions: &[Solution]) -> io::Result<()> {
    let end = |x: &Rational| match x.denom().significant_bits() - 1 {
        0 => x.to_string(),
        exponent => format!("{} / 2^{exponent}", x.numer()),
    };
    let side = |side: &Interval| format!("[{}, {}]", end(&side.low), end(&side.high));
    write!(out, "[")?;
    for (index, solution) in solutions.iter().enumerate() {
        let sides: Vec<String> = solution.real.iter().map(side).collect();
        write!(out, "{}[{}]", if index == 0 { "" } else { ", " }, sides.join(", "))?;
    }
    write!(out, "]")
}

fn parametrization(out: &mut dyn Write, system: &System, points: &Points) -> io::Result<()> {
    let (p, solution) = (system.characteristic, &points.parametrization);
    let mut names = system.variables.clone();
    let form = match &solution.parameter {
        Parameter::LastVariable => "0, ".repeat(names.len() - 1),
        Parameter::Form(form) => {
            names.push(fresh_name("A", &system.variables));
            form.iter().map(|c| format!("{c},")).collect()
        }
    };
    let (count, degree, names) = (names.len(), points.degree, names.join("', '"));
    write!(out, "[{p}, \n{count}, \n{degree}, \n['{names}'],\n[{form}1],\n[1,\n[")?;

    if p == 0 {
        over_q(out, solution)?
    } else {
        over_prime_field(out, solution, Modulus::new(p))?
    }
    write!(out, "]]]]")
}

/// The denominator is w', and numerators are padded to its length.
fn over_q(out: &mut dyn Write, solution: &Parametrization) -> io::Result<()> {
    let w = &solution.eliminant;
    for f in [w, &derivative(w, 0)] {
        polynomial(out, decimals(f), " ")?;
        writeln!(out, ",")?;
    }
    rows(out, &solution.coordinates, |out, Coordinate { numerator, scale }| {
        let mut coefficients = decimals(numerator);
        if !numerator.is_empty() {
            coefficients.resize(w.len() - 1, "0".into());
        }
        polynomial(out, coefficients, " ")?;
        write!(out, ",\n{scale}")
    })
}

/// The denominator is 1: the numerators are divided by w' modulo w.
fn over_prime_field(out: &mut dyn Write, solution: &Parametrization, p: Modulus) -> io::Result<()> {
    let image = |f: &[Integer]| Poly::new(f.iter().map(|c| p.of_integer(c)).collect());
    let print = |out: &mut dyn Write, f: &Poly| {
        polynomial(out, f.coefficients().iter().map(u64::to_string).collect(), "\n")
    };
    let ring = Quotient::new(image(&solution.eliminant), p);
    let inverse = ring.inverse(&ring.divisor().derivative(p));
    let inverse = inverse.ok_or_else(|| io::Error::other("the eliminant is not square-free"))?;
    for f in [ring.divisor(), &Poly::one()] {
        print(out, f)?;
        writeln!(out, ",")?;
    }
    let divide = |coordinate: &Coordinate| ring.mul(&image(&coordinate.numerator), &inverse);
    rows(out, &solution.coordinates.par_iter().map(divide).collect::<Vec<_>>(), print)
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
