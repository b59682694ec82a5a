//! What the earlier digits contribute to each node of products.
//!
//! A node stands for the identity Σ c·a·b + q·w = y·A over the p-adic integers. The terms of digit
//! k, with the carry, sum to a multiple of p, and the quotient is the next carry. It is far longer
//! than a word, but shorter than two. So it is computed modulo two auxiliary primes, which then
//! give it modulo p.

use super::circuit::{Circuit, Product, Stream, W};
use super::cost::Blocking;
use super::distant::DistantSums;
use super::evaluation::Evaluation;
use super::history::History;
use super::ring::{Element, Ring};
use crate::cancel;
use crate::kernel::Kernel;
use crate::kernel::packed::{
    PackedField, ProductSum, Shape, TRANSFORM_PRIMES, Transform, WeightedProducts, Words,
};
use std::sync::Arc;

pub const AUXILIARY_PRIMES: [u64; 2] = [TRANSFORM_PRIMES[0], TRANSFORM_PRIMES[1]];

/// The most digits for which the auxiliary primes determine every carry. A product of digits is
/// below p²/4, so a carry is below 2^28 times their number, and the primes cover ±2^58.
pub fn most_digits(circuit: &Circuit, shape: Shape) -> usize {
    let weight = |terms: &[Product]| terms.iter().map(|t| t.0.unsigned_abs() as usize).sum();
    let heaviest = circuit.products().map(|(_, terms)| weight(terms)).max().unwrap_or(0);
    (1 << 30) / ((heaviest + 2) * shape.length())
}

/// The history and the carries modulo one auxiliary prime.
struct Auxiliary {
    transform: Arc<Transform>,
    history: History,
    distant: DistantSums,
    /// The 2N coefficients of each node's carry.
    carries: Words,
    /// The scaled words of 1/p, and of the coefficients of -A/p.
    over_p: i32,
    minus_a_over_p: Vec<i32>,
}

pub struct Carries {
    /// The streams that are the first columns of a history. The quotients follow them.
    factors: Vec<Stream>,
    history: History,
    distant: DistantSums,
    auxiliaries: [Auxiliary; 2],
    /// How many digits have been taken in.
    digits: usize,
    /// E, the number of digits in an epoch; see `distant.rs`.
    epoch: usize,
    /// The coefficients of each column, for each digit from E on.
    stored: Vec<Words>,
    /// The 2N values of each node's sum, modulo one prime at a time.
    sums: Words,
}

impl Carries {
    pub fn new(kernel: Kernel, circuit: &Circuit, ring: &Ring, blocking: Blocking) -> Self {
        let (factors, nodes) = (circuit.factors(), circuit.products().count());
        let shape = Shape { blocks: 2 * ring.shape.blocks, ..ring.shape };
        let history = |field| {
            let sums = product_sums(circuit, &factors, field);
            History::new(field, sums, factors.len() + nodes, shape.length(), blocking)
        };
        let auxiliaries = [0, 1].map(|number| {
            let (transform, prime) =
                (Transform::cached(kernel, number, shape), AUXILIARY_PRIMES[number]);
            let field = *transform.field();
            let modulus = field.modulus;
            let inverse = modulus.inv(ring.field.modulus.get() % prime);
            let term = |c: i32| field.scaled(modulus.mul(modulus.of_signed((-c).into()), inverse));
            Auxiliary {
                transform,
                history: history(field),
                distant: DistantSums::default(),
                carries: Words::zeros(nodes * shape.length()),
                over_p: field.scaled(inverse),
                minus_a_over_p: ring.divisor_in_blocks().into_iter().map(term).collect(),
            }
        });
        let sums = Words::zeros(nodes * shape.length());
        let (history, epoch, (distant, stored)) =
            (history(ring.field), blocking.epoch, Default::default());
        Self { factors, history, distant, auxiliaries, digits: 0, epoch, stored, sums }
    }

