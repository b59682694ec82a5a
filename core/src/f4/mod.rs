//! Faugère's F4 modulo one prime, recording a trace.

mod basis;
mod clustering;
mod pairs;
mod schedule;
mod sketch;
mod symbolic;
#[cfg(test)]
mod tests;
mod witness;

pub use basis::Basis;

use crate::arithmetic::Random;
use crate::job::JobError;
use crate::kernel::{Entry, Field};
use crate::linear::{Matrix, echelon};
use crate::monomial::{Monomial, Monomials};
use crate::system::MAX_DEGREE;
use crate::trace::{Panel, Round, Step, Trace};
use basis::{Element, Support};
use pairs::Pairs;
use rug::Integer;
use symbolic::{Source, preprocess};
use witness::Witness;

/// A polynomial with integer coefficients and distinct monomials, in any order.
pub type Generator = Vec<(Monomial, Integer)>;

/// The first input is the constant 1. It is no generator: its multiples are the monomials.
const UNIT_PANEL: u32 = 0;

/// A Gröbner basis modulo a prime, with the trace that led to it.
pub struct Groebner {
    pub field: Field,
    pub monomials: Monomials,
    pub basis: Basis,
    pub trace: Trace,
    panels: Vec<Panel<u64>>,
}

impl Groebner {
    /// Runs F4. Rows are found useless by a random test, which errs with odds below 2^-40.
    /// `None` if there is a `witness`, and a step goes otherwise modulo its prime.
    pub fn learn(
        field: Field,
        witness: Option<Field>,
        monomials: Monomials,
        generators: Vec<Generator>,
        random: &mut Random,
    ) -> Result<Option<Self>, JobError> {
        let mut state = Self {
            field,
            monomials,
            basis: Basis::default(),
            trace: Trace::default(),
            panels: Vec::new(),
        };
        let mut pairs = Pairs::default();
        state.add_input(vec![(Monomial::ONE, Integer::from(1))]);
        for generator in generators.into_iter().filter(|generator| !generator.is_empty()) {
            let panel = state.panels.len() as u32;
            pairs.add_input(state.add_input(generator), panel);
        }
        let mut witness = witness.map(|field| Witness::new(field, &state.trace.inputs));
        while !state.basis.is_unit() && !pairs.is_empty() {
            let candidates = pairs.select(&mut state.monomials, &mut state.basis);
            let (mut whole, whole_free) = state.preprocess(&candidates, None)?;
            let useful = sketch::independent_rows(&state.field, &state.panels, &whole, random);
            tracing::trace!(
                rows = whole.rows.len(),
                columns = whole.columns,
                useful = useful.len(),
                "F4 step"
            );
            if !useful.is_empty() {
                let rows: Vec<Source> = useful.into_iter().map(|row| candidates[row]).collect();
                let (step, free) = state.preprocess(&rows, None)?;
                let (round, elements) = state.reduce(step, &free);
                if witness
                    .as_mut()
                    .is_some_and(|w| !w.follows(&round, &free, &mut whole, &whole_free))
                {
                    return Ok(None);
                }
                state.trace.rounds.push(round);
                for element in elements {
                    pairs.update(&mut state.monomials, &mut state.basis, element);
                }
            }
            if witness.as_ref().is_some_and(|witness| !witness.reduces_to_zero(&whole, random)) {
                return Ok(None);
            }
        }
        Ok(Some(state))
    }

    /// The normal forms of `targets` as a matrix over `staircase`, which must have every monomial
    /// that they need, and the step that replays them.
    pub fn normal_forms(
        &mut self,
        targets: &[Monomial],
        staircase: &[Monomial],
    ) -> Result<(Matrix<u64>, Step), JobError> {
        let source = |&multiplier| Source { multiplier, panel: UNIT_PANEL, row: 0, lead: None };
        let (step, _) =
            self.preprocess(&targets.iter().map(source).collect::<Vec<_>>(), Some(staircase))?;
        Ok((step.reduce(&self.field, &self.panels), step))
    }

    /// A minimal basis: monic, by ascending monomial, with plain residues. Tails may be reducible.
    pub fn polynomials(&self) -> impl Iterator<Item = Vec<(Monomial, u64)>> {
        self.basis.minimal().iter().map(|&Element { lead, panel, row }| {
            let tail =
                self.panels[panel as usize].row(row as usize).map(|c| c.negated(&self.field));
            let monomials = self.basis.supports[panel as usize].monomials.iter().copied();
            let terms = monomials.zip(self.field.plain(tail).remove(0));
            terms.filter(|term| term.1 != 0).chain([(lead, 1)]).collect()
        })
    }

    /// Returns the leading monomial.
    fn add_input(&mut self, mut generator: Generator) -> Monomial {
        generator.sort_by(|a, b| self.monomials.compare(a.0, b.0));
        let (monomials, coefficients): (Vec<_>, Vec<_>) = generator.into_iter().unzip();
        let lead = monomials[monomials.len() - 1];
        self.panels.push(Panel::of_input(&self.field, &coefficients));
        self.basis.supports.push(Support { lengths: vec![monomials.len() as u32], monomials });
        self.trace.inputs.push(coefficients);
        lead
    }

    fn preprocess(
        &mut self,
        rows: &[Source],
        free: Option<&[Monomial]>,
    ) -> Result<(Step, Vec<Monomial>), JobError> {
        preprocess(&mut self.monomials, &mut self.basis, rows, free).ok_or_else(|| {
            JobError::Refused(format!(
                "the computation needs an exponent above the limit of {MAX_DEGREE}"
            ))
        })
    }

    /// Returns the new polynomials by descending leading monomial.
    fn reduce(&mut self, step: Step, free: &[Monomial]) -> (Round, Vec<Element>) {
        let mut matrix = step.reduce(&self.field, &self.panels);
        let pivots = echelon(&self.field, &mut matrix, free.len());
        let shapes = clustering::into_panels(&matrix, &pivots);
        let mut elements = Vec::new();
        for shape in &shapes {
            let panel = self.panels.len() as u32;
            self.panels.push(shape.extract(&self.field, &matrix, &pivots));
            let monomials = shape.columns.iter().map(|&column| free[column as usize]).collect();
            self.basis.supports.push(Support { monomials, lengths: shape.lengths.clone() });
            let leads = shape.pivots.iter().map(|&pivot| free[pivots[pivot as usize].column]);
            elements.extend(leads.zip(0..).map(|(lead, row)| Element { lead, panel, row }));
        }
        elements.sort_by(|a, b| self.monomials.compare(b.lead, a.lead));
        let pivots = pivots.iter().map(|pivot| pivot.column as u32).collect();
        (Round { step, pivots, panels: shapes }, elements)
    }
}
