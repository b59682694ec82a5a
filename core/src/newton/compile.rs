//! From equations to short circuits.
//!
//! Monomials up to some degree s are computed once and shared. A form of higher degree is written
//! Σ m·f_m for a few monomials m, as in Horner's scheme, until each f_m is a combination of shared
//! monomials. So a dense quartic becomes a quadratic form in the monomials of degree two.

use super::circuit::{Circuit, FIRST_NUMERATOR, H, Node, Stream, T};
use crate::cancel;
use crate::ideal::Equation;
use crate::solve::Parameter;
use rug::Integer;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A larger coefficient goes into a linear node, as it would lengthen the carries of a product.
const SMALL_COEFFICIENT: i32 = 16;
/// With more terms, m·f_m is cheaper as one product and a linear node than multiplied out.
const MOST_EXPANDED_TERMS: usize = 2;
/// This bounds the depth of Horner's scheme, and so that of the recursion.
const MOST_STEPS: u32 = 32;
/// A scheme is given up after looking at this many terms, which takes about a second.
const MOST_WORK: usize = 20_000_000;

/// Input streams, ascending, each with its positive exponent.
type Monomial = Vec<(Stream, u32)>;
/// A homogeneous polynomial that is not zero.
type Form = Vec<(Monomial, Integer)>;

/// Several circuits for `equations`, in `variables` unknowns; the caller takes the cheapest.
pub fn circuits(equations: &[Equation], variables: usize, parameter: &Parameter) -> Vec<Circuit> {
    let numerators = variables - usize::from(*parameter == Parameter::LastVariable);
    let stream = |i: usize| if i == numerators { T } else { FIRST_NUMERATOR + i };
    let mut forms: Vec<Form> = equations.iter().map(|f| homogenized(f, stream)).collect();
    if let Parameter::Form(form) = parameter {
        let terms = form.iter().chain(&[1]).enumerate().filter(|(_, c)| **c != 0);
        forms.push(terms.map(|(i, &c)| (vec![(stream(i), 1)], c.into())).collect());
    }
    forms.retain(|form| !form.is_empty());
    forms.sort_by_key(|form| (degree(&form[0].0), form.len()));
    let top = forms.last().map_or(1, |form| degree(&form[0].0));
    let mut shared_degrees = vec![1, 2, 3, 4, top.div_ceil(4), top.div_ceil(2)];
    shared_degrees.retain(|&s| s <= top.div_ceil(2) && top <= MOST_STEPS * s);
    shared_degrees.sort_unstable();
    shared_degrees.dedup();
    // In the last scheme, each equation is a linear node over its monomials.
    let schemes = shared_degrees.into_iter().map(|s| (s, false)).chain([(top, true)]);
    let compile = |(shared_degree, is_flat)| {
        let circuit =
            Circuit { inputs: FIRST_NUMERATOR + numerators, nodes: vec![], equations: vec![] };
        let (monomials, known) = Default::default();
        let mut compiler = Compiler { circuit, shared_degree, monomials, known, work: 0 };
        forms.iter().try_for_each(|form| compiler.equation(form.clone(), is_flat))?;
        Some(compiler.circuit)
    };
    schemes.filter_map(compile).collect()
}

fn homogenized(equation: &Equation, stream: impl Fn(usize) -> Stream) -> Form {
    let total = |exponents: &[u16]| exponents.iter().map(|&e| u32::from(e)).sum::<u32>();
    let top = equation.iter().map(|term| total(&term.0)).fold(1, u32::max);
    let term = |(exponents, c): &(std::sync::Arc<[u16]>, Integer)| {
        let powers = exponents.iter().enumerate().map(|(i, &e)| (stream(i), u32::from(e)));
        let mut monomial: Monomial =
            powers.chain([(H, top - total(exponents))]).filter(|power| power.1 > 0).collect();
        monomial.sort_unstable();
        (monomial, c.clone())
    };
    equation.iter().map(term).collect()
}

fn degree(monomial: &Monomial) -> u32 {
    monomial.iter().map(|power| power.1).sum()
}

fn exponent(monomial: &Monomial, stream: Stream) -> u32 {
    monomial.iter().find(|power| power.0 == stream).map_or(0, |power| power.1)
}

/// `None` unless `divisor` divides `monomial`.
fn quotient(monomial: &Monomial, divisor: &Monomial) -> Option<Monomial> {
    let rest = monomial.iter().map(|&(stream, e)| (stream, e - exponent(divisor, stream)));
    let divides = divisor.iter().all(|&(stream, e)| exponent(monomial, stream) >= e);
    divides.then(|| rest.filter(|power| power.1 > 0).collect())
}

