//! The steps that add polynomials to a basis.

use super::basis::{Element, Support};
use super::narrowing::narrow;
use super::{Groebner, LearningError, SymbolicRow, clustering, combination, sketch};
use crate::cancel;
use crate::linear::{Matrix, Pivot, echelon};
use crate::monomial::Monomial;
use crate::trace::{PanelShape, Round, Step};

impl Groebner {
    /// Makes one step of F4: reduces the pairs and the generators of the least weight, and adds the
    /// remainders to the basis.
    pub fn step(&mut self) -> Result<(), LearningError> {
        let rows = self.pairs.select(&mut self.monomials, &mut self.basis);
        let elements =
            if self.is_traced { self.traced_step(&rows)? } else { self.plain_step(&rows)? };
        self.last_yield = elements.len() as f64 / rows.len().max(1) as f64;
        tracing::trace!(rows = rows.len(), useful = elements.len(), "F4 step");
        self.update(elements);
        Ok(())
    }

    /// Makes the saturation step of F4SAT: adds the combinations h of `staircase` for which
    /// h·`factor` reduces to zero, and says whether there were any.
    pub fn add_kernel(
        &mut self,
        factor: SymbolicRow,
        mut staircase: Vec<Monomial>,
    ) -> Result<bool, LearningError> {
        staircase.sort_by(|&a, &b| self.monomials.compare(a, b));
        let rows =
            |monomials: &[Monomial]| monomials.iter().map(|&m| factor.times(m)).collect::<Vec<_>>();
        let (whole, _) = self.reduction(&rows(&staircase), None)?;
        let independent =
            sketch::independent_rows(&self.field, &self.panels, &whole, &mut self.random);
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
        let Some(last) = leads.last() else { return Ok(false) };
        let needed: Vec<Monomial> = needed.into_iter().rev().skip_while(|m| m != last).collect();
        let (mut step, mut free) = self.reduction(&rows(&needed), None)?;
        step.append_identity();
        let first = free.len();
        free.extend(needed);
        let (elements, round) = self.round(step, &free, first)?;
        self.trace.rounds.extend(self.is_traced.then_some(round));
        let found = !elements.is_empty();
        self.update(elements);
        Ok(found)
    }

    fn update(&mut self, mut elements: Vec<Element>) {
        // In this order no leading monomial divides a later one.
        elements.sort_by(|a, b| self.monomials.compare(b.lead, a.lead));
        for element in elements {
            cancel::poll();
            self.pairs.update(&mut self.monomials, &mut self.basis, element);
        }
    }

    /// Finds the new elements without recording a round.
    fn plain_step(&mut self, rows: &[SymbolicRow]) -> Result<Vec<Element>, LearningError> {
        let (step, free) = self.reduction(rows, None)?;
        let (matrix, pivots) = combination::remainders(
            &self.field,
            &self.panels,
            &step,
            self.last_yield,
            &mut self.random,
        );
        self.count_work(&step, pivots.len())?;
        drop(step);
        Ok(self.store(&matrix, &pivots, &free).0)
    }

    /// Finds the new elements, and records a round of the useful rows if there are any. The
    /// witness, if there is one, checks that the other rows add nothing modulo its prime either.
    fn traced_step(&mut self, rows: &[SymbolicRow]) -> Result<Vec<Element>, LearningError> {
        let mut whole = self.preprocess(rows, None)?;
        let useful =
            sketch::independent_rows(&self.field, &self.panels, &whole.step, &mut self.random);
        self.count_work(&whole.step, useful.len())?;
        let mut found = Vec::new();
        if !useful.is_empty() {
            let (step, places) = narrow(&whole, &useful);
            let free: Vec<Monomial> = places.iter().map(|&i| whole.free[i as usize]).collect();
            let (elements, round) = self.round(step, &free, 0)?;
            if let Some(witness) = &self.witness {
                witness.add_reducers(&round, &mut whole.step, &places);
            }
            self.trace.rounds.push(round);
            found = elements;
        }
        match &self.witness {
            Some(witness) if !witness.reduces_to_zero(&whole.step, &mut self.random) => {
                Err(LearningError::Disagreement)
            }
            _ => Ok(found),
        }
    }

    /// Reduces `step`, whose free columns are the monomials `free`, and stores the rows of the
    /// echelon form that lead in column `first` or later. The witness replays the round at once.
    fn round(
        &mut self,
        step: Step,
        free: &[Monomial],
        first: usize,
    ) -> Result<(Vec<Element>, Round), LearningError> {
        let mut matrix = self.reduce(&step);
        let pivots = echelon(&self.field, &mut matrix, free.len());
        let skipped = pivots.partition_point(|pivot| pivot.column < first);
        let (elements, mut panels) = self.store(&matrix, &pivots[skipped..], free);
        drop(matrix);
        panels
            .iter_mut()
            .flat_map(|shape| &mut shape.pivots)
            .for_each(|pivot| *pivot += skipped as u32);
        let pivots = pivots.iter().map(|pivot| pivot.column as u32).collect();
        let round = Round { step, pivots, panels };
        match self.witness.as_mut().is_none_or(|witness| witness.follows(&round)) {
            true => Ok((elements, round)),
            false => Err(LearningError::Disagreement),
        }
    }

    /// Stores rows of an echelon form, whose columns are the monomials `free`, as panels.
    fn store(
        &mut self,
        matrix: &Matrix<u64>,
        pivots: &[Pivot],
        free: &[Monomial],
    ) -> (Vec<Element>, Vec<PanelShape>) {
        let shapes = clustering::into_panels(matrix, pivots);
        let mut elements = Vec::new();
        for shape in &shapes {
            let (panel, support) = (self.panels.len() as u32, self.basis.supports.len() as u32);
            self.panels.push(shape.extract(&self.field, matrix, pivots));
            let monomials = shape.columns.iter().map(|&column| free[column as usize]).collect();
            self.basis.supports.push(Support { panel, monomials, lengths: shape.lengths.clone() });
            let leads = shape.pivots.iter().map(|&pivot| free[pivots[pivot as usize].column]);
            elements.extend(leads.zip(0..).map(|(lead, row)| Element { lead, support, row }));
        }
        (elements, shapes)
    }
}