    /// Takes in the current digit, of which `w` has the coefficients of the eliminant. Returns the
    /// values of each node's constant part for the next digit.
    pub fn advance(&mut self, ring: &Ring, evaluation: &Evaluation, w: &[i32]) -> &[i32] {
        let factors = self.factors.iter().map(|&stream| &evaluation.digits[stream]);
        let columns: Vec<_> = factors.chain(&evaluation.quotients).collect();
        let points = 2 * ring.shape.length();
        let (mut first, mut second) = (Words::zeros(points), Words::zeros(points));
        for auxiliary in &mut self.auxiliaries {
            for (column, digit) in columns.iter().enumerate() {
                cancel::poll();
                let coefficients = if column == W { w } else { &digit.coefficients };
                auxiliary.transform.forward(coefficients, &mut first);
                auxiliary.history.store(column, &first);
            }
            auxiliary.history.finish_digit();
            self.sums.fill(0);
            auxiliary.history.add_last(&mut self.sums);
            auxiliary.distant.add_to(&auxiliary.history, self.digits, &mut self.sums);
            auxiliary.divide_by_p(ring.shape, evaluation, &mut self.sums);
        }
        columns.iter().enumerate().for_each(|(column, x)| self.history.store(column, &x.values));
        self.history.finish_digit();
        self.store_plainly(ring, &columns);

        // With the carry c ≡ c₁ modulo m₁ and c₂ modulo m₂, c = c₁ + m₁·((c₂ - c₁)/m₁ modulo m₂).
        let [low, high] = &self.auxiliaries;
        let (field, m1) = (high.transform.field(), AUXILIARY_PRIMES[0]);
        let over_m1 = field.scaled(field.modulus.inv(m1 % field.modulus.get()));
        let carries = low.carries.chunks_exact(points).zip(high.carries.chunks_exact(points));
        for ((c1, c2), values) in carries.zip(self.sums.chunks_exact_mut(points)) {
            field.combine(&mut first, &[(over_m1, c2), (-over_m1, c1)]);
            ring.field
                .combine(&mut second, &[(ring.field.one(), c1), (ring.field.scaled(m1), &first)]);
            ring.evaluate(&second, values);
        }
        self.history.add_next(&mut self.sums);
        self.distant.add_to(&self.history, self.digits, &mut self.sums);
        &self.sums
    }

    /// Keeps a digit for the distant sums, and computes those when it ends an epoch.
    fn store_plainly(&mut self, ring: &Ring, columns: &[&Element]) {
        let (shape, epoch) = (ring.shape, self.epoch);
        self.digits += 1;
        if self.digits <= epoch {
            return;
        }
        let mut digit = Words::zeros(columns.len() * shape.length());
        let places = digit.chunks_exact_mut(shape.length());
        places.zip(columns).for_each(|(to, column)| to.copy_from_slice(&column.coefficients));
        self.stored.push(digit);
        if self.digits.is_multiple_of(epoch) {
            let evaluate =
                |block, from: &[i32], to: &mut [i32]| ring.evaluate_block(block, from, to);
            self.distant.begin_epoch(&self.history, &self.stored, epoch, shape, evaluate);
            for Auxiliary { transform, history, distant, .. } in &mut self.auxiliaries {
                let evaluate =
                    |block, from: &[i32], to: &mut [i32]| transform.forward_block(block, from, to);
                distant.begin_epoch(history, &self.stored, epoch, shape, evaluate);
            }
        }
    }
}

impl Auxiliary {
    /// Replaces each carry by (carry + sum - y·A)/p. It spoils the values of the `sums`.
    fn divide_by_p(&mut self, shape: Shape, evaluation: &Evaluation, sums: &mut [i32]) {
        let (points, piece) = (2 * shape.length(), shape.block_length);
        let (mut sum, mut next) = (Words::zeros(points), Words::zeros(points));
        let nodes = evaluation.circuit.products().map(|(stream, _)| &evaluation.digits[stream]);
        let arrays = sums.chunks_exact_mut(points).zip(self.carries.chunks_exact_mut(points));
        for (y, (values, carry)) in nodes.zip(arrays) {
            self.transform.backward(values, &mut sum);
            let mut terms = Vec::new();
            for (number, next) in next.chunks_exact_mut(piece).enumerate() {
                terms.clear();
                terms.extend([&carry[..], &sum].map(|x| (self.over_p, &x[number * piece..])));
                for (i, y) in y.coefficients.chunks_exact(piece).enumerate().filter(|_| !y.is_zero)
                {
                    let factor = number.checked_sub(i).and_then(|j| self.minus_a_over_p.get(j));
                    terms.extend(factor.map(|&factor| (factor, y)));
                }
                self.transform.field().combine(next, &terms);
            }
            carry.copy_from_slice(&next);
        }
    }
}

/// Σ c·a·b + q·w for each node, by the columns of a history.
fn product_sums(circuit: &Circuit, factors: &[Stream], field: PackedField) -> Vec<ProductSum> {
    let column = |stream: Stream| factors.partition_point(|&other| other < stream);
    let sum = |(number, (_, terms)): (usize, (Stream, &[Product]))| {
        let terms = terms.iter().map(|&(weight, a, b)| (weight, column(a), column(b)));
        let mut terms: Vec<_> = terms.chain([(1, factors.len() + number, column(W))]).collect();
        terms.sort_unstable();
        let group = |terms: &[(i32, usize, usize)]| WeightedProducts {
            weight: field.scaled_signed(terms[0].0.into()),
            columns: terms.iter().map(|&(_, a, b)| (a, b)).collect(),
        };
        terms.chunk_by(|a, b| a.0 == b.0).map(group).collect()
    };
    circuit.products().enumerate().map(sum).collect()
}
