//! Checks a trace that came from outside, so that replaying it stays within bounds, keeps the
//! kernels' contracts, and needs memory that is at most quadratic in the trace's size.

use super::{Panel, PanelShape, Round, Step, Terms, Trace};
use crate::fglm::MAX_IDEAL_DEGREE;
use crate::job::InvalidPlan;

/// The rows and columns of a panel.
struct PanelSize {
    rows: usize,
    columns: usize,
}

impl Trace {
    /// Checks the rounds, and the `last` steps that will be reduced after them.
    pub fn validate(&self, last: &[&Step]) -> Result<(), InvalidPlan> {
        let mut panels: Vec<PanelSize> =
            self.inputs.iter().map(|input| PanelSize { rows: 1, columns: input.len() }).collect();
        for (number, round) in self.rounds.iter().enumerate() {
            if !step_fits(&round.step, &panels, 0) || !round.shapes_fit() {
                return Err(InvalidPlan(format!("an index of round {number} is out of place")));
            }
            panels.extend(
                round.panels.iter().map(|shape| PanelSize {
                    rows: shape.pivots.len(),
                    columns: shape.columns.len(),
                }),
            );
        }
        let message = "an index of the normal forms is out of place";
        // The columns of a last step are a staircase, which may have monomials that no multiple
        // names.
        let unnamed = |step: &Step| MAX_IDEAL_DEGREE.min(step.free_columns as usize);
        let fits = last.iter().all(|step| step_fits(step, &panels, unnamed(step)));
        fits.then_some(()).ok_or_else(|| InvalidPlan(message.into()))
    }
}

impl Round {
    /// Whether the round reads only within `panels`, and gives new ones of the sizes of `shapes`.
    pub fn gives(&self, shapes: &[PanelShape], panels: &[Panel<u64>]) -> bool {
        let size = |shape: &PanelShape| (shape.pivots.len(), shape.columns.len());
        let is_within = |&Terms { panel, row, width, .. }: &Terms| {
            panels.get(panel as usize).is_some_and(|panel| panel.has(row, width))
        };
        self.shapes_fit()
            && self.panels.iter().map(size).eq(shapes.iter().map(size))
            && self.step.all_terms().all(is_within)
    }

    fn shapes_fit(&self) -> bool {
        self.panels.iter().all(|shape| {
            !shape.pivots.is_empty()
                && shape.pivots.len() == shape.lengths.len()
                && shape.pivots.is_sorted_by(|a, b| a < b)
                && shape.columns.is_sorted_by(|a, b| a > b)
                && below(&shape.pivots, self.pivots.len())
                && below(&shape.columns, self.step.free_columns as usize)
        })
    }
}

fn below(indices: &[u32], bound: usize) -> bool {
    indices.iter().all(|&index| (index as usize) < bound)
}

/// Whether the rows and reducers of `step` lie within their panels. Up to `unnamed_columns` of its
/// columns may appear in no multiple and no row. Reading the step has checked its other indices.
fn step_fits(step: &Step, panels: &[PanelSize], unnamed_columns: usize) -> bool {
    // Every other free column is named somewhere, which bounds the memory that a short plan can ask for.
    step.free_columns as usize <= step.maps.len() + step.rows.len() + unnamed_columns
        && step.all_terms().all(|terms| {
            panels.get(terms.panel as usize).is_some_and(|size| {
                (terms.row as usize) < size.rows && terms.width as usize <= size.columns
            })
        })
}