/// The divisor of the given degree in the first streams.
fn leading_part(monomial: &Monomial, mut degree: u32) -> Monomial {
    let take = |&(stream, e): &(Stream, u32)| {
        let taken = e.min(degree);
        degree -= taken;
        (stream, taken)
    };
    monomial.iter().map(take).filter(|power| power.1 > 0).collect()
}

struct Compiler {
    circuit: Circuit,
    shared_degree: u32,
    monomials: FxHashMap<Monomial, Stream>,
    known: FxHashMap<Node, Stream>,
    work: usize,
}

impl Compiler {
    fn equation(&mut self, form: Form, is_flat: bool) -> Option<()> {
        let is_linear = is_flat || degree(&form[0].0) == 1;
        let node = if is_linear { self.linear(form) } else { self.products(form)? };
        self.circuit.equations.push(self.circuit.streams());
        self.circuit.nodes.push(node);
        Some(())
    }

    fn add(&mut self, node: Node) -> Stream {
        let circuit = &mut self.circuit;
        *self.known.entry(node).or_insert_with_key(|node| {
            circuit.nodes.push(node.clone());
            circuit.streams() - 1
        })
    }

    fn linear(&mut self, form: Form) -> Node {
        Node::Linear(form.into_iter().map(|(monomial, c)| (c, self.monomial(monomial))).collect())
    }

    fn products(&mut self, mut form: Form) -> Option<Node> {
        let (total, shared) = (degree(&form[0].0), self.shared_degree);
        let step = if total > shared { shared.min(total - shared) } else { total / 2 };
        let mut terms = Vec::new();
        while !form.is_empty() {
            let (divisor, mut cofactor) = (self.frequent_divisor(&form, step)?, Form::new());
            form.retain(|(monomial, c)| {
                quotient(monomial, &divisor).map(|rest| cofactor.push((rest, c.clone()))).is_none()
            });
            let left = self.monomial(divisor);
            let is_shared = total - step <= shared || cofactor.len() == 1;
            let small =
                |c: &Integer| c.to_i32().filter(|c| c.unsigned_abs() <= SMALL_COEFFICIENT as u32);
            let weights: Option<Vec<i32>> = cofactor.iter().map(|term| small(&term.1)).collect();
            match weights.filter(|weights| is_shared && weights.len() <= MOST_EXPANDED_TERMS) {
                Some(weights) => {
                    for (weight, (monomial, _)) in weights.into_iter().zip(cofactor) {
                        terms.push((weight, left, self.monomial(monomial)));
                    }
                }
                None => {
                    let node =
                        if is_shared { self.linear(cofactor) } else { self.products(cofactor)? };
                    terms.push((1, left, self.add(node)));
                }
            }
        }
        terms.sort_unstable();
        Some(Node::Products(terms))
    }

    /// A monomial of degree `wanted` that divides many terms, chosen greedily.
    fn frequent_divisor(&mut self, form: &Form, wanted: u32) -> Option<Monomial> {
        cancel::poll();
        let mut multiples: Vec<&Monomial> = form.iter().map(|term| &term.0).collect();
        let mut divisor = BTreeMap::new();
        for _ in 0..wanted {
            let mut counts = BTreeMap::<Stream, usize>::new();
            for &(stream, e) in multiples.iter().copied().flatten() {
                *counts.entry(stream).or_default() +=
                    usize::from(e > *divisor.get(&stream).unwrap_or(&0));
                self.work += 1;
            }
            let (stream, _) = counts.into_iter().rev().max_by_key(|&(_, count)| count)?;
            let power = divisor.entry(stream).or_insert(0);
            *power += 1;
            multiples.retain(|monomial| exponent(monomial, stream) >= *power);
        }
        (self.work <= MOST_WORK).then(|| divisor.into_iter().collect())
    }

    fn monomial(&mut self, monomial: Monomial) -> Stream {
        if let [(stream, 1)] = monomial[..] {
            return stream;
        }
        if let Some(&stream) = self.monomials.get(&monomial) {
            return stream;
        }
        let mut variables = monomial.iter().map(|&(stream, _)| vec![(stream, 1)]);
        let is_one_step = |variable: &Monomial| {
            quotient(&monomial, variable).is_some_and(|rest| self.monomials.contains_key(&rest))
        };
        let half = || leading_part(&monomial, degree(&monomial) / 2);
        let left = variables.find(is_one_step).unwrap_or_else(half);
        let right = quotient(&monomial, &left).expect("it was chosen as a divisor");
        let node = Node::Products(vec![(1, self.monomial(left), self.monomial(right))]);
        let stream = self.add(node);
        self.monomials.insert(monomial, stream);
        stream
    }
}
