//! The Aberth–Ehrlich iteration on a secular equation, in doubles.
//!
//! For distinct nodes b_j and W_j = w(b_j) / (lc · Π_{k≠j} (b_j - b_k)),
//! w(x) = lc · Π (x - b_j) · (1 + Σ W_j / (x - b_j)). The nearer the nodes are to the roots, the
//! better this is conditioned, however bad w is. Each unknown is an offset from its own node, so
//! doubles resolve a cluster of any depth.

use rayon::prelude::*;

use super::number::Complex;
use super::wide::Wide;

/// New nodes cost about as much as this many sweeps.
const SWEEPS: usize = 24;

/// Offsets that are updated together. It is fixed, so that threads do not change the result.
const BLOCK: usize = 32;

pub struct Node {
    pub point: Complex,
    /// The sum of these two is within 2^-102 of the point, relatively.
    high: Wide,
    low: Wide,
}

impl Node {
    pub fn new(point: Complex) -> Self {
        let high = Wide::of(&point);
        let low = Wide::of(&point.sub(&high.to_complex()));
        Self { point, high, low }
    }

    /// The difference, with a relative error below 2^-48.
    #[inline]
    pub fn minus(&self, other: &Self) -> Wide {
        let difference = (self.high - other.high) + (self.low - other.low);
        if difference.top() > self.high.top() - 45 {
            difference
        } else {
            Wide::of(&self.point.sub(&other.point))
        }
    }
}

/// Each of `items` but the one at `index`, with its place.
pub fn others<T>(items: &[T], index: usize) -> impl Iterator<Item = (usize, &T)> {
    items.iter().enumerate().filter(move |&(place, _)| place != index)
}

/// For each node the offset to a root, as far as doubles can tell. Only `active` nodes move.
pub fn offsets(nodes: &[Node], weights: &[Wide], active: &[usize]) -> Vec<Wide> {
    let mut offsets = vec![Wide::ZERO; nodes.len()];
    let mut active = active.to_vec();
    for _ in 0..SWEEPS {
        let mut moving = Vec::new();
        for block in active.chunks(BLOCK) {
            let steps = block.par_iter().with_min_len(1 + 2048 / nodes.len());
            let steps: Vec<_> = steps.map(|&i| aberth_step(nodes, weights, &offsets, i)).collect();
            for (&index, step) in block.iter().zip(steps) {
                let Some(step) = step else { continue };
                offsets[index] = offsets[index] - step;
                if step.top() > offsets[index].top() - 44 {
                    moving.push(index);
                }
            }
        }
        active = moving;
    }
    offsets
}

/// `None` if the equation's value is lost in its rounding errors.
fn aberth_step(nodes: &[Node], weights: &[Wide], offsets: &[Wide], index: usize) -> Option<Wide> {
    let offset = offsets[index];
    let (mut sum, mut slope, mut poles, mut largest) = (Wide::ONE, Wide::ZERO, Wide::ZERO, 1);
    for (other, node) in others(nodes, index) {
        let distance = nodes[index].minus(node) + offset;
        let inverse = distance.inverse();
        let term = weights[other] * inverse;
        (sum, slope) = (sum + term, slope - term * inverse);
        largest = largest.max(term.top());
        if !offsets[other].is_zero() {
            poles = poles + inverse - (distance - offsets[other]).inverse();
        }
    }
    // The equation times the offset, which removes its pole at this node.
    let value = offset * sum + weights[index];
    let noise = (offset.top() + largest).max(weights[index].top()) - 47;
    (value.top() > noise).then(|| ((sum + offset * slope) * value.inverse() + poles).inverse())
}
