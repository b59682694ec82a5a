//! The monomials that a question allows: their order, divisibility and cosets.

use super::question::generators;
use super::{MAX_INDICES, Monomial, Point, Question, Table};
use crate::cancel;
use crate::linear::Lattice;
use crate::monomial::Ranking;
use rug::Integer;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::cmp::Ordering;

/// The most shifts that a search for common multiples in a cone visits.
const MOST_VISITS: usize = 4096;

/// The reduced representative of a coset of the lattice. It is empty if there is no lattice.
pub type Coset = Vec<Integer>;

/// The ring in which relations are sought. Its monomials are shifts times powers of the indices.
pub struct OperatorRing {
    pub indices: usize,
    /// The greatest total degree of a monomial in the indices.
    pub degree: u32,
    /// The exponent of an index stays below the number of values that the index takes. A higher
    /// power is a combination of lower ones on those values, whatever the terms are.
    pub exponent_bounds: [u64; MAX_INDICES],
    /// Every shift is a sum of these steps.
    pub generators: Vec<Point>,
    ranking: Ranking,
    /// A cache of whether shifts are in the cone, or `None` if there is no cone.
    members: Option<RefCell<FxHashMap<Point, bool>>>,
    lattice: Option<Lattice>,
}

impl OperatorRing {
    /// `question` must have passed its check.
    pub fn new(question: &Question, indices: usize) -> Self {
        let mut lattice = Lattice::new(indices);
        for generator in &question.lattice {
            lattice.insert(generator.iter().map(|&entry| entry.into()).collect());
        }
        let origin = || RefCell::new([(Point::ZERO, true)].into_iter().collect());
        Self {
            indices,
            degree: question.degree,
            exponent_bounds: [u64::MAX; MAX_INDICES],
            generators: generators(&question.cone, indices),
            ranking: question.order.ranking(indices),
            members: (!question.cone.is_empty()).then(origin),
            lattice: (!question.lattice.is_empty()).then_some(lattice),
        }
    }

    /// Bounds the exponents by the ranges of the table's indices, and by its characteristic.
    pub fn on_table(self, table: &Table) -> Self {
        let [least, greatest] = table.bounds();
        let residues = if table.characteristic == 0 { u64::MAX } else { table.characteristic };
        let exponent_bounds = (greatest - least).0.map(|range| residues.min(range as u64 + 1));
        Self { exponent_bounds, ..self }
    }

    pub fn has_cone(&self) -> bool {
        self.members.is_some()
    }

    pub fn compare(&self, a: &Monomial, b: &Monomial) -> Ordering {
        let excess = |axis: usize| i64::from(a.shift.0[axis]) - i64::from(b.shift.0[axis]);
        self.ranking.compare_by(excess).then_with(|| a.power.cmp(&b.power))
    }

    pub fn divides(&self, a: &Monomial, b: &Monomial) -> bool {
        a.power.divides(b.power) && a.shift.divides(b.shift) && self.is_in_cone(b.shift - a.shift)
    }

    pub fn coset(&self, monomial: &Monomial) -> Coset {
        let Some(lattice) = &self.lattice else { return Coset::new() };
        let mut coset: Coset = monomial.shift.0[..self.indices].iter().map(|&x| x.into()).collect();
        lattice.reduce(&mut coset, 0);
        coset
    }

    /// Whether only finitely many shifts are not a multiple of the shift of one of `leads`.
    pub fn is_closed_by(&self, leads: impl Iterator<Item = Monomial> + Clone) -> bool {
        self.generators.iter().all(|generator| {
            leads.clone().any(|lead| {
                let times = lead.shift.degree() / generator.degree();
                let far = |times: i64| generator.times(times as i32).into();
                (times..=2 * times + 1).any(|times| self.divides(&lead.shift.into(), &far(times)))
            })
        })
    }

    /// The least common multiples of two shifts. A cone may have several, and far ones are missed.
    pub fn common_multiples(&self, a: Point, b: Point) -> Vec<Point> {
        if !self.has_cone() {
            return vec![a.combine(b, i32::max)];
        }
        let (mut waiting, mut least) = (std::collections::BTreeSet::from([a]), Vec::<Point>::new());
        for _ in 0..MOST_VISITS {
            let Some(shift) = waiting.pop_first() else { break };
            let divides = |divisor: Point| self.divides(&divisor.into(), &shift.into());
            if least.iter().copied().any(divides) {
                continue;
            }
            match divides(b) {
                true => least.push(shift),
                false => waiting.extend(self.generators.iter().map(|&step| shift + step)),
            }
        }
        least
    }

    /// Whether a shift without negative entries is a sum of generators.
    fn is_in_cone(&self, shift: Point) -> bool {
        let Some(members) = &self.members else { return true };
        let mut members = members.borrow_mut();
        let (mut waiting, mut seen) = (vec![shift], FxHashSet::default());
        while let Some(rest) = waiting.pop() {
            cancel::poll();
            match members.get(&rest) {
                Some(true) => {
                    members.insert(shift, true);
                    return true;
                }
                None if seen.insert(rest) => {
                    let steps = self.generators.iter().filter(|step| step.divides(rest));
                    waiting.extend(steps.map(|&step| rest - step));
                }
                _ => {}
            }
        }
        members.extend(seen.into_iter().map(|outside| (outside, false)));
        false
    }
}
