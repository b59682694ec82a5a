//! Newton's step for one parametrization: each call gives one more digit.

use super::carry::Carries;
use super::circuit::{Circuit, FIRST_NUMERATOR, H, T, W};
use super::cost::Blocking;
use super::evaluation::{ConstantParts, Evaluation};
use super::jacobian::{Factorization, Row};
use super::linear::{LinearNodes, MultipleOfW};
use super::ring::{Element, Ring};
use crate::kernel::Kernel;
use crate::kernel::packed::{PackedField, Words};
use crate::univariate::Poly;

pub struct PartLift {
    ring: Ring,
    evaluation: Evaluation,
    jacobian: Factorization,
    carries: Carries,
    linear_nodes: LinearNodes,
    /// The streams h and t·h + D·w.
    multiples_of_w: [MultipleOfW; 2],
    /// The coefficients of the latest digit of w. Only digit 0 includes the leading term t^D.
    latest_w_digit: Words,
}

impl PartLift {
    /// `residues` has a group for each degree from D - 1 down: the coefficient of w, and then those
    /// of the numerators. Gives `None` unless they solve all equations, with a regular Jacobian.
    pub fn new(
        kernel: Kernel,
        prime: u64,
        circuit: &Circuit,
        residues: &[u64],
        blocking: Blocking,
        most_digits: usize,
    ) -> Option<Self> {
        let (field, width) =
            (PackedField::new(kernel, prime), 1 + circuit.inputs - FIRST_NUMERATOR);
        let column = |i: usize| residues[i..].iter().step_by(width).rev().copied();
        let mut ring = Ring::new(field, Poly::new(column(0).chain([1]).collect()))?;
        let length = ring.shape.length() + ring.shape.block_length;
        let w = Words::padded(column(0).chain([1]).map(|c| field.centred(c)), length);

        let mut inputs = vec![ring.zero(); FIRST_NUMERATOR];
        inputs.extend((1..width).map(|i| ring.element(&Poly::new(column(i).collect()))));
        ring.evaluate(&w, &mut inputs[W].values);
        inputs[W].is_zero = false;
        let mut multiples_of_w = MultipleOfW::coordinates(ring.degree());
        for (multiple, digit) in multiples_of_w.iter_mut().zip(&mut inputs[H..]) {
            multiple.advance(&ring, &w, digit);
        }

        let mut evaluation = Evaluation::new(circuit.clone(), &mut ring, &inputs);
        if evaluation.residuals().any(|residual| residual.coefficients.iter().any(|&c| c != 0)) {
            return None;
        }
        let rows = jacobian_matrix(&mut ring, &mut evaluation);
        let mut jacobian = Factorization::new(&mut ring, &rows, width - 1)?;
        drop((rows, evaluation));
        // By Hensel's lemma the equations of the pivots determine the lift, so the others follow.
        let circuit = circuit.restricted(&jacobian.keep_used_equations());
        Some(Self {
            carries: Carries::new(kernel, &circuit, &ring, blocking),
            linear_nodes: LinearNodes::new(&circuit, &ring, most_digits),
            evaluation: Evaluation::new(circuit, &mut ring, &inputs),
            ring,
            jacobian,
            multiples_of_w,
            latest_w_digit: w,
        })
    }

    /// Appends the next digit of each residue, as a residue that stands for its centred value.
    pub fn step(&mut self, digits: &mut Vec<u64>) {
        let Self { ring, evaluation, jacobian, multiples_of_w, .. } = self;
        let constants = Some(ConstantParts {
            products: self.carries.advance(ring, evaluation, &self.latest_w_digit),
            sums: self.linear_nodes.advance(ring, &evaluation.digits),
        });

        // With new digits of zero, the equations leave residuals.
        evaluation.inputs().iter_mut().for_each(Element::clear);
        for (multiple, digit) in multiples_of_w.iter().zip(&mut evaluation.inputs()[H..]) {
            multiple.carried(ring, digit);
        }
        evaluation.propagate(ring, constants, false);

        // Solve for the digits that cancel the residuals: that of w, then those of h and T, and then
        // the numerators. The residuals include the carry of h, so only its change is substituted.
        let w = jacobian.solve_for_w(ring, &evaluation.residuals().collect::<Vec<_>>()).clone();
        let inputs = evaluation.inputs();
        let mut change_of_h = inputs[H].clone();
        for (multiple, digit) in multiples_of_w.iter_mut().zip(&mut inputs[H..]) {
            multiple.advance(ring, &w.coefficients, digit);
        }
        let (one, carried) = (ring.field.one(), change_of_h.values.clone());
        ring.field.combine(&mut change_of_h.values, &[(one, &inputs[H].values), (-one, &carried)]);
        jacobian.solve_for_numerators(ring, &change_of_h, &mut inputs[FIRST_NUMERATOR..]);
        self.latest_w_digit.clone_from(&w.coefficients);
        inputs[W] = w;

        for degree in (0..ring.degree()).rev() {
            let unknowns = inputs[..1].iter().chain(&inputs[FIRST_NUMERATOR..]);
            digits.extend(unknowns.map(|digit| ring.field.residue(digit.coefficients[degree])));
        }
        evaluation.propagate(ring, constants, true);
    }
}

/// Differentiates the circuit, one column at a time: a later digit of an equation is linear in that
/// digit of the inputs.
fn jacobian_matrix(ring: &mut Ring, evaluation: &mut Evaluation) -> Vec<Row> {
    let (modulus, one) = (ring.field.modulus, ring.one.clone());
    let times = |f: Poly| ring.element(&ring.polynomial(&one).mul(&f, modulus));
    let (degree, t) = (times(Poly::new(vec![ring.degree() as u64])), times(Poly::variable()));
    let numerators =
        (FIRST_NUMERATOR..evaluation.circuit.inputs).map(|stream| vec![(stream, &one)]);
    let mut rows = vec![Row::new(); evaluation.circuit.equations.len()];
    for changes in numerators.chain([vec![(W, &one), (T, &degree)], vec![(H, &one), (T, &t)]]) {
        evaluation.inputs().iter_mut().for_each(Element::clear);
        changes.into_iter().for_each(|(stream, by)| evaluation.inputs()[stream] = by.clone());
        evaluation.propagate(ring, None, false);
        for (row, entry) in rows.iter_mut().zip(evaluation.residuals()) {
            row.push(entry.coefficients.iter().any(|&c| c != 0).then(|| entry.values.clone()));
        }
    }
    rows
}
