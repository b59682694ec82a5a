//! A second, independent prime that must agree with each step of the first.
//!
//! A row that vanished by chance at the first prime is not in the trace, so no replay would miss
//! it. The witness looks at every row, yet costs far less than learning again: it shares the
//! monomials, reduces the useful rows, and tests all the others with one vector of random forms.

use super::LearningError;
use super::checkpoint::record_supplement;
use super::forms::Forms;
use crate::arithmetic::random;
use crate::checkpoint::Slot;
use crate::kernel::{Field, LANES};
use crate::trace::{Layout, Panel, PanelShape, Row, Span, Step};
use rug::Integer;

/// What the first prime has found in a step: the `useful` rows span all remainders, and their
/// echelon form has these `pivots`, and no term outside panels of these `shapes`.
pub struct Claim {
    pub step: Step,
    pub useful: Vec<usize>,
    pub pivots: Vec<u32>,
    pub shapes: Vec<PanelShape>,
    /// The seed of the forms that test it.
    pub seed: u64,
    /// Where the checkpoint of the step expects the panels of a witness that checks it later.
    pub slot: Slot,
}

pub struct Witness {
    pub field: Field,
    pub panels: Vec<Panel<u64>>,
    /// A claim that is yet to be checked, while the first prime goes on to the next step.
    pub pending: Option<Claim>,
}

impl Witness {
    /// The prime must be above 2^8, for the forms to miss a row with odds below 2^-64.
    pub fn new(field: Field, inputs: &[Vec<Integer>]) -> Self {
        let panels = inputs.iter().map(|input| Panel::of_input(&field, input)).collect();
        Self { field, panels, pending: None }
    }

    pub fn prime(&self) -> u64 {
        self.field.modulus(0).get()
    }

    /// Checks the pending claim, if there is one, and keeps its panels.
    pub fn catch_up(&mut self) -> Result<(), LearningError> {
        if let Some(claim) = self.pending.take() {
            let panels = self.check(&claim, rayon::current_num_threads())?;
            record_supplement(&claim.slot, &self.field, &panels);
            self.panels.extend(panels);
        }
        Ok(())
    }

    /// The witness's own panels of the claimed shapes, if the claim holds modulo its prime.
    pub fn check(&self, claim: &Claim, threads: usize) -> Result<Vec<Panel<u64>>, LearningError> {
        let (Claim { step, useful, .. }, field) = (claim, &self.field);
        let require = |holds: bool| holds.then_some(()).ok_or(LearningError::Disagreement);
        let layout = Layout::of::<u64>(field, step, threads, true);
        let mut span = Span::new(field, &self.panels, step, layout, threads);
        span.add_rows(&useful.iter().map(|&i| step.rows[i]).collect::<Vec<Row>>());
        let mut echelon = span.into_echelon();
        require(echelon.pivots == claim.pivots)?;
        let others: Vec<_> =
            (0..step.rows.len()).filter(|i| useful.binary_search(i).is_err()).collect();
        if !others.is_empty() {
            let mut forms = Forms::new(field, &self.panels, step, LANES);
            forms.draw(echelon.rules.iter(), &others, &mut random(claim.seed, 0));
            require(others.iter().all(|&row| forms.vanish_on(row)))?;
        }
        let panels = claim.shapes.iter().map(|shape| echelon.panel(field, shape)).collect();
        require(field.any_lucky()).map(|()| panels)
    }
}
