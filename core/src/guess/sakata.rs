//! Berlekamp–Massey–Sakata, with reduced output (Berthomieu and Faugère, 2017).

use super::Point;
use super::ring::OperatorRing;
use super::sparse::ShiftPolynomial;
use super::terms::Terms;
use crate::arithmetic::Modulus;
use crate::cancel;

/// A relation that failed at the row `span`, which therefore lies in the staircase.
struct Failure {
    relation: ShiftPolynomial,
    span: Point,
    residual: u64,
}

/// The minimal relations that hold on `segment`, by ascending lead. The segment must consist of the
/// first terms in grevlex.
pub fn sakata(ring: &OperatorRing, segment: &Terms) -> Vec<ShiftPolynomial> {
    let modulus = segment.modulus;
    // `corners` keeps the earlier failures whose spans are maximal in the staircase.
    let (mut relations, mut corners) = (vec![ShiftPolynomial::one()], Vec::<Failure>::new());
    for &index in &segment.points {
        cancel::poll();
        let failures: Vec<Failure> =
            relations.iter().filter_map(|relation| test(relation, index, segment)).collect();
        if failures.is_empty() {
            continue;
        }
        let mut leads: Vec<Point> = relations.iter().map(ShiftPolynomial::lead).collect();
        failures
            .iter()
            .for_each(|failure| extend_staircase(&mut leads, failure.span, ring.indices));
        let mut updated = Vec::with_capacity(leads.len());
        for lead in leads {
            cancel::poll();
            let mut relation = update(lead, index, &relations, &failures, &corners, modulus);
            relation.reduce_tail(&updated, modulus);
            updated.push(relation);
        }
        relations = updated;
        for failure in failures {
            if !corners.iter().any(|corner| failure.span.divides(corner.span)) {
                corners.retain(|corner| !corner.span.divides(failure.span));
                corners.push(failure);
            }
        }
    }
    relations
}

/// Tests the multiple of `relation` whose lead is `index`, if there is one.
fn test(relation: &ShiftPolynomial, index: Point, segment: &Terms) -> Option<Failure> {
    let (span, modulus) = (index - relation.lead(), segment.modulus);
    relation.lead().divides(index).then_some(())?;
    let residual = relation.0.iter().try_fold(0, |sum, &(shift, c)| {
        Some(modulus.add(sum, modulus.mul(c, segment.get(span + shift)?)))
    })?;
    (residual != 0).then(|| Failure { relation: relation.clone(), span, residual })
}

/// Adds `span` and its divisors to the staircase. `leads` are the minimal monomials outside the
/// staircase, ascending, both before and after.
fn extend_staircase(leads: &mut Vec<Point>, span: Point, indices: usize) {
    let mut all = Vec::new();
    for lead in leads.drain(..) {
        let beyond = |axis| lead + Point::unit(axis).times(span.0[axis] + 1 - lead.0[axis]);
        match lead.divides(span) {
            true => all.extend((0..indices).map(beyond)),
            false => all.push(lead),
        }
    }
    all.sort();
    for lead in all {
        if !leads.iter().any(|less| less.divides(lead)) {
            leads.push(lead);
        }
    }
}

/// A relation with this lead that holds up to `index`. It is a multiple of an old relation, whose
/// residual, if any, is cancelled by a multiple of an earlier failure.
fn update(
    lead: Point,
    index: Point,
    relations: &[ShiftPolynomial],
    failures: &[Failure],
    corners: &[Failure],
    modulus: Modulus,
) -> ShiftPolynomial {
    let old = relations.iter().find(|old| old.lead().divides(lead)).expect("staircases only grow");
    let mut relation = old.shifted(lead - old.lead());
    let failure = failures.iter().find(|failure| failure.relation.lead() == old.lead());
    if let Some(failure) = failure.filter(|_| lead.divides(index)) {
        let row = index - lead;
        let corner = corners.iter().find(|corner| row.divides(corner.span));
        let corner = corner.expect("Sakata's theorem puts this row in the old staircase");
        let factor = modulus.mul(failure.residual, modulus.inv(corner.residual));
        relation.subtract(factor, corner.span - row, &corner.relation, modulus);
    }
    relation
}
