//! A disc for each complex root of a square-free polynomial.
//!
//! Nodes start on the circles of the Newton polygon and move by [`secular::offsets`]. The discs of
//! radius D·|W_i| around them hold all roots, and one each if they are disjoint (Gerschgorin, for
//! the matrix diag(b) - W·1ᵀ). Only that test needs to be rigorous.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use rand::Rng;
use rayon::prelude::*;
use rug::Integer;
use serde::Serialize;

use super::number::{Complex, ComplexBall, evaluate};
use super::patience::{NoConvergence, Patience};
use super::scaled::ScaledComplex;
use super::secular::{self, Node, others};
use crate::arithmetic::{Random, random};
use crate::cancel;
use crate::checkpoint::Slot;
use crate::roots::{Dyadic, Magnitude};

/// A node is rounded to this many bits below the distance to its nearest neighbour, which keeps its
/// mantissas short.
const NODE_BITS: i64 = 52;

/// One root lies within 2^(reach - 3) of the center, and no other center within 2D · 2^reach.
#[derive(Serialize)]
pub struct Disc {
    pub center: Complex,
    pub reach: i64,
    /// The product of the distances to the other centers lies between 2^(product - 2) and
    /// 2^(product + 1).
    pub product: i64,
}

impl Disc {
    /// Whether the root has a positive imaginary part. If the disc meets the real axis, the root's
    /// conjugate is too near to be another disc's, so the root is real.
    pub fn is_above_the_axis(&self) -> bool {
        self.center.imaginary > Dyadic::new(1, self.reach - 3)
    }

    /// Whether the root is real.
    pub fn is_on_the_axis(&self) -> bool {
        !self.is_above_the_axis() && self.center.imaginary >= Dyadic::new(-1, self.reach - 3)
    }
}

/// A disc for each root of w, which must be square-free and of degree at least 2.
///
/// A resumed run goes through all rounds again, but recalls their values and their moves.
pub fn isolate(
    w: &[Integer],
    mut patience: Patience,
    slot: &Slot,
) -> Result<Vec<Disc>, NoConvergence> {
    let degree = w.len() - 1;
    let degree_bits = i64::from(degree.next_power_of_two().ilog2());
    let leading = Dyadic::new(&w[degree], 0);
    let inverse =
        ScaledComplex::of(&Complex { real: leading.clone(), ..Complex::default() }).inverse();
    let mut random = random(0, 0);
    let mut nodes: Vec<Node> = starts(w).into_iter().map(Node::new).collect();
    let mut values: Vec<Option<ComplexBall>> = vec![None; degree];
    loop {
        let measure = |(index, value): (usize, &mut Option<ComplexBall>)| {
            cancel::poll();
            let differences = others(&nodes, index).map(|(_, node)| nodes[index].minus(node));
            let (product, gap) = differences
                .fold((ScaledComplex::ONE, i64::MAX), |(p, gap), d| (p * d, gap.min(d.top())));
            let center = nodes[index].point.clone();
            let disc = Disc { center, reach: gap - 3 - degree_bits, product: product.top() };
            let divisor = leading.top() + disc.product - 3;
            let value = value.get_or_insert_with(|| {
                let (center, tolerance) = (&disc.center, divisor + gap - 64);
                let slot = slot.child(&("value", center, tolerance));
                slot.memoize(ComplexBall::is_well_formed, || evaluate(w, center, tolerance))
            });
            let radius = value.upper() << (degree_bits - divisor);
            let weight = ScaledComplex::of(&value.center()) * inverse * product.inverse();
            let is_loose = radius > Magnitude::power_of_two(disc.reach - 3);
            (disc, (weight, is_loose))
        };
        let (discs, (weights, loose)): (Vec<Disc>, (Vec<ScaledComplex>, Vec<bool>)) =
            values.par_iter_mut().enumerate().map(measure).unzip();
        let active: Vec<usize> = (0..degree).filter(|&index| loose[index]).collect();
        if active.is_empty() {
            return Ok(discs);
        }
        patience.spend_round(active.iter().map(|&index| (index, discs[index].reach)))?;
        let fits =
            |all: &Vec<_>| all.len() == active.len() && all.iter().all(Complex::is_well_formed);
        let targets = slot.child(&("moves", &discs, &active)).memoize(fits, || {
            targets(&nodes, &secular::offsets(&nodes, &weights, &active), &active)
        });
        relocate(&mut nodes, targets, &active, &mut random);
        active.iter().for_each(|&index| values[index] = None);
    }
}

/// Where the active nodes move to.
fn targets(nodes: &[Node], offsets: &[ScaledComplex], active: &[usize]) -> Vec<Complex> {
    let target = |&index: &usize| {
        cancel::poll();
        let distance = |(other, node)| nodes[index].minus(node) + offsets[index] - offsets[other];
        let gap = others(nodes, index).map(|other| distance(other).top()).min().unwrap_or(0);
        // A gap that is lost in the rounding of the offsets counts as that rounding.
        let before = others(nodes, index).map(|(_, node)| nodes[index].minus(node).top()).min();
        let floor = offsets[index].top().max(before.unwrap_or(0)) - 50;
        nodes[index].point.add(&offsets[index].to_complex()).floor(gap.max(floor) - NODE_BITS)
    };
    active.par_iter().map(target).collect()
}

/// Moves the active nodes, and keeps all distinct. Their last bits are random, since the iteration
/// could not leave a symmetric position.
fn relocate(nodes: &mut [Node], targets: Vec<Complex>, active: &[usize], random: &mut Random) {
    let mut taken: BTreeSet<Complex> = nodes.iter().map(|node| node.point.clone()).collect();
    for (&index, mut point) in active.iter().zip(targets) {
        loop {
            point.real.mantissa += random.random_range(-3..4);
            point.imaginary.mantissa += random.random_range(-3..4);
            if taken.insert(point.clone()) {
                break;
            }
        }
        nodes[index] = Node::new(point);
    }
}

/// The first nodes, which are distinct. Each edge of the Newton polygon gets as many as it is long,
/// on a circle of the radius that its slope gives the roots (Bini).
fn starts(w: &[Integer]) -> Vec<Complex> {
    let slope = |a: (usize, f64), b: (usize, f64)| (b.1 - a.1) / (b.0 - a.0) as f64;
    let mut hull: Vec<(usize, f64)> = Vec::new();
    for (k, coefficient) in w.iter().enumerate().filter(|(_, c)| !c.is_zero()) {
        let (mantissa, exponent) = coefficient.to_f64_exp();
        let point = (k, mantissa.abs().log2() + f64::from(exponent));
        // The margin keeps the radii apart.
        while matches!(hull[..], [.., a, b] if slope(a, b) < slope(b, point) + 1e-3) {
            hull.pop();
        }
        hull.push(point);
    }
    // Zero is at most a simple root.
    let mut points = vec![Complex::default(); hull[0].0];
    for edge in hull.windows(2) {
        let (count, size) = (edge[1].0 - edge[0].0, -slope(edge[0], edge[1]));
        let radius = (size - size.floor()).exp2();
        points.extend((0..count).map(|k| {
            // Successive circles turn by the golden angle, which spreads their points.
            let angle = TAU * k as f64 / count as f64 + 2.4 * edge[0].0 as f64 + 0.7;
            ScaledComplex::new(radius * angle.cos(), radius * angle.sin(), size.floor() as i64)
                .to_complex()
        }));
    }
    points
}
