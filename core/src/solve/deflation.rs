//! Deflation: more equations, with which multiple solutions become simple.
//!
//! If a polynomial and one of its partial derivatives both vanish at all points of a part, that
//! derivative is one more equation for the part. The search goes through such derivatives by
//! ascending order, modulo one prime, and keeps those that raise the rank of the Jacobian matrix at
//! some point. It succeeds where equations are powers. A double point in general position would
//! need a minor of the matrix, which is too long a polynomial to be worth lifting with.

use super::Parameter;
use super::modular::ModularParametrization;
use super::substitution::{ModularPoints, ModularTerm};
use crate::arithmetic::Modulus;
use crate::cancel;
use crate::ideal::Equation;
use crate::univariate::{Poly, Quotient};
use rug::Integer;
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

/// The highest order of a derivative.
pub const MOST_ORDER: usize = 32;
/// Evaluating a term costs about this many of the kernel's multiply-adds, for each point.
const TERM_PRODUCTS: u64 = 400;
/// The same for a product of two polynomials in t.
const POLYNOMIAL_PRODUCTS: u64 = 2000;

/// A partial derivative of one of the system's equations.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Derivative {
    pub equation: u32,
    /// The variables by which it is taken, in ascending order and with repetitions.
    pub variables: Vec<u32>,
}

impl Derivative {
    /// The derivative with coprime coefficients, or `None` if it is zero or has no such equation.
    pub fn of(&self, equations: &[Equation]) -> Option<Equation> {
        let equation = equations.get(self.equation as usize)?.clone();
        let mut terms = self.variables.iter().fold(equation, |f, &i| differentiate(&f, i as usize));
        let content = terms.iter().fold(Integer::new(), |gcd, term| gcd.gcd(&term.1));
        terms.iter_mut().for_each(|term| term.1.div_exact_mut(&content));
        (!terms.is_empty()).then_some(terms)
    }

    fn by(&self, variable: usize) -> Self {
        let mut variables = [&self.variables[..], &[variable as u32]].concat();
        variables.sort_unstable();
        Self { equation: self.equation, variables }
    }
}

/// Finds derivatives that vanish on `part` and, with `equations`, have a Jacobian matrix of full
/// column rank at each of its points. Gives up once it has spent `budget` multiply-adds.
pub fn deflate(
    equations: &[Equation],
    parameter: &Parameter,
    part: &ModularParametrization,
    modulus: Modulus,
    budget: u64,
) -> Option<Vec<Derivative>> {
    let points = part.points(parameter, modulus)?;
    // Small polynomials cost as much as those of 16 coefficients.
    let mut budget = budget / (points.ring.divisor().coefficients().len() as u64 + 16);
    let mut deficient = vec![Echelon { ring: points.ring.clone(), rows: Vec::new() }];
    let (mut kept, mut seen) = (Vec::new(), HashSet::new());
    let own = |equation| Derivative { equation, variables: Vec::new() };
    let mut level: Vec<Derivative> = (0..equations.len() as u32).map(own).collect();
    for order in 0..=MOST_ORDER {
        let mut next = Vec::new();
        for derivative in level {
            let Some(equation) = derivative.of(equations) else { continue };
            let (gradient, vanishing) = gradient(&equation, &points, &mut budget)?;
            let higher = vanishing.into_iter().map(|variable| derivative.by(variable));
            next.extend(higher.filter(|higher| seen.insert(higher.clone())).enumerate());
            if raises_rank(&mut deficient, &gradient, &mut budget)? && order > 0 {
                kept.push(derivative);
            }
            if deficient.is_empty() {
                return Some(kept);
            }
        }
        // The derivatives of one equation tend to have parallel gradients, so the equations take
        // turns.
        next.sort_by_key(|&(turn, _)| turn);
        level = next.into_iter().map(|(_, derivative)| derivative).collect();
    }
    None
}

