//! Gröbner bases.

use crate::call::{Call, interruptibly, run_job};
use crate::system::System;
use polyfleet::GroebnerOptions;
use pyo3::prelude::*;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Request {
    order: String,
    eliminate: usize,
    leading: bool,
    saturate: Vec<String>,
    colon: Vec<String>,
    reduce: Vec<String>,
    /// Whether the polynomials are to leave as terms, and not as text.
    as_terms: bool,
}

#[derive(IntoPyObject)]
enum Polynomial {
    Text(String),
    /// Each term has a coefficient, and its variables with their exponents.
    Terms(Vec<(String, Vec<(usize, u16)>)>),
}

/// It becomes a dictionary.
#[derive(IntoPyObject)]
pub struct Basis {
    polynomials: Vec<Polynomial>,
    normal_forms: Vec<Polynomial>,
    dimension: Option<usize>,
    degree: Option<u64>,
}

#[pyfunction]
pub fn groebner(py: Python, system: &System, request: Request, call: Call) -> PyResult<Basis> {
    let Request { order, eliminate, leading, saturate, colon, reduce, as_terms } = request;
    let options = GroebnerOptions::new().order(&order).eliminate(eliminate).leading(leading);
    let options = saturate.iter().fold(options, |options, f| options.saturate(f));
    let options = colon.iter().fold(options, |options, f| options.colon(f));
    let options = reduce.iter().fold(options, |options, f| options.reduce(f));
    let basis = run_job!(py, call, options, |options| polyfleet::groebner(&system.0, options))?;
    interruptibly(py, move || {
        let list = |all: Vec<_>| all.into_iter().map(|f| convert(f, as_terms)).collect();
        Basis {
            polynomials: list(basis.polynomials()),
            normal_forms: list(basis.normal_forms()),
            dimension: basis.dimension(),
            degree: basis.degree(),
        }
    })
}

fn convert(f: polyfleet::Polynomial, as_terms: bool) -> Polynomial {
    polyfleet_core::cancel::poll();
    let powers = |all: &[u16]| all.iter().copied().enumerate().filter(|it| it.1 > 0).collect();
    match as_terms {
        true => Polynomial::Terms(f.terms().map(|(c, exponents)| (c, powers(exponents))).collect()),
        false => Polynomial::Text(f.to_string()),
    }
}
