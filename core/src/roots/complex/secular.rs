//! The Aberth–Ehrlich iteration on a secular equation, in doubles.
//!
//! For distinct nodes b_j and W_j = w(b_j) / (lc · Π_{k≠j} (b_j - b_k)),
//! w(x) = lc · Π (x - b_j) · (1 + Σ W_j / (x - b_j)). The nearer the nodes are to the roots, the
//! better this is conditioned, however bad w is. Each unknown is an offset from its own node, so
//! doubles resolve a cluster of any depth.

use rayon::prelude::*;

use super::double::DoubleComplex;
use super::number::Complex;
use super::scaled::ScaledComplex;
use crate::cancel;

/// New nodes cost about as much as this many sweeps.
const SWEEPS: usize = 24;

/// This many offsets are updated together. The number is fixed, so that the number of threads does
/// not change the result.
const BLOCK: usize = 32;

/// A node b_j of the secular equation, both exact and in doubles.
pub struct Node {
    pub point: Complex,
    /// The sum of `high` and `low` is the point, with a relative error below 2^-102.
    high: ScaledComplex,
    low: ScaledComplex,
}

impl Node {
    pub fn new(point: Complex) -> Self {
        let high = ScaledComplex::of(&point);
        let low = ScaledComplex::of(&point.sub(&high.to_complex()));
        Self { point, high, low }
    }

    /// The difference, with a relative error below 2^-48.
    #[inline]
    pub fn minus(&self, other: &Self) -> ScaledComplex {
        let difference = (self.high - other.high) + (self.low - other.low);
        if difference.top() > self.high.top() - 45 {
            difference
        } else {
            ScaledComplex::of(&self.point.sub(&other.point))
        }
    }
}

/// Each of `items` but the one at `index`, with its place.
pub fn others<T>(items: &[T], index: usize) -> impl Iterator<Item = (usize, &T)> {
    items.iter().enumerate().filter(move |&(place, _)| place != index)
}

/// For each node the offset to a root, as far as doubles can tell. Only `active` nodes move.
pub fn offsets(nodes: &[Node], weights: &[ScaledComplex], active: &[usize]) -> Vec<ScaledComplex> {
    let mut offsets = vec![ScaledComplex::ZERO; nodes.len()];
    let pole = |(node, weight): (&Node, &ScaledComplex)| {
        let [high, low, weight] = [node.high, node.low, *weight].map(ScaledComplex::to_double);
        Pole { high, low, weight, offset: DoubleComplex::default() }
    };
    let mut poles: Vec<Pole> = nodes.iter().zip(weights).map(pole).collect();
    let mut active = active.to_vec();
    for _ in 0..SWEEPS {
        let mut moving = Vec::new();
        for block in active.chunks(BLOCK) {
            cancel::poll();
            let step = |&index: &usize| {
                let sums = Sums::in_doubles(&poles, index);
                let sums = sums.unwrap_or_else(|| Sums::in_scaled(nodes, weights, &offsets, index));
                sums.aberth_step(weights[index], offsets[index])
            };
            let steps: Vec<_> =
                block.par_iter().with_min_len(1 + 4096 / nodes.len()).map(step).collect();
            for (&index, step) in block.iter().zip(steps) {
                let Some(step) = step else { continue };
                offsets[index] = offsets[index] - step;
                poles[index].offset = offsets[index].to_double();
                if step.top() > offsets[index].top() - 44 {
                    moving.push(index);
                }
            }
        }
        active = moving;
    }
    offsets
}

/// A node, its weight and its offset, in plain doubles.
struct Pole {
    high: DoubleComplex,
    low: DoubleComplex,
    weight: DoubleComplex,
    offset: DoubleComplex,
}

/// Sums over the other nodes, at one approximation x.
struct Sums {
    /// Σ W_j / (x - b_j).
    value: ScaledComplex,
    /// The derivative of `value` with respect to x.
    slope: ScaledComplex,
    /// Σ 1 / (x - b_j) - 1 / (x - x_j).
    repulsion: ScaledComplex,
    /// The binary exponent of the value's largest term.
    largest: i64,
}

impl Sums {
    /// The sums at the approximation of node `index`, for numbers of any size.
    fn in_scaled(
        nodes: &[Node],
        weights: &[ScaledComplex],
        offsets: &[ScaledComplex],
        index: usize,
    ) -> Self {
        let ([mut value, mut slope, mut repulsion], mut largest) = ([ScaledComplex::ZERO; 3], 0);
        for (other, node) in others(nodes, index) {
            let distance = nodes[index].minus(node) + offsets[index];
            let inverse = distance.inverse();
            let term = weights[other] * inverse;
            (value, slope) = (value + term, slope - term * inverse);
            repulsion = repulsion + (inverse - (distance - offsets[other]).inverse());
            largest = largest.max(term.top());
        }
        Self { value, slope, repulsion, largest }
    }

    /// As [`Self::in_scaled`], but several times faster. Returns `None` in a tight cluster, or
    /// outside the range of doubles.
    fn in_doubles(poles: &[Pole], index: usize) -> Option<Self> {
        let own = &poles[index];
        let least = (own.high.norm() * 1e-27).max(1e-100);
        let ([mut value, mut slope, mut repulsion], mut largest) =
            ([DoubleComplex::default(); 3], 1.0);
        for (_, pole) in others(poles, index) {
            let difference = (own.high - pole.high) + (own.low - pole.low);
            if difference.norm() < least {
                return None;
            }
            let distance = difference + own.offset;
            let inverse = distance.inverse();
            let term = pole.weight * inverse;
            (value, slope) = (value + term, slope - term * inverse);
            repulsion = repulsion + (inverse - (distance - pole.offset).inverse());
            if term.norm() > largest {
                largest = term.norm();
            }
        }
        let largest =
            ScaledComplex::of_double(DoubleComplex { real: largest.sqrt(), imaginary: 0.0 })?.top();
        let [value, slope, repulsion] = [value, slope, repulsion].map(ScaledComplex::of_double);
        Some(Self { value: value?, slope: slope?, repulsion: repulsion?, largest })
    }

    /// The correction to subtract from `offset`, or `None` if the equation's value is lost in its
    /// rounding errors.
    fn aberth_step(self, weight: ScaledComplex, offset: ScaledComplex) -> Option<ScaledComplex> {
        let sum = ScaledComplex::ONE + self.value;
        // Multiply the equation by the offset, which removes its pole at this node.
        let value = offset * sum + weight;
        let noise = (offset.top() + self.largest).max(weight.top()) - 47;
        let newton = (sum + offset * self.slope) * value.inverse();
        (value.top() > noise).then(|| (newton + self.repulsion).inverse())
    }
}
