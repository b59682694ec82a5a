//! The search for a shape, taken apart so that a benchmark can set dense elimination beside it.

use super::hankel::profile;
use super::order_basis::Sequence;
use super::search::ModularRelations;
use super::shapes::{Probe, ShapeSearch};
use super::terms::Terms;
use super::{Monomial, Point, Question, Table};
use crate::arithmetic::Modulus;

/// The order bases that `--degree auto` computes for a sequence without gaps over a prime field.
pub fn probes(table: &Table) -> Option<Vec<Probe>> {
    let modulus = Modulus::new(table.characteristic);
    let terms = Terms::of(&table.terms, modulus)?;
    let (values, needed) =
        (terms.values(), Question::default().confirmations(table.characteristic));
    let sequence = Sequence { modulus, first: terms.points[0].0[0], values: &values };
    let mut search =
        ShapeSearch::new(sequence, needed, table.characteristic.min(values.len() as u64));
    let at_degree = |degree| {
        ModularRelations::guess(table, &Question { degree, ..Question::default() }, modulus)
    };
    search.smallest(|degree| Some(at_degree(degree)?.verdicts))?;
    Some(search.probes)
}

/// Whether the largest shape that `probe` tests has a relation on its terms, by dense elimination.
pub fn has_relation_by_elimination(table: &Table, probe: Probe) -> Option<bool> {
    let (order, degree, count) = match probe {
        Probe::Degree { degree, terms } => ((terms + 1) / (degree + 2) - 1, degree, terms),
        Probe::Order { order, terms } => (order, (terms - order) / (order + 1) - 1, terms),
    };
    let terms = Terms::of(&table.terms[..count], Modulus::new(table.characteristic))?;
    let point = |exponent: usize| Point::of(&[exponent as i32]);
    let monomial =
        |k: usize| Monomial { shift: point(k / (degree + 1)), power: point(k % (degree + 1)) };
    let columns: Vec<Monomial> = (0..(order + 1) * (degree + 1)).map(monomial).collect();
    let outcomes = profile(&terms, &terms.points[..count - order], &columns);
    Some(outcomes.iter().any(|column| column.row().is_none()))
}
