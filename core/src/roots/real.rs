//! Real solutions in disjoint boxes.

use rayon::prelude::*;
use rug::Rational;
use serde::{Deserialize, Serialize};

use super::Interval;
use super::coordinates::Coordinates;
use super::root::{RealRoot, real_roots};
use super::side::Side;
use super::small_points::SmallPoints;
use crate::cancel;
use crate::checkpoint::Slot;
use crate::solve::{Factor, Points};
use crate::system::System;

/// From this many rational solutions on, a search modulo a prime is worth its set-up.
const MANY_RATIONAL: usize = 16;

/// A box that holds exactly one real solution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RealSolution {
    /// The sides of the box, in the input's variable order.
    pub bounds: Vec<Interval>,
    /// The coordinates that are found to be rational, which all that are zero are.
    pub rational: Vec<Option<Rational>>,
    pub multiplicity: usize,
    /// The solution itself, if it is rational.
    pub exact: Option<Vec<Rational>>,
}

/// Every real solution of a system over Q, in disjoint boxes whose sides are no wider than
/// 2^-precision · |x|.
///
/// They ascend lexicographically, where coordinates that the boxes do not tell apart count as
/// equal. The work runs on the current rayon pool, whose size does not affect the result.
pub fn real_solutions(system: &System, points: &Points, precision: u32) -> Vec<RealSolution> {
    resumable_real_solutions(system, points, precision, &Slot::default())
}

/// The same, with checkpoints below `slot`.
pub fn resumable_real_solutions(
    system: &System,
    points: &Points,
    precision: u32,
    slot: &Slot,
) -> Vec<RealSolution> {
    let (slot, variables) = (slot.child(&("real", points)), system.variables.len());
    let coordinates = Coordinates::new(&points.parametrization);
    let of_factor = |factor: &Factor| {
        let multiplicity = factor.multiplicity;
        let slot = slot.child(&multiplicity);
        let roots = real_roots(&factor.polynomial, &slot).into_par_iter();
        roots.map(move |root| PendingSolution::new(root, multiplicity, precision))
    };
    let mut pending: Vec<_> = points.factors.par_iter().flat_map(of_factor).collect();
    let is_rational = |entry: &&PendingSolution| matches!(entry.root, RealRoot::Rational(_));
    if pending.iter().filter(is_rational).count() >= MANY_RATIONAL
        && let Some(small) = SmallPoints::new(system, &points.parametrization)
    {
        pending.par_iter_mut().for_each(|entry| {
            if let RealRoot::Rational(t) = &entry.root {
                entry.solution.exact = small.at(t);
            }
        });
    }
    while pending.iter().any(|entry| entry.stale) {
        let stale = pending.par_iter_mut().filter(|entry| entry.stale);
        stale.for_each(|entry| entry.enclose(&coordinates, variables, &slot));
        sort(&mut pending, variables);
        pending.chunk_by_mut(|a, b| a.ranks == b.ranks).for_each(mark_overlaps);
    }
    pending.into_iter().map(|entry| entry.solution).collect()
}

/// A solution whose box is narrowed until it meets no other.
struct PendingSolution {
    root: RealRoot,
    solution: RealSolution,
    precision: u32,
    /// Whether the box still has to be computed at `precision`.
    stale: bool,
    /// For each variable, the sides of all boxes form runs that overlap. This is the number of the
    /// run that holds this box's side.
    ranks: Vec<usize>,
}

impl PendingSolution {
    fn new(root: RealRoot, multiplicity: usize, precision: u32) -> Self {
        let solution =
            RealSolution { bounds: Vec::new(), rational: Vec::new(), multiplicity, exact: None };
        Self { root, solution, precision, stale: true, ranks: Vec::new() }
    }

    fn enclose(&mut self, coordinates: &Coordinates, variables: usize, slot: &Slot) {
        cancel::poll();
        let sides: Vec<Side> = match &mut self.root {
            RealRoot::Rational(t) => {
                let point = self.solution.exact.get_or_insert_with(|| {
                    let is_point = |point: &Vec<Rational>| point.len() == variables;
                    slot.child(&("rational", &t)).memoize(is_point, || coordinates.exact(t))
                });
                point.iter().map(|x| Side::of_rational(x.clone(), self.precision)).collect()
            }
            RealRoot::Irrational(t) => t.memoized_box(
                &slot.child(&("sides", self.solution.multiplicity, self.precision)),
                |sides| {
                    sides.len() == variables && sides.iter().all(|x| x.interval.is_well_formed())
                },
                |t| coordinates.enclose(t, self.precision),
            ),
        };
        (self.solution.bounds, self.solution.rational) =
            sides.into_iter().map(|side| (side.interval, side.rational)).unzip();
        self.stale = false;
    }
}

/// Ranks the boxes and sorts them by their ranks. Boxes that meet get the same ranks.
fn sort(pending: &mut [PendingSolution], variables: usize) {
    pending.iter_mut().for_each(|entry| entry.ranks.clear());
    for variable in 0..variables {
        cancel::poll();
        pending.sort_by(|a, b| a.solution.bounds[variable].cmp(&b.solution.bounds[variable]));
        let (mut rank, mut reach) = (0, None);
        for PendingSolution { solution, ranks, .. } in pending.iter_mut() {
            let side = &solution.bounds[variable];
            rank += usize::from(reach < Some(&side.low));
            reach = reach.max(Some(&side.high));
            ranks.push(rank);
        }
    }
    pending.sort_by(|a, b| (&a.ranks, &a.solution.bounds).cmp(&(&b.ranks, &b.solution.bounds)));
}

/// Raises the precision of each box that meets another. Distinct roots give distinct points, so
/// enough precision parts any two boxes.
fn mark_overlaps(pending: &mut [PendingSolution]) {
    for i in 0..pending.len() {
        cancel::poll();
        let sides = |j: usize| pending[j].solution.bounds.iter();
        let meets = |j: usize| j != i && sides(i).zip(sides(j)).all(|(a, b)| a.intersects(b));
        if (0..pending.len()).any(meets) {
            pending[i].precision += (pending[i].precision / 2).max(16);
            pending[i].stale = true;
        }
    }
}
