//! Checks an answer in msolve's format, with none of the solver's arithmetic.
//!
//! A parametrization passes if, modulo a fresh prime, it describes distinct points that solve the
//! system. Two that pass with the full number of solutions are the same set, whatever their forms.
//! A basis is only summed up, for comparison with another solver's.

mod basis;
mod lists;
mod quotient;

use lists::Value;
use polyfleet_core::system::System;
use quotient::{Field, Poly, Quotient};
use rug::{Integer, Rational};
use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

type Result<T> = std::result::Result<T, String>;

/// What all right answers to one command share. `None` is what the answer does not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub infinite: bool,
    pub degree: Option<usize>,
    pub solutions: Option<usize>,
    pub real_boxes: Option<usize>,
    /// The fingerprint of the basis, or of the leading ideal.
    pub basis: Option<basis::Fingerprint>,
}

pub fn answer(text: &str, system: &System) -> Result<Summary> {
    if text.starts_with('#') {
        return Ok(Summary {
            basis: Some(basis::fingerprint(text, system)?),
            ..Summary::default()
        });
    }
    let value = lists::parse(text)?;
    let (kind, blocks) = value.list()?.split_first().ok_or("the answer is an empty list")?;
    let mut summary = Summary::default();
    match kind.atom()? {
        "-1" => (summary.degree, summary.solutions) = (Some(0), Some(0)),
        "1" => summary.infinite = true,
        "0" if !blocks.is_empty() => {
            for block in blocks {
                if let [_, boxes] = block.list()? {
                    summary.real_boxes = Some(boxes.list()?.len());
                } else {
                    let (degree, solutions) = parametrization(block, system)?;
                    (summary.degree, summary.solutions) = (Some(degree), Some(solutions));
                }
            }
        }
        _ => return Err("the answer is of no known kind".into()),
    }
    Ok(summary)
}

fn require(holds: bool, fault: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(fault.into()) }
}

/// The degree and the number of solutions, if the block passes.
fn parametrization(block: &Value, system: &System) -> Result<(usize, usize)> {
    let [characteristic, _, degree, names, form, body] = block.tuple()?;
    let [w, denominator, rows] = body.tuple::<2>()?[1].tuple()?;
    require(characteristic.number()? == system.characteristic, "the characteristic differs")?;
    let field =
        Field(if system.characteristic == 0 { fresh_prime() } else { system.characteristic });

    let w = polynomial(w, field)?;
    require(w.len() > 1, "w is constant")?;
    let ring = Quotient::new(field, &w);
    ring.inverse(&field.derivative(&w)).ok_or("w is not square-free")?;
    let inverse = ring.inverse(&polynomial(denominator, field)?);
    let inverse = inverse.ok_or("the denominator vanishes at a root of w")?;

    let mut values = Vec::new();
    for row in rows.list()? {
        let (numerator, scale) = match row.list()? {
            [numerator] => (numerator, 1),
            [numerator, scale] => (numerator, residue(&scale.number()?, field)?),
            _ => return Err("a coordinate is malformed".into()),
        };
        let factor = field.0 - field.inverse(scale).ok_or("a coordinate's scale is zero")?;
        let quotient = ring.multiply(&ring.reduce(&polynomial(numerator, field)?), &inverse);
        values.push(field.combination([(factor, &quotient)]));
    }
    values.push(ring.reduce(&[0, 1]));

    let names = names.list()?.iter().map(Value::atom).collect::<Result<Vec<_>>>()?;
    require(names.len() == values.len(), "there is not one coordinate for each variable")?;
    // The points are distinct if t is one of the variables, or a function of them.
    if names.len() != system.variables.len() {
        let form = form.list()?.iter().map(|c| residue(&c.number()?, field));
        let form = form.collect::<Result<Vec<_>>>()?;
        let added = names.len() == system.variables.len() + 1 && form.len() == names.len();
        require(added && form.last() != Some(&0), "the linear form is malformed")?;
        let sum = field.combination(form.into_iter().zip(&values));
        require(sum.is_empty(), "the linear form does not hold")?;
    }
    let value = |name: &String| {
        let index = names[..system.variables.len()].iter().position(|printed| printed == name);
        index.map(|index| &values[index]).ok_or(format!("the variable {name} is missing"))
    };
    let point = system.variables.iter().map(value).collect::<Result<Vec<_>>>()?;
    substitute(system, &point, &ring, field)?;

    let degree = degree.atom()?.parse().map_err(|_| "the degree is no number")?;
    require(degree >= w.len() - 1, "there are more solutions than the degree")?;
    Ok((degree, w.len() - 1))
}

fn substitute(system: &System, point: &[&Poly], ring: &Quotient, field: Field) -> Result<()> {
    let mut monomials = HashMap::from([(vec![0; point.len()], vec![1])]);
    for (index, f) in system.polynomials.iter().enumerate() {
        let mut sum = Vec::new();
        for term in f.terms() {
            // Builds the monomial a factor at a time, and keeps each step for other terms.
            let mut step = vec![0; point.len()];
            for (i, &exponent) in term.exponents.iter().enumerate() {
                for _ in 0..exponent {
                    let previous = step.clone();
                    step[i] += 1u16;
                    if !monomials.contains_key(&step) {
                        let product = ring.multiply(&monomials[&previous], point[i]);
                        monomials.insert(step.clone(), product);
                    }
                }
            }
            let coefficient = residue(&term.coefficient, field)?;
            sum = field.combination([(1, &sum), (coefficient, &monomials[&step])]);
        }
        require(sum.is_empty(), &format!("it does not solve equation {}", index + 1))?;
    }
    Ok(())
}

/// Reads `[degree, [coefficients]]`.
fn polynomial(value: &Value, field: Field) -> Result<Poly> {
    let coefficients = value.tuple::<2>()?[1].list()?.iter().map(|c| residue(&c.number()?, field));
    coefficients.collect::<Result<_>>().map(quotient::trim)
}

fn residue(x: &Rational, field: Field) -> Result<u64> {
    let image = |n: &Integer| n.clone().modulo(&field.0.into()).to_u64_wrapping();
    let inverse = field.inverse(image(x.denom())).ok_or("the prime divides a denominator")?;
    Ok(field.multiply(image(x.numer()), inverse))
}

fn fresh_prime() -> u64 {
    Integer::from(RandomState::new().hash_one(0) >> 3 | 1 << 61).next_prime().to_u64_wrapping()
}
