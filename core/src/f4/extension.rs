//! Uses of a complete basis with polynomials that were not among its inputs.

use super::pairs::Pairs;
use super::{Groebner, LearningError, SymbolicRow, Work};
use crate::job::JobError;
use crate::kernel::{Field, Kernel};
use crate::linear::Matrix;
use crate::monomial::Monomial;
use crate::trace::{Panel, Step, Trace};
use rug::Integer;
use std::sync::Arc;

/// The exponents of a monomial, and its coefficient.
type Term = (Arc<[u16]>, Integer);

impl Groebner {
    /// The basis of the ideal with more generators, without a trace. F4 goes on from a copy of this
    /// basis, so it reduces none of the old pairs again.
    pub fn plus(&self, generators: &[Vec<Term>]) -> Result<Self, LearningError> {
        let mut sum = Self {
            field: Field::single(Kernel::current(), self.field.modulus(0).get()),
            monomials: self.monomials.clone(),
            basis: self.basis.clone(),
            trace: Trace::default(),
            work: Work::default(),
            limit: Work::UNLIMITED,
            step_budget: self.step_budget,
            panels: self.panels.clone(),
            pairs: Pairs::new(self.pairs.grading.clone()),
            is_traced: false,
            is_audited: false,
            witness: None,
            random: self.random.clone(),
            last_yield: 1.0,
        };
        for generator in generators {
            let row = sum.push_polynomial(generator);
            sum.add_generator(row);
        }
        sum.complete().map(|()| sum)
    }

    /// As [`Self::normal_forms`], but the rows start with `factor` times each monomial of the
    /// staircase. A trace can replay the step after [`Trace::add_input`] has given it the factor.
    pub fn multiples_and_normal_forms(
        &mut self,
        factor: &[Term],
        targets: &[Monomial],
        staircase: &[Monomial],
    ) -> Result<(Matrix<u64>, Step), JobError> {
        let factor = self.push_polynomial(factor);
        let multiples = staircase.iter().map(|&monomial| factor.times(monomial));
        let rows: Vec<SymbolicRow> =
            multiples.chain(targets.iter().copied().map(SymbolicRow::monomial)).collect();
        let reduced = self.reduction(&rows, Some(staircase));
        let reduced = reduced.map(|(step, _)| (self.reduce(&step), step));
        self.panels.pop();
        self.basis.supports.pop();
        reduced
    }

    /// Stores a polynomial as the last panel, of which the trace knows nothing.
    fn push_polynomial(&mut self, terms: &[Term]) -> SymbolicRow {
        let coefficients: Vec<Integer> = terms.iter().map(|term| term.1.clone()).collect();
        let monomials = terms.iter().map(|term| self.monomials.of_exponents(&term.0)).collect();
        self.panels.push(Panel::of_input(&self.field, &coefficients));
        self.basis.add_row(self.panels.len() as u32 - 1, 0, monomials)
    }
}
