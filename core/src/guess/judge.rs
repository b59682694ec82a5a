//! Decides whether the terms confirm a relation, or only fail to refute it. The section
//! "Confidence" of `docs/guessing.md` lists the tests.

use super::hankel::determining_rows;
use super::ring::OperatorRing;
use super::terms::Terms;
use super::{Monomial, Point, ideal};
use crate::cancel;
use rustc_hash::FxHashSet;

/// How many non-zero terms a relation with polynomial coefficients must give from other terms.
const LEAST_PREDICTED: usize = 3;

/// The relation `lead` + Σ `coefficients`·`stairs`, modulo a prime.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Guess {
    pub lead: Monomial,
    /// The monomials that the relation was free to use, ascending.
    pub stairs: Vec<Monomial>,
    pub coefficients: Vec<u64>,
    /// As many rows as `stairs`, on which the stairs are independent. It is empty until they are
    /// known.
    pub rows: Vec<Point>,
    /// If an order basis has shown that this many first terms of a sequence determine the relation,
    /// it needs no `rows`. They never include the last term. Otherwise this is 0.
    pub determining_terms: usize,
    /// How many rows test the relation, beyond those that determine it.
    pub confirmations: u64,
}

impl Guess {
    /// The terms whose coefficients are not zero, in descending order.
    pub fn relation(&self) -> Vec<(Monomial, u64)> {
        let tail = self.stairs.iter().copied().zip(self.coefficients.iter().copied()).rev();
        [(self.lead, 1)].into_iter().chain(tail.filter(|term| term.1 != 0)).collect()
    }
}

/// What the judge has decided so far.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Verdicts {
    pub confirmed: Vec<Guess>,
    /// The leads of relations that hold on more rows than they must, but are not confirmed.
    pub left_out: Vec<Monomial>,
    /// Whether the search ended at a built-in limit, and not for want of terms.
    pub reached_limit: bool,
}

impl Verdicts {
    pub fn leads(&self) -> impl Iterator<Item = Monomial> + Clone {
        self.confirmed.iter().map(|guess| guess.lead)
    }
}

/// Tests the relations that an algorithm proposes, and keeps the verdicts.
pub struct Judge<'a> {
    pub ring: &'a OperatorRing,
    pub terms: &'a Terms,
    pub verdicts: Verdicts,
    /// The confirmations that a relation needs. Zero turns the tests of confidence off.
    needed: u64,
    /// The generators along which terms can be held out.
    directions: Vec<Point>,
}

impl<'a> Judge<'a> {
    pub fn new(ring: &'a OperatorRing, terms: &'a Terms, needed: u32) -> Self {
        let extends =
            |step: &Point| needed > 0 && terms.points.iter().any(|&p| terms.has(p + *step));
        let directions = ring.generators.iter().copied().filter(extends).collect();
        Self { ring, terms, verdicts: Verdicts::default(), needed: needed.into(), directions }
    }

    /// Whether the search may stop, because with a single generator the first relation is taken to
    /// imply the others.
    pub fn has_enough(&self) -> bool {
        self.ring.generators.len() == 1 && !self.verdicts.confirmed.is_empty()
    }

    /// Whether one confirmation, or none, is enough.
    pub fn is_lenient(&self) -> bool {
        self.needed < 2
    }

    /// Whether a relation with this shift could be tested on terms that are held out.
    pub fn has_room(&self, rows: &[Point], shift: Point) -> bool {
        let reaches = |step: &Point| rows.iter().any(|&row| self.terms.has(row + shift + *step));
        !rows.is_empty() && self.directions.iter().all(reaches)
    }

    /// Returns whether `guess` is confirmed, and records the verdict.
    pub fn confirms(&mut self, mut guess: Guess) -> bool {
        let (terms, relation) = (self.terms, guess.relation());
        if !terms.satisfy(&relation) {
            return false;
        }
        let columns = || guess.stairs.iter().chain([&guess.lead]);
        let mut rows = terms.rows_for(columns());
        if relation.len() > 1 {
            // Any relation holds among zeros.
            rows.retain(|&row| columns().any(|column| terms.get(row + column.shift) != Some(0)));
        }
        let Some(spare) = rows.len().checked_sub(guess.stairs.len()) else { return false };
        let spare = spare.min(self.spare_nonzero_rows(&guess, &relation, &rows));
        guess.confirmations = spare as u64;
        if guess.rows.len() < guess.stairs.len() && guess.determining_terms == 0 {
            let Some(rows) = determining_rows(terms, &rows, &guess.stairs) else { return false };
            guess.rows = rows;
        }
        let is_confirmed = guess.confirmations >= self.needed
            && !rows.is_empty()
            && (guess.determining_terms > 0 || self.predicts_borders(&guess, &relation))
            && self.predicts_nonzero_terms(&relation, &rows)
            && self.adds_evidence(&guess, &rows);
        if is_confirmed {
            self.verdicts.confirmed.push(guess);
        } else if spare > 0 && !self.verdicts.left_out.contains(&guess.lead) {
            self.verdicts.left_out.push(guess.lead);
        }
        is_confirmed
    }

