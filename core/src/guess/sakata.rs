//! Berlekamp–Massey–Sakata, with reduced output (Berthomieu and Faugère, 2017). Its variants differ
//! only in how they test a relation, so they share [`Sakata`].

use super::Point;
use super::ring::OperatorRing;
use super::sparse::ShiftPolynomial;
use super::staircase::StableStaircase;
use super::terms::Terms;
use crate::arithmetic::Modulus;
use crate::cancel;

/// The minimal relations that hold on `segment`, by ascending lead. The segment must consist of the
/// first terms in grevlex.
pub fn sakata(ring: &OperatorRing, segment: &Terms) -> Vec<ShiftPolynomial> {
    Sakata::on_segment(ring, segment, |relation, row| {
        relation.residual(row, segment.modulus, |index| segment.get(index))
    })
}

/// A relation that failed at the row `span`, which therefore lies in the staircase.
struct Failure {
    relation: ShiftPolynomial,
    span: Point,
    residual: u64,
}

/// What BMS knows after the indices that it has visited.
pub struct Sakata {
    pub staircase: StableStaircase,
    /// Each shift of the staircase's border is the lead of one relation, in the same order.
    pub relations: Vec<ShiftPolynomial>,
    /// The earlier failures whose spans are maximal in the staircase.
    corners: Vec<Failure>,
    modulus: Modulus,
}

impl Sakata {
    pub fn new(indices: usize, modulus: Modulus) -> Self {
        let (staircase, relations) =
            (StableStaircase::empty(indices), vec![ShiftPolynomial::one()]);
        Self { staircase, relations, corners: Vec::new(), modulus }
    }

    /// Visits every index of `segment`. `residual` gives the value of a relation at a row.
    pub fn on_segment(
        ring: &OperatorRing,
        segment: &Terms,
        residual: impl Fn(&ShiftPolynomial, Point) -> Option<u64>,
    ) -> Vec<ShiftPolynomial> {
        let mut state = Self::new(ring.indices, segment.modulus);
        for &index in &segment.points {
            let visit = state.visit(index, usize::MAX, |_, relation, row| residual(relation, row));
            visit.expect("Sakata's theorem applies, since no test is skipped");
        }
        state.relations
    }

    /// Makes the relations hold at `index` too. `test` gives the value of a relation at a row, or
    /// `None` to skip the test.
    ///
    /// Returns `None`, and changes nothing, if that takes more than `bound` stairs or shows that a
    /// skipped test would have failed.
    pub fn visit(
        &mut self,
        index: Point,
        bound: usize,
        mut test: impl FnMut(&StableStaircase, &ShiftPolynomial, Point) -> Option<u64>,
    ) -> Option<()> {
        cancel::poll();
        let mut failures = Vec::new();
        for relation in self.relations.iter().filter(|relation| relation.lead().divides(index)) {
            let span = index - relation.lead();
            if let Some(residual @ 1..) = test(&self.staircase, relation, span) {
                failures.push(Failure { relation: relation.clone(), span, residual });
            }
        }
        if failures.is_empty() {
            return Some(());
        }
        let mut staircase = self.staircase.clone();
        failures.iter().for_each(|failure| staircase.insert(failure.span));
        (staircase.stairs().len() <= bound).then_some(())?;
        let mut updated = Vec::with_capacity(staircase.border().len());
        for &lead in staircase.border() {
            cancel::poll();
            let mut relation = self.update(lead, index, &failures)?;
            relation.reduce_tail(&updated, self.modulus);
            updated.push(relation);
        }
        (self.staircase, self.relations) = (staircase, updated);
        for failure in failures {
            if !self.corners.iter().any(|corner| failure.span.divides(corner.span)) {
                self.corners.retain(|corner| !corner.span.divides(failure.span));
                self.corners.push(failure);
            }
        }
        Some(())
    }

    /// A relation with this lead that holds up to `index`. It is a multiple of an old relation,
    /// whose residual, if any, is cancelled by a multiple of an earlier failure. Sakata's theorem
    /// says that there is such a failure, if the old relations hold before `index`.
    fn update(&self, lead: Point, index: Point, failures: &[Failure]) -> Option<ShiftPolynomial> {
        let old = self.relations.iter().find(|old| old.lead().divides(lead))?;
        let mut relation = old.shifted(lead - old.lead());
        let failure = failures.iter().find(|failure| failure.relation.lead() == old.lead());
        if let Some(failure) = failure.filter(|_| lead.divides(index)) {
            let (row, modulus) = (index - lead, self.modulus);
            let corner = self.corners.iter().find(|corner| row.divides(corner.span))?;
            let factor = modulus.mul(failure.residual, modulus.inv(corner.residual));
            relation.subtract(factor, corner.span - row, &corner.relation, modulus);
        }
        Some(relation)
    }
}
