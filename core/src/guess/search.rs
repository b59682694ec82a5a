//! Guessing modulo one prime: this runs the chosen algorithm, and tries again without leading zeros
//! or in grevlex where that may find more.

use super::adaptive::{FactoredHankel, adaptive_on_table};
use super::adaptive_division::FailingPairs;
use super::adaptive_sakata::with_growing_bound;
use super::closing::closing_scalar_fglm;
use super::division::by_divisions;
use super::judge::{Guess, Judge, Verdicts};
use super::matrix_sakata::matrix_sakata;
use super::multiblock::multiblock_scalar_fglm;
use super::order_basis::Sequence;
use super::quasi_hankel::{self, by_order_basis};
use super::randomized::randomized_reduction;
use super::rank_solver::linear_algebra_solver;
use super::ring::OperatorRing;
use super::sakata::sakata;
use super::scalar::scalar_fglm;
use super::segment::{Limit, on_segments};
use super::shapes::{ShapeSearch, degree_by_degree};
use super::terms::{Terms, residue};
use super::{Algorithm, Monomial, Point, Question, Table};
use crate::arithmetic::Modulus;
use crate::monomial::Order;
use crate::univariate::minimal_recurrence;
use rug::{Integer, Rational};

/// The relations of a table modulo one prime.
#[derive(Clone, Debug, Default)]
pub struct ModularRelations {
    /// The confirmed relations ascend by lead.
    pub verdicts: Verdicts,
    /// How many leading zeros of a sequence the search left out.
    pub skipped: usize,
    /// Whether the relations are for grevlex, and still to be brought to the question's order.
    pub needs_conversion: bool,
}

impl ModularRelations {
    /// Returns `None` if the prime divides a denominator.
    pub fn guess(table: &Table, question: &Question, modulus: Modulus) -> Option<Self> {
        let search = |terms, question: &Question| search(table, terms, question, modulus);
        if table.indices == 1 {
            let whole = search(&table.terms, question)?;
            // Each leading zero adds to the order, and so costs two terms.
            return Some(match table.terms.iter().position(|term| term.1 != 0) {
                Some(skipped @ 1..) if whole.confirmed.is_empty() => {
                    let verdicts = search(&table.terms[skipped..], question)?;
                    Self { verdicts, skipped, needs_conversion: false }
                }
                _ => Self { verdicts: whole, ..Self::default() },
            });
        }
        // Grevlex needs the fewest terms of a table that is about as wide as it is long.
        let may_convert = question.is_commutative() && question.order != Order::Grevlex;
        let ring = OperatorRing::new(question, table.indices);
        let mut direct = None;
        if !may_convert || question.algorithm(table.indices).is_general() {
            let verdicts = search(&table.terms, question)?;
            if !may_convert || ring.is_closed_by(verdicts.leads()) {
                return Some(Self { verdicts, ..Self::default() });
            }
            direct = Some(verdicts);
        }
        let graded = search(&table.terms, &Question { order: Order::Grevlex, ..question.clone() })?;
        Some(match direct.filter(|_| graded.confirmed.is_empty()) {
            Some(verdicts) => Self { verdicts, ..Self::default() },
            None => Self { verdicts: graded, skipped: 0, needs_conversion: true },
        })
    }
}

/// Runs the question's algorithm once on `terms`, a suffix of the table's terms.
fn search(
    table: &Table,
    terms: &[(Point, Rational)],
    question: &Question,
    modulus: Modulus,
) -> Option<Verdicts> {
    let needed = question.confirmations(table.characteristic);
    if question.degree == Question::ANY_DEGREE {
        return at_any_degree(table, terms, question, modulus);
    }
    let run: fn(&mut Judge) = match question.algorithm(table.indices) {
        Algorithm::BerlekampMassey => return berlekamp_massey(terms, needed, modulus),
        Algorithm::Sakata => |judge| on_segments(judge, sakata, Limit::STAIRS),
        Algorithm::Polynomial => |judge| on_segments(judge, by_divisions, Limit::STAIRS),
        Algorithm::ScalarFglm => scalar_fglm,
        Algorithm::Adaptive => adaptive_on_table::<FactoredHankel>,
        Algorithm::Randomized => |judge| on_segments(judge, randomized_reduction, Limit::DEGREE),
        Algorithm::MatrixSakata => |judge| on_segments(judge, matrix_sakata, Limit::STAIRS),
        Algorithm::LinearAlgebra => |judge| on_segments(judge, linear_algebra_solver, Limit::RANKS),
        Algorithm::Closing => |judge| on_segments(judge, closing_scalar_fglm, Limit::SQUARE),
        Algorithm::AdaptiveSakata => |judge| on_segments(judge, with_growing_bound, Limit::STAIRS),
        Algorithm::AdaptivePolynomial => adaptive_on_table::<FailingPairs>,
        Algorithm::Multiblock => |judge| on_segments(judge, multiblock_scalar_fglm, Limit::SQUARE),
    };
    let ring = OperatorRing::new(question, table.indices).on_table(table);
    let terms = Terms::of(terms, modulus)?;
    let mut judge = Judge::new(&ring, &terms, needed);
    match question.algorithm(table.indices) {
        Algorithm::ScalarFglm if quasi_hankel::applies(question, table.indices, &terms) => {
            by_order_basis(&mut judge)
        }
        _ => run(&mut judge),
    }
    let Verdicts { mut confirmed, mut left_out, reached_limit } = judge.verdicts;
    confirmed.sort_by(|a, b| ring.compare(&a.lead, &b.lead));
    left_out.retain(|lead| !confirmed.iter().any(|guess| ring.divides(&guess.lead, lead)));
    Some(Verdicts { confirmed, left_out, reached_limit })
}