    /// Counts the rows on which a summand of the relation is not zero, less the stairs that could
    /// be fitted to them. With zeros as on a checkerboard, or a factor that vanishes on most
    /// residues of a small prime, the other rows hold whatever the coefficients are.
    fn spare_nonzero_rows(
        &self,
        guess: &Guess,
        relation: &[(Monomial, u64)],
        rows: &[Point],
    ) -> usize {
        let is_nonzero =
            |row: Point, column: &Monomial| self.terms.get(row + column.shift) != Some(0);
        let is_alone = summands(relation).count() == 1;
        let is_telling = |row: &Point| match is_alone {
            true => is_nonzero(*row, &guess.lead),
            false => summands(relation).any(|summand| self.terms.fails_at(*row, summand)),
        };
        let telling: Vec<Point> = rows.iter().copied().filter(is_telling).collect();
        let is_free = |stair: &&Monomial| {
            cancel::poll();
            telling.iter().any(|&row| is_nonzero(row, stair))
        };
        match relation.len() {
            1 => rows.len(),
            _ => telling.len().saturating_sub(guess.stairs.iter().filter(is_free).count()),
        }
    }

    /// Whether a relation with polynomial coefficients gives enough terms that are not zero. Near
    /// the edge of a triangle of zeros, terms are polynomials of low degree, and obey such
    /// relations although the terms further in do not.
    fn predicts_nonzero_terms(&self, relation: &[(Monomial, u64)], rows: &[Point]) -> bool {
        let summands: Vec<_> = summands(relation).collect();
        let predicted = rows.iter().filter(|&&row| self.terms.fails_at(row, summands[0]));
        self.needed == 0
            || self.ring.degree == 0
            || summands.len() == 1
            || predicted.count() >= LEAST_PREDICTED
    }

    /// Whether the relation is determined without the last terms in each direction. If
    /// u(i,j) = a(i)·b(j), any 2d values of a force a relation of order d, which then holds for
    /// every j.
    fn predicts_borders(&self, guess: &Guess, relation: &[(Monomial, u64)]) -> bool {
        let support: Vec<Monomial> = relation.iter().map(|term| term.0).collect();
        let rows = self.terms.rows_for(&support);
        let is_row: FxHashSet<Point> = rows.iter().copied().collect();
        self.directions.iter().all(|&step| {
            cancel::poll();
            let is_inner = |row: &Point| is_row.contains(&(*row + step));
            let inner: Vec<Point> = rows.iter().copied().filter(is_inner).collect();
            !inner.is_empty()
                && (guess.rows.iter().all(is_inner)
                    || determining_rows(self.terms, &inner, &support[1..]).is_some())
        })
    }

    /// Whether enough of `rows` are new. A row that an earlier relation gives from other rows
    /// proves nothing, so two thirds of the needed confirmations must come from the rest. The test
    /// is waived if the earlier relations close the staircase or imply this one.
    fn adds_evidence(&self, guess: &Guess, rows: &[Point]) -> bool {
        let (ring, earlier) = (self.ring, &self.verdicts);
        let is_new = |row: &&Point| {
            cancel::poll();
            !earlier.leads().any(|lead| self.terms.has(**row - lead.shift))
        };
        let wanted = guess.stairs.len() + (2 * self.needed / 3) as usize;
        self.needed == 0
            || ring.degree > 0
            || rows.iter().filter(is_new).count() >= wanted
            || ring.is_closed_by(earlier.leads())
            || !ring.has_cone()
                && ideal::contains(&earlier.confirmed, guess, ring.indices, self.terms.modulus)
    }
}

/// Splits a relation by shift. Each summand is a term of the table times a polynomial in the
/// indices.
fn summands(relation: &[(Monomial, u64)]) -> impl Iterator<Item = &[(Monomial, u64)]> {
    relation.chunk_by(|a, b| a.0.shift == b.0.shift)
}
