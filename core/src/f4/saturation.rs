//! The saturation step of F4SAT.

use super::findings::{Findings, Outcome};
use super::grading::Grading;
use super::{Groebner, LearningError, SymbolicRow};
use crate::cancel;
use crate::monomial::Monomial;
use rand::Rng;

impl Groebner {
    /// Adds the combinations h of `staircase` for which h·`factor` reduces to zero, and says
    /// whether there were any.
    pub fn add_kernel(
        &mut self,
        factor: SymbolicRow,
        staircase: Vec<Monomial>,
    ) -> Result<bool, LearningError> {
        self.await_witness()?;
        let (turn, seed) = (self.turn(&("kernel", staircase.len())), self.random.random());
        let (findings, _) = match self.recall_step(&turn) {
            Some(recalled) => recalled,
            None => {
                let mut result = (Vec::from_iter(self.kernel(factor, staircase, seed)?), vec![]);
                self.record_step(&turn, &mut result);
                result
            }
        };
        if findings.is_empty() {
            return Ok(false);
        }
        // The kernel leaves the ideal of the generators, and so their grading and their series.
        (self.pairs.grading, self.pairs.surplus) = (Grading::default(), None);
        Ok(self.add_findings(findings)? > 0)
    }

    /// Those combinations, or `None` if there are none.
    fn kernel(
        &self,
        factor: SymbolicRow,
        mut staircase: Vec<Monomial>,
        seed: u64,
    ) -> Result<Option<Findings>, LearningError> {
        staircase.sort_by(|&a, &b| self.monomials.compare(a, b));
        let threads = rayon::current_num_threads();
        let matrix = |monomials: &[Monomial]| {
            let rows: Vec<_> = monomials.iter().map(|&m| factor.times(m)).collect();
            self.preprocess(&rows, &[], threads)
        };
        let whole = matrix(&staircase)?.step;
        let independent = self.empty_span(&whole, threads).add_rows(&whole.rows);
        drop(whole);
        // If a row depends on those before it, its monomial leads an element of the kernel. Only
        // the minimal such monomials are needed.
        let (mut needed, mut leads) = (Vec::new(), Vec::<Monomial>::new());
        for (row, &monomial) in staircase.iter().enumerate() {
            cancel::poll();
            if independent.binary_search(&row).is_ok() {
                needed.push(monomial);
            } else if !leads.iter().any(|&lead| self.monomials.divides(lead, monomial)) {
                needed.push(monomial);
                leads.push(monomial);
            }
        }
        tracing::trace!(rows = staircase.len(), useful = leads.len(), "saturation step");
        let Some(last) = leads.last() else { return Ok(None) };
        let needed: Vec<Monomial> = needed.into_iter().rev().skip_while(|m| m != last).collect();
        let mut matrix = matrix(&needed)?;
        let first = matrix.step.free_columns;
        matrix.step.append_identity();
        needed.iter().for_each(|&m| matrix.free.push(self.monomials.words(m).iter().copied()));
        let mut span = self.empty_span(&matrix.step, threads);
        let useful = span.add_rows(&matrix.step.rows);
        let outcome = Outcome { echelon: span.into_echelon(), useful, first, threads };
        self.findings(matrix, outcome, Some(seed)).map(Some)
    }
}
