//! One step of F4, from its pairs to its new polynomials.

use super::checkpoint::StepResult;
use super::findings::{Findings, Outcome};
use super::pairs::Pair;
use super::selection::Selection;
use super::symbolic::{Preprocessed, Settings, preprocess};
use super::witness::Witness;
use super::{Groebner, LearningError, combination, sieve};
use crate::arithmetic::{Random, random};
use crate::job::JobError;
use crate::kernel::LANES;
use crate::trace::{Layout, Span, Step};
use rand::Rng;
use rayon::prelude::*;

/// Fewer pairs are never cut: they reach nearly the same reducers as half of them do.
const LEAST_CUT_PAIRS: usize = 256;
/// Where reducers have fewer terms than this, a row reaches far fewer of them than a combination
/// does (noon-8). From here on, combinations are cheaper than the sieve (eco-13).
const COMBINED_TERMS: usize = 100;

impl Groebner {
    /// Makes one step of F4: reduces the pairs and the generators of the least weight, and adds the
    /// remainders to the basis.
    pub fn step(&mut self) -> Result<(), LearningError> {
        let (Some(weight), most) = (self.next_weight(), self.pairs.most_useful()) else {
            return Ok(());
        };
        self.report_pairs(weight);
        if most == Some(0) {
            self.pairs.skip();
        } else {
            let (findings, left) = self.recall_or_reduce(weight, most)?;
            self.pairs.put_back(weight, left);
            let rows: usize = findings.iter().map(|found| found.rows).sum();
            let useful = self.add_findings(findings)?;
            self.last_yield = if rows > 0 { useful as f64 / rows as f64 } else { self.last_yield };
            tracing::trace!(weight, rows, useful, "F4 step");
        }
        self.report_pairs(weight);
        if self.next_weight().is_none() { self.await_witness() } else { Ok(()) }
    }

    pub(super) fn await_witness(&mut self) -> Result<(), LearningError> {
        self.witness.as_mut().map_or(Ok(()), Witness::catch_up)
    }

    /// Takes the pairs and generators of the least `weight`, and returns what they give.
    fn recall_or_reduce(
        &mut self,
        weight: u64,
        most: Option<usize>,
    ) -> Result<StepResult, LearningError> {
        let (turn, seed) = (self.turn(&("pairs", weight, most)), self.random.random());
        if let Some(recalled) = self.recall_step(&turn) {
            tracing::debug!(weight, "recalled a step from its checkpoint");
            self.pairs.skip();
            return Ok(recalled);
        }
        let parts = self.pairs.select(&self.monomials, &self.basis);
        let (findings, left): (Vec<_>, Vec<_>) =
            self.reduce_parts(parts, most, seed)?.into_iter().unzip();
        let mut result = (findings, left.concat());
        self.record_step(&turn, &mut result);
        Ok(result)
    }

    /// What each part gives, and those of its pairs that have to wait. Together the parts give at
    /// `most` so many polynomials, if that is known.
    fn reduce_parts(
        &mut self,
        parts: Vec<Selection>,
        most: Option<usize>,
        seed: u64,
    ) -> Result<Vec<(Findings, Vec<Pair>)>, LearningError> {
        let all: usize = parts.iter().map(Selection::len).sum();
        let cores = rayon::current_num_threads();
        // A single part leaves threads idle at times, so the witness runs beside it, a step behind.
        let mut beside = self.witness.take_if(|_| cores > 1 && parts.len() == 1);
        self.await_witness()?;
        let is_claimed = beside.is_some() || self.witness.is_some();
        let report_matrix = super::report::matrices();
        let reduce = |(number, mut part): (usize, Selection)| {
            // Small parts run side by side, and a large one is shared among the threads.
            let threads = if 2 * cores * part.len() > all { cores } else { 1 };
            let random = &mut random(seed, number as u64);
            let missing = most.filter(|_| part.pairs.len() == all);
            let (matrix, left) = self.matrix(&mut part, missing, threads, random)?;
            report_matrix(&matrix.step);
            let outcome = self.remainders(&matrix.step, most, threads, random);
            Ok((self.findings(matrix, outcome, is_claimed.then(|| random.random()))?, left))
        };
        let (found, witnessed) = rayon::join(
            || parts.into_par_iter().with_max_len(1).enumerate().map(reduce).collect(),
            || beside.as_mut().map_or(Ok(()), Witness::catch_up),
        );
        self.witness = self.witness.take().or(beside);
        witnessed.and(found)
    }

    /// The matrix of a part, or of as many of its first pairs as fit the budget, and the other pairs.
    /// The part gives at most `missing` polynomials, if that is known, and then has only pairs.
    fn matrix(
        &self,
        part: &mut Selection,
        missing: Option<usize>,
        threads: usize,
        random: &mut Random,
    ) -> Result<(Preprocessed, Vec<Pair>), JobError> {
        let (monomials, basis, mut left) = (&self.monomials, &self.basis, Vec::new());
        let within_budget = Settings { most_words: self.step_budget, ..self.settings(threads) };
        let mut rows = part.rows(monomials, basis);
        if let Some(useful) =
            missing.and_then(|missing| self.by_leading_forms(&rows, missing, threads, random))
        {
            return Ok((self.preprocess(&useful, &[], threads)?, left));
        }
        loop {
            if part.pairs.len() < LEAST_CUT_PAIRS || self.most_step_words() <= self.step_budget {
                return Ok((self.preprocess(&rows, &[], threads)?, left));
            }
            match preprocess(monomials, basis, &rows, &[], within_budget) {
                Ok(matrix) => return Ok((matrix, left)),
                Err(_) => left.extend(part.cut(monomials, basis, part.pairs.len() / 2)),
            }
            rows = part.rows(monomials, basis);
        }
    }

    fn remainders(
        &self,
        step: &Step,
        most: Option<usize>,
        threads: usize,
        random: &mut Random,
    ) -> Outcome {
        let (mut span, mut useful) = (self.empty_span(step, threads), Vec::new());
        let most = most.unwrap_or(usize::MAX).min(step.free_columns as usize);
        // Forms are not packed, so over a tiny field combinations go further in every step.
        let is_packed = span.layout.rows_per_vector::<u64>() > LANES;
        let is_short = step.reducer_terms() < COMBINED_TERMS * step.reducers.len();
        if self.is_traced || (is_short && !is_packed) {
            useful = sieve::add_remainders(&mut span, most, self.last_yield, random);
        } else {
            combination::add_remainders(&mut span, most, self.last_yield, random);
        }
        Outcome { echelon: span.into_echelon(), useful, first: 0, threads }
    }

    pub(super) fn empty_span<'a>(&'a self, step: &'a Step, threads: usize) -> Span<'a, u64> {
        let layout = Layout::of::<u64>(&self.field, step, threads, true);
        Span::new(&self.field, &self.panels, step, layout, threads)
    }
}
