//! One digit of every node, modulo p, from that digit of the inputs.
//!
//! For k > 0, digit k of a node is an affine function of digit k of its operands. The linear part
//! depends only on their first digits. The constant part comes from the digits between, and from
//! the carries; the caller supplies it.

use super::circuit::{Circuit, Node, Stream, W};
use super::ring::{Element, Ring};
use crate::cancel;
use crate::kernel::packed::Words;

/// The constant parts, in the order of the nodes of each kind.
#[derive(Clone, Copy)]
pub struct ConstantParts<'a> {
    /// 2N values for each node of products.
    pub products: &'a [i32],
    /// N coefficients for each linear node.
    pub sums: &'a [i32],
}

pub struct Evaluation {
    pub circuit: Circuit,
    /// The current digit of each stream.
    pub digits: Vec<Element>,
    /// The current digit of the quotient of each node of products.
    pub quotients: Vec<Element>,
    /// The values of the first digits, of the streams and of the quotients. They are empty while
    /// the first digit is evaluated.
    first: Vec<Words>,
    first_quotients: Vec<Words>,
    /// For each linear node, its coefficients modulo p.
    coefficients: Vec<Vec<i32>>,
    is_equation: Vec<bool>,
    /// Room for the sums of products of each weight, and for their total.
    partial_sums: Vec<Words>,
    total: Words,
}

impl Evaluation {
    /// Evaluates the first digit. The values of `inputs[W]` include its leading term.
    pub fn new(circuit: Circuit, ring: &mut Ring, inputs: &[Element]) -> Self {
        let field = ring.field;
        let scaled = |c| field.scaled(field.modulus.of_integer(c));
        let coefficients =
            circuit.sums().map(|(_, terms)| terms.iter().map(|(c, _)| scaled(c)).collect());
        let mut is_equation = vec![false; circuit.streams()];
        circuit.equations.iter().for_each(|&stream| is_equation[stream] = true);
        let mut evaluation = Self {
            digits: inputs
                .iter()
                .cloned()
                .chain(circuit.nodes.iter().map(|_| ring.zero()))
                .collect(),
            quotients: circuit.products().map(|_| ring.zero()).collect(),
            first: Vec::new(),
            first_quotients: Vec::new(),
            coefficients: coefficients.collect(),
            is_equation,
            partial_sums: Vec::new(),
            total: ring.zero().values,
            circuit,
        };
        evaluation.propagate(ring, None, false);
        let values = |digits: &[Element]| digits.iter().map(|digit| digit.values.clone()).collect();
        evaluation.first = values(&evaluation.digits);
        evaluation.first_quotients = values(&evaluation.quotients);
        evaluation
    }

    pub fn inputs(&mut self) -> &mut [Element] {
        &mut self.digits[..self.circuit.inputs]
    }

    /// The current digit of each equation.
    pub fn residuals(&self) -> impl Iterator<Item = &Element> {
        self.circuit.equations.iter().map(|&stream| &self.digits[stream])
    }

    /// Computes the digits of the nodes. If the inputs are known to be `solved`, the equations are
    /// zero, and only their quotients are computed.
    pub fn propagate(&mut self, ring: &mut Ring, constants: Option<ConstantParts>, solved: bool) {
        let (length, mut products, mut sums) = (ring.shape.length(), 0, 0);
        for stream in self.circuit.inputs..self.circuit.streams() {
            cancel::poll();
            let vanishes = solved && self.is_equation[stream];
            if let Node::Linear(_) = self.circuit.nodes[stream - self.circuit.inputs] {
                let constant = constants.map(|parts| &parts.sums[sums * length..]);
                self.linear_node(ring, stream, sums, constant, vanishes);
                sums += 1;
                continue;
            }
            let constant = constants.map(|parts| &parts.products[products * 2 * length..]);
            let is_zero = !self.sum_products(ring, stream, products, constant);
            let (q, y) = (&mut self.quotients[products], &mut self.digits[stream]);
            if is_zero {
                q.clear()
            } else {
                ring.quotient(&self.total, q)
            }
            if is_zero || vanishes {
                y.clear()
            } else {
                ring.remainder(&self.total, q, y)
            }
            products += 1;
        }
    }

    fn linear_node(
        &mut self,
        ring: &Ring,
        stream: Stream,
        number: usize,
        constant: Option<&[i32]>,
        vanishes: bool,
    ) {
        let (operands, rest) = self.digits.split_at_mut(stream);
        let Node::Linear(terms) = &self.circuit.nodes[stream - self.circuit.inputs] else { return };
        let terms = terms.iter().map(|term| &operands[term.1]).zip(&self.coefficients[number]);
        let terms = terms.filter(|(a, _)| !a.is_zero).map(|(a, &c)| (c, &a.coefficients[..]));
        let terms: Vec<_> = terms.chain(constant.map(|part| (ring.field.one(), part))).collect();
        if vanishes || terms.is_empty() {
            return rest[0].clear();
        }
        ring.field.combine(&mut rest[0].coefficients, &terms);
        ring.update_values(&mut rest[0]);
    }

    /// Puts the values of a node's digit, before its reduction, into `total`. Returns false, and
    /// leaves `total` alone, if that digit has no terms.
    fn sum_products(
        &mut self,
        ring: &Ring,
        stream: Stream,
        number: usize,
        constant: Option<&[i32]>,
    ) -> bool {
        let Node::Products(terms) = &self.circuit.nodes[stream - self.circuit.inputs] else {
            return false;
        };
        let (digits, first, field) = (&self.digits, &self.first, ring.field);
        let mut pairs: Vec<(i32, &[i32], &[i32])> = Vec::new();
        for &(weight, a, b) in terms {
            if first.is_empty() {
                pairs.push((weight, &digits[a].values, &digits[b].values));
                continue;
            }
            for (a, b) in [(a, b), (b, a)].into_iter().filter(|&(a, _)| !digits[a].is_zero) {
                pairs.push((weight, &digits[a].values, &first[b]));
            }
        }
        if !first.is_empty() && !digits[W].is_zero {
            let place = pairs.partition_point(|pair| pair.0 < 1);
            pairs.insert(place, (1, &digits[W].values, &self.first_quotients[number]));
        }
        let groups: Vec<_> = pairs.chunk_by(|a, b| a.0 == b.0).collect();
        while self.partial_sums.len() < groups.len() {
            self.partial_sums.push(self.total.clone());
        }
        let mut parts = Vec::from_iter(constant.map(|part| (field.one(), part)));
        for (group, sum) in groups.into_iter().zip(&mut self.partial_sums) {
            field.dot(sum, &group.iter().map(|&(_, a, b)| (a, b)).collect::<Vec<_>>());
            parts.push((field.scaled_signed(group[0].0.into()), sum));
        }
        if !parts.is_empty() {
            field.combine(&mut self.total, &parts);
        }
        !parts.is_empty()
    }
}