fn at_any_degree(
    table: &Table,
    terms: &[(Point, Rational)],
    question: &Question,
    modulus: Modulus,
) -> Option<Verdicts> {
    let (ring, residues) =
        (OperatorRing::new(question, table.indices).on_table(table), Terms::of(terms, modulus)?);
    let at = |algorithm, degree| {
        search(table, terms, &Question { algorithm, degree, ..question.clone() }, modulus)
    };
    if !quasi_hankel::applies(question, table.indices, &residues) {
        return degree_by_degree(&ring, terms.len(), |degree| {
            at(Some(question.algorithm(table.indices)), degree)
        });
    }
    let (values, needed) = (residues.values(), question.confirmations(table.characteristic));
    let sequence = Sequence { modulus, first: terms[0].0.0[0], values: &values };
    ShapeSearch::new(sequence, needed, ring.exponent_bounds[0])
        .smallest(|degree| at(question.algorithm, degree))
}

/// This needs no judge: a recurrence of order d takes 2d terms, and holds on the others by
/// construction, so they are its confirmations.
fn berlekamp_massey(
    terms: &[(Point, Rational)],
    needed: u32,
    modulus: Modulus,
) -> Option<Verdicts> {
    let mut coefficients = recurrence(terms, modulus)?;
    let spare = spare_terms(terms, &coefficients);
    coefficients.pop();
    let (order, mut verdicts) = (coefficients.len(), Verdicts::default());
    let power = |exponent: usize| Monomial::from(Point::of(&[exponent as i32]));
    match spare {
        Some(confirmations) if confirmations >= u64::from(needed) => {
            let (lead, stairs) = (power(order), (0..order).map(power).collect());
            verdicts.confirmed.push(Guess {
                lead,
                stairs,
                coefficients,
                confirmations,
                ..Guess::default()
            });
        }
        Some(1..) => verdicts.left_out.push(power(order)),
        _ => {}
    }
    Some(verdicts)
}

/// Counts the terms beyond twice the order, or gives `None` if there are fewer than that. If the
/// recurrence goes in steps of g, a residue class modulo g whose terms are all zero does not count.
fn spare_terms(terms: &[(Point, Rational)], coefficients: &[u64]) -> Option<u64> {
    let (order, mut support) =
        (coefficients.len() - 1, (0..).zip(coefficients).filter(|c| *c.1 != 0));
    let lowest: usize = support.next()?.0;
    let step =
        support.fold(Integer::new(), |gcd, (k, _)| gcd.gcd(&(k - lowest).into())).to_usize()?;
    let is_telling =
        |class: usize| terms.iter().skip(lowest + class).step_by(step).any(|term| term.1 != 0);
    let telling: Vec<bool> = (0..step).map(is_telling).collect();
    let spare = (2 * order..terms.len()).filter(|i| step == 0 || telling[(i - lowest) % step]);
    (2 * order <= terms.len()).then(|| spare.count() as u64)
}

/// The ascending coefficients of the monic minimal recurrence of consecutive terms, or `None` if
/// the prime divides a denominator.
pub fn recurrence(terms: &[(Point, Rational)], modulus: Modulus) -> Option<Vec<u64>> {
    let residues: Option<Vec<u64>> = terms.iter().map(|term| residue(&term.1, modulus)).collect();
    Some(minimal_recurrence(&residues?, modulus).coefficients().to_vec())
}
