//! A straight-line program for the homogenized equations.
//!
//! Its operands are *streams*: polynomials in t of lower degree than w, known digit by digit. The
//! first streams are the inputs, and each node adds one. Every node is homogeneous in the inputs.

use rug::Integer;

pub type Stream = usize;

/// The eliminant. No node names it, and it alone has a term of degree D.
pub const W: Stream = 0;
/// h = -w′, the homogenizing coordinate.
pub const H: Stream = 1;
/// t·h + D·w, which is t·h modulo w: adding D·w cancels the term of degree D. The parameter is T/H.
pub const T: Stream = 2;
/// The numerators v_i start here.
pub const FIRST_NUMERATOR: Stream = 3;

/// A small coefficient and two factors.
pub type Product = (i32, Stream, Stream);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// Σ c·a, with coefficients of any length.
    Linear(Vec<(Integer, Stream)>),
    /// (Σ c·a·b)/A modulo w, with the A of `ring.rs`. Each c is small, and the terms are sorted by c.
    Products(Vec<Product>),
}

impl Node {
    pub fn operands(&self) -> Vec<Stream> {
        match self {
            Self::Linear(terms) => terms.iter().map(|term| term.1).collect(),
            Self::Products(terms) => terms.iter().flat_map(|&(_, a, b)| [a, b]).collect(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Circuit {
    pub inputs: usize,
    /// Each reads only earlier streams.
    pub nodes: Vec<Node>,
    /// The nodes that vanish at the solutions, the cheapest first. No node reads them.
    pub equations: Vec<Stream>,
}

impl Circuit {
    pub fn streams(&self) -> usize {
        self.inputs + self.nodes.len()
    }

    /// Each node of products, with its stream.
    pub fn products(&self) -> impl Iterator<Item = (Stream, &[Product])> {
        (self.inputs..).zip(&self.nodes).filter_map(|(stream, node)| match node {
            Node::Products(terms) => Some((stream, &terms[..])),
            Node::Linear(_) => None,
        })
    }

    /// Each linear node, with its stream.
    pub fn sums(&self) -> impl Iterator<Item = (Stream, &[(Integer, Stream)])> {
        (self.inputs..).zip(&self.nodes).filter_map(|(stream, node)| match node {
            Node::Linear(terms) => Some((stream, &terms[..])),
            Node::Products(_) => None,
        })
    }

    /// The streams that are multiplied, ascending. They include w, which multiplies each quotient.
    pub fn factors(&self) -> Vec<Stream> {
        let terms = self.products().flat_map(|(_, terms)| terms);
        let mut factors: Vec<Stream> = terms.flat_map(|&(_, a, b)| [a, b]).chain([W]).collect();
        factors.sort_unstable();
        factors.dedup();
        factors
    }

    /// The circuit of some of the equations, given by their ascending numbers.
    pub fn restricted(&self, equations: &[usize]) -> Self {
        let mut is_read = vec![false; self.streams()];
        equations.iter().for_each(|&number| is_read[self.equations[number]] = true);
        for (number, node) in self.nodes.iter().enumerate().rev() {
            if is_read[self.inputs + number] {
                node.operands().into_iter().for_each(|operand| is_read[operand] = true);
            }
        }
        let (mut renamed, mut nodes) = (Vec::from_iter(0..self.inputs), Vec::new());
        for (node, &is_read) in self.nodes.iter().zip(&is_read[self.inputs..]) {
            renamed.push(self.inputs + nodes.len());
            nodes.extend(is_read.then(|| match node {
                Node::Linear(terms) => {
                    Node::Linear(terms.iter().map(|(c, a)| (c.clone(), renamed[*a])).collect())
                }
                Node::Products(terms) => Node::Products(
                    terms.iter().map(|&(c, a, b)| (c, renamed[a], renamed[b])).collect(),
                ),
            }));
        }
        let equations = equations.iter().map(|&number| renamed[self.equations[number]]).collect();
        Self { inputs: self.inputs, nodes, equations }
    }
}
