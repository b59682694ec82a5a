//! Real solutions in disjoint boxes.

use rayon::prelude::*;
use rug::Rational;
use serde::{Deserialize, Serialize};

use super::Interval;
use super::coordinates::{Coordinates, rational_side};
use super::root::{Root, real_roots};
use crate::cancel;
use crate::solve::{Factor, Points};
use crate::system::System;

/// A box that holds exactly one real solution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RealSolution {
    /// In the input's variable order.
    pub bounds: Vec<Interval>,
    pub multiplicity: usize,
    /// The solution itself, if it is rational.
    pub exact: Option<Vec<Rational>>,
}

/// Every real solution of a system over Q, in disjoint boxes whose sides are no wider than
/// 2^-precision · max(1, |x|).
///
/// They ascend lexicographically, where coordinates that the boxes do not tell apart count as
/// equal. The work runs on the current rayon pool, whose size does not affect the result.
pub fn real_solutions(system: &System, points: &Points, precision: u32) -> Vec<RealSolution> {
    let coordinates = Coordinates::new(&points.parametrization);
    let of_factor = |factor: &Factor| {
        let multiplicity = factor.multiplicity;
        let roots = real_roots(&factor.polynomial).into_par_iter();
        roots.map(move |root| Candidate::new(root, multiplicity, precision))
    };
    let mut candidates: Vec<_> = points.factors.par_iter().flat_map(of_factor).collect();
    while candidates.iter().any(|candidate| candidate.stale) {
        candidates.par_iter_mut().filter(|c| c.stale).for_each(|c| c.enclose(&coordinates));
        sort(&mut candidates, system.variables.len());
        candidates.chunk_by_mut(|a, b| a.ranks == b.ranks).for_each(mark_overlaps);
    }
    candidates.into_iter().map(|candidate| candidate.solution).collect()
}

struct Candidate {
    root: Root,
    solution: RealSolution,
    precision: u32,
    /// The box is not yet of that precision.
    stale: bool,
    /// For each variable, which run of overlapping sides this one's belongs to.
    ranks: Vec<usize>,
}

impl Candidate {
    fn new(root: Root, multiplicity: usize, precision: u32) -> Self {
        let solution = RealSolution { bounds: Vec::new(), multiplicity, exact: None };
        Self { root, solution, precision, stale: true, ranks: Vec::new() }
    }

    fn enclose(&mut self, coordinates: &Coordinates) {
        cancel::poll();
        self.solution.bounds = match &mut self.root {
            Root::Rational(t) => {
                let point = self.solution.exact.get_or_insert_with(|| coordinates.exact(t));
                point.iter().map(|x| rational_side(x, self.precision)).collect()
            }
            Root::Irrational(t) => coordinates.enclose(t, self.precision),
        };
        self.stale = false;
    }
}

/// Afterwards, boxes that meet have the same ranks.
fn sort(candidates: &mut [Candidate], variables: usize) {
    candidates.iter_mut().for_each(|candidate| candidate.ranks.clear());
    for variable in 0..variables {
        cancel::poll();
        candidates.sort_by(|a, b| a.solution.bounds[variable].cmp(&b.solution.bounds[variable]));
        let (mut rank, mut reach) = (0, None);
        for Candidate { solution, ranks, .. } in candidates.iter_mut() {
            let side = &solution.bounds[variable];
            rank += usize::from(reach < Some(&side.low));
            reach = reach.max(Some(&side.high));
            ranks.push(rank);
        }
    }
    candidates.sort_by(|a, b| (&a.ranks, &a.solution.bounds).cmp(&(&b.ranks, &b.solution.bounds)));
}

/// Distinct roots give distinct points, so enough precision parts any two boxes.
fn mark_overlaps(candidates: &mut [Candidate]) {
    for i in 0..candidates.len() {
        cancel::poll();
        let sides = |j: usize| candidates[j].solution.bounds.iter();
        let meets = |j: usize| j != i && sides(i).zip(sides(j)).all(|(a, b)| a.intersects(b));
        if (0..candidates.len()).any(meets) {
            candidates[i].precision += (candidates[i].precision / 2).max(16);
            candidates[i].stale = true;
        }
    }
}
