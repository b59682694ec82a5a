//! Faugère's F4 modulo one prime, recording a trace.

mod basis;
mod clustering;
mod combination;
mod pairs;
mod schedule;
mod sketch;
mod span;
mod symbolic;
#[cfg(test)]
mod tests;
mod witness;

pub use basis::Basis;

use crate::arithmetic::Random;
use crate::job::JobError;
use crate::kernel::{Entry, Field};
use crate::linear::{Matrix, Pivot, echelon};
use crate::monomial::{Monomial, Monomials};
use crate::system::MAX_DEGREE;
use crate::trace::{Panel, PanelShape, Round, Step, Trace};
use basis::{Element, Support};
use pairs::Pairs;
use rug::Integer;
use symbolic::{Source, preprocess};
use witness::Witness;

/// A polynomial with integer coefficients and distinct monomials, in any order.
pub type Generator = Vec<(Monomial, Integer)>;

/// The first input is the constant 1. It is no generator: its multiples are the monomials.
const UNIT_PANEL: u32 = 0;

/// What F4 is run for.
pub enum Purpose {
    /// The basis alone. The trace gets no rounds.
    Basis,
    Trace,
    /// A trace, each step of which must go the same way modulo this prime.
    WitnessedTrace(Box<Field>),
}

/// A Gröbner basis modulo a prime, with the trace that led to it.
pub struct Groebner {
    pub field: Field,
    pub monomials: Monomials,
    pub basis: Basis,
    pub trace: Trace,
    panels: Vec<Panel<u64>>,
}

/// The new polynomials of a step.
struct Added {
    /// By descending leading monomial.
    elements: Vec<Element>,
    panels: Vec<PanelShape>,
}

impl Groebner {
    /// Runs F4. Rows are found useless by a random test, which errs with odds below 2^-40.
    /// `None` if a witness disagrees.
    pub fn learn(
        field: Field,
        purpose: Purpose,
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
        let is_traced = !matches!(purpose, Purpose::Basis);
        state.basis.may_prefer_short = !is_traced;
        let mut last_yield = 1.0;
        let mut witness = match purpose {
            Purpose::WitnessedTrace(field) => Some(Witness::new(*field, &state.trace.inputs)),
            _ => None,
        };
        while !state.basis.is_unit() && !pairs.is_empty() {
            let rows = pairs.select(&mut state.monomials, &mut state.basis);
            let found = match is_traced {
                true => state.traced_step(&rows, witness.as_mut(), random)?,
                false => Some(state.plain_step(&rows, last_yield, random)?),
            };
            let Some(elements) = found else { return Ok(None) };
            last_yield = elements.len() as f64 / rows.len().max(1) as f64;
            tracing::trace!(rows = rows.len(), useful = elements.len(), "F4 step");
            for element in elements {
                pairs.update(&mut state.monomials, &mut state.basis, element);
            }
        }
        Ok(Some(state))
    }

    fn plain_step(
        &mut self,
        rows: &[Source],
        last_yield: f64,
        random: &mut Random,
    ) -> Result<Vec<Element>, JobError> {
        let (step, free) = self.preprocess(rows, None)?;
        let (matrix, pivots) =
            combination::remainders(&self.field, &self.panels, &step, last_yield, random);
        drop(step);
        Ok(self.add_polynomials(&matrix, &pivots, &free).elements)
    }

    /// Records a round of the useful rows. `None` if the witness disagrees.
    fn traced_step(
        &mut self,
        rows: &[Source],
        mut witness: Option<&mut Witness>,
        random: &mut Random,
    ) -> Result<Option<Vec<Element>>, JobError> {
        let (mut whole, whole_free) = self.preprocess(rows, None)?;
        let useful = sketch::independent_rows(&self.field, &self.panels, &whole, random);
        let mut found = Vec::new();
        if !useful.is_empty() {
            let rows: Vec<Source> = useful.into_iter().map(|row| rows[row]).collect();
            let (step, free) = self.preprocess(&rows, None)?;
            let mut matrix = step.reduce(&self.field, &self.panels);
            let pivots = echelon(&self.field, &mut matrix, free.len());
            let Added { elements, panels } = self.add_polynomials(&matrix, &pivots, &free);
            drop(matrix);
            let pivots = pivots.iter().map(|pivot| pivot.column as u32).collect();
            let round = Round { step, pivots, panels };
            if witness.as_mut().is_some_and(|w| !w.follows(&round, &free, &mut whole, &whole_free))
            {
                return Ok(None);
            }
            self.trace.rounds.push(round);
            found = elements;
        }
        Ok(witness.is_none_or(|witness| witness.reduces_to_zero(&whole, random)).then_some(found))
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

    /// Stores an echelon form, whose columns are the monomials `free`, as panels.
    fn add_polynomials(
        &mut self,
        matrix: &Matrix<u64>,
        pivots: &[Pivot],
        free: &[Monomial],
    ) -> Added {
        let shapes = clustering::into_panels(matrix, pivots);
        let mut elements = Vec::new();
        for shape in &shapes {
            let panel = self.panels.len() as u32;
            self.panels.push(shape.extract(&self.field, matrix, pivots));
            let monomials = shape.columns.iter().map(|&column| free[column as usize]).collect();
            self.basis.supports.push(Support { monomials, lengths: shape.lengths.clone() });
            let leads = shape.pivots.iter().map(|&pivot| free[pivots[pivot as usize].column]);
            elements.extend(leads.zip(0..).map(|(lead, row)| Element { lead, panel, row }));
        }
        elements.sort_by(|a, b| self.monomials.compare(b.lead, a.lead));
        Added { elements, panels: shapes }
    }
}
