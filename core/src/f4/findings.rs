//! From the echelon form of a matrix to polynomials of the basis.

use super::basis::{Element, Support};
use super::narrowing::narrow;
use super::symbolic::Preprocessed;
use super::witness::Claim;
use super::{Groebner, LearningError, Work, clustering};
use crate::cancel;
use crate::checkpoint::Slot;
use crate::monomial::MonomialList;
use crate::trace::{Echelon, Panel, PanelShape, Round};

/// What the reduction of a matrix has left.
pub struct Outcome {
    pub echelon: Echelon<u64>,
    /// The rows that gave it, ascending. They are known if F4 is traced.
    pub useful: Vec<usize>,
    /// Only the rows that lead in this column or later are new polynomials.
    pub first: u32,
    /// How many threads the matrix has.
    pub threads: usize,
}

/// The polynomials that one matrix gave, which the basis does not have yet.
pub struct Findings {
    /// The monomials that they have, to which `leads` and the columns of `shapes` refer.
    pub monomials: MonomialList,
    pub leads: Vec<u32>,
    pub shapes: Vec<PanelShape>,
    pub panels: Vec<Panel<u64>>,
    /// The same panels modulo the witness, or else the claim that it has yet to check, if any.
    pub witnessed: Result<Vec<Panel<u64>>, Option<Claim>>,
    pub round: Option<Round>,
    /// How many rows the matrix had.
    pub rows: usize,
    pub work: Work,
}

impl Groebner {
    /// Cuts the new polynomials out of an echelon form. Given the `seed` for a claim, it has the
    /// witness check them, or leaves that claim for a witness that is busy.
    pub(super) fn findings(
        &self,
        Preprocessed { step, free }: Preprocessed,
        Outcome { mut echelon, useful, first, threads }: Outcome,
        seed: Option<u64>,
    ) -> Result<Findings, LearningError> {
        let skipped = echelon.pivots.partition_point(|&pivot| pivot < first);
        let mut shapes = clustering::into_panels(&echelon, skipped, self.field.modulus(0).get());
        let panels = shapes.iter().map(|shape| echelon.panel(&self.field, shape)).collect();
        let mut leads = std::mem::take(&mut echelon.pivots);
        drop(echelon);
        let is_recorded = self.is_traced && !leads.is_empty();
        let round = is_recorded.then(|| narrow(&step, &useful, &leads, &shapes));
        let (rows, work) = (step.rows.len(), Work::of(&step, leads.len()));
        let claim = seed.map(|seed| Claim {
            step,
            useful,
            pivots: leads.clone(),
            shapes: shapes.clone(),
            seed,
            slot: Slot::default(),
        });
        let witnessed = match (&self.witness, claim) {
            (Some(witness), Some(claim)) => Ok(witness.check(&claim, threads)?),
            (_, claim) => Err(claim),
        };

        let (mut monomials, mut places) =
            (MonomialList::new(&self.monomials), vec![None; free.len()]);
        for column in shapes.iter_mut().flat_map(|shape| &mut shape.columns).chain(&mut leads) {
            *column = *places[*column as usize].get_or_insert_with(|| {
                monomials.push(free.get(*column as usize).iter().copied());
                monomials.len() as u32 - 1
            });
        }
        Ok(Findings { monomials, leads, shapes, panels, witnessed, round, rows, work })
    }

    /// Adds the polynomials to the basis, with their pairs, and returns how many they are.
    pub(super) fn add_findings(&mut self, all: Vec<Findings>) -> Result<usize, LearningError> {
        let mut elements = Vec::new();
        for found in all {
            cancel::poll();
            self.count_work(found.work)?;
            let monomials: Vec<_> =
                found.monomials.iter().map(|m| self.monomials.of_words(m)).collect();
            let monomial = |place: u32| monomials[place as usize];
            for (PanelShape { pivots, lengths, columns }, values) in
                found.shapes.into_iter().zip(found.panels)
            {
                let (panel, support) = (self.panels.len() as u32, self.basis.supports.len() as u32);
                self.panels.push(values);
                let monomials = columns.into_iter().map(monomial).collect();
                self.basis.supports.push(Support { panel, monomials, lengths });
                let leads = pivots.into_iter().map(|pivot| monomial(found.leads[pivot as usize]));
                elements.extend(leads.zip(0..).map(|(lead, row)| Element { lead, support, row }));
            }
            match (&mut self.witness, found.witnessed) {
                (Some(witness), Ok(panels)) => witness.panels.extend(panels),
                (Some(witness), Err(claim)) => witness.pending = claim,
                (None, _) => {}
            }
            self.trace.rounds.extend(found.round);
        }
        let (first, count) = (self.basis.elements.len(), elements.len());
        if count > 0 {
            self.basis.append(&self.monomials, elements);
            if !self.basis.is_unit() {
                self.pairs.update(&self.monomials, &self.basis, first);
            }
            self.basis.minimize(&self.monomials, first);
        }
        Ok(count)
    }
}