fn differentiate(equation: &Equation, variable: usize) -> Equation {
    let term = |(exponents, coefficient): &(std::sync::Arc<[u16]>, Integer)| {
        let exponent = exponents.get(variable).copied().filter(|&exponent| exponent > 0)?;
        let mut exponents = exponents.to_vec();
        exponents[variable] -= 1;
        Some((exponents.into(), Integer::from(coefficient * exponent)))
    };
    equation.iter().filter_map(term).collect()
}

/// The gradient at the points, and the variables whose derivative vanishes there without being the
/// zero polynomial. The shortest such derivative comes first.
fn gradient(
    equation: &Equation,
    points: &ModularPoints,
    budget: &mut u64,
) -> Option<(Vec<Poly>, Vec<usize>)> {
    let (modulus, mut gradient, mut vanishing) = (points.ring.modulus(), Vec::new(), Vec::new());
    for variable in 0..points.values.len() {
        let derivative = differentiate(equation, variable).into_iter();
        let terms: Vec<ModularTerm> =
            derivative.map(|(e, c)| (modulus.of_integer(&c), e)).collect();
        *budget = budget.checked_sub(TERM_PRODUCTS * terms.len() as u64)?;
        let value = if terms.is_empty() { Poly::default() } else { points.evaluate(&terms) };
        vanishing.extend((value.is_zero() && !terms.is_empty()).then_some((terms.len(), variable)));
        gradient.push(value);
    }
    vanishing.sort_unstable();
    Some((gradient, vanishing.into_iter().map(|(_, variable)| variable).collect()))
}

/// An echelon form of the gradients so far, at the points that `ring` stands for.
struct Echelon {
    ring: Quotient,
    /// Each row with the column in which it has a 1, and later rows have a 0.
    rows: Vec<(usize, Vec<Poly>)>,
}

impl Echelon {
    fn remainder(&self, gradient: &[Poly], budget: &mut u64) -> Option<Vec<Poly>> {
        let mut rest: Vec<Poly> = gradient.iter().map(|entry| self.ring.reduce(entry)).collect();
        for (pivot, row) in &self.rows {
            cancel::poll();
            let factor = rest[*pivot].clone();
            let entries = rest.iter_mut().zip(row);
            for (entry, above) in entries.filter(|(_, above)| !factor.is_zero() && !above.is_zero())
            {
                *budget = budget.checked_sub(POLYNOMIAL_PRODUCTS)?;
                *entry = entry.sub(&self.ring.mul(&factor, above), self.ring.modulus());
            }
        }
        Some(rest)
    }

    /// The same form at the roots of a `factor` of the ring's divisor.
    fn restricted(&self, factor: Poly) -> Self {
        let ring = Quotient::new(factor, self.ring.modulus());
        let reduce = |row: &[Poly]| row.iter().map(|entry| ring.reduce(entry)).collect();
        Self { rows: self.rows.iter().map(|(pivot, row)| (*pivot, reduce(row))).collect(), ring }
    }
}

/// Adds a gradient to each of the `deficient` forms, drops those that reach full rank, and says
/// whether any rank grew. A form is split in two where a pivot vanishes at only some of its points.
fn raises_rank(deficient: &mut Vec<Echelon>, gradient: &[Poly], budget: &mut u64) -> Option<bool> {
    let (mut pending, mut has_grown) = (std::mem::take(deficient), false);
    while let Some(mut form) = pending.pop() {
        let (rest, modulus) = (form.remainder(gradient, budget)?, form.ring.modulus());
        if let Some(pivot) = rest.iter().position(|entry| !entry.is_zero()) {
            let Some(inverse) = form.ring.inverse(&rest[pivot]) else {
                let common = form.ring.divisor().gcd(&rest[pivot], modulus);
                let other = form.ring.divisor().div_rem(&common, modulus).0;
                pending.extend([common, other].map(|factor| form.restricted(factor)));
                continue;
            };
            let row = rest.iter().map(|entry| form.ring.mul(entry, &inverse)).collect();
            form.rows.push((pivot, row));
            has_grown = true;
        }
        deficient.extend((form.rows.len() < gradient.len()).then_some(form));
    }
    Some(has_grown)
}
