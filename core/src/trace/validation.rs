//! Checks a trace that came from outside, so that replaying it stays within bounds, keeps the
//! kernels' contracts, and needs memory that is at most quadratic in the trace's size.

use super::{PanelShape, Step, Trace};
use crate::fglm::MAX_IDEAL_DEGREE;
use crate::job::InvalidPlan;
use std::mem::replace;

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
            let shape_fits = |shape: &PanelShape| {
                !shape.pivots.is_empty()
                    && shape.pivots.len() == shape.lengths.len()
                    && shape.pivots.is_sorted_by(|a, b| a < b)
                    && shape.columns.is_sorted_by(|a, b| a > b)
                    && below(&shape.pivots, round.pivots.len())
                    && below(&shape.columns, round.step.free_columns as usize)
            };
            if !step_fits(&round.step, &panels, 0) || !round.panels.iter().all(shape_fits) {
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

fn below(indices: &[u32], bound: usize) -> bool {
    indices.iter().all(|&index| (index as usize) < bound)
}

/// Whether every index of `step` is in range. Up to `unnamed_columns` of its columns may appear in
/// no multiple and no row.
fn step_fits(step: &Step, panels: &[PanelSize], unnamed_columns: usize) -> bool {
    let columns = step.columns as usize;
    let multiples_fit = step.multiples.iter().all(|multiple| {
        let size = panels.get(multiple.panel as usize);
        size.is_some_and(|size| multiple.columns.len() <= size.columns)
            && below(&multiple.columns, columns)
    });
    let size = |multiple: u32| {
        step.multiples
            .get(multiple as usize)
            .map(|m| PanelSize { rows: panels[m.panel as usize].rows, columns: m.columns.len() })
    };
    // Every other column is named somewhere, which bounds the memory that a short plan can ask for.
    let named = step.multiples.iter().map(|m| m.columns.len()).sum::<usize>() + step.rows.len();
    multiples_fit
        && step.free_columns <= step.columns
        && columns <= named + unnamed_columns
        && step.reducers.iter().all(|reducers| {
            size(reducers.multiple).is_some_and(|size| {
                below(&reducers.rows, size.rows) && reducers.width as usize <= size.columns
            }) && reducers.rows.len() == reducers.leads.len()
                && below(&reducers.leads, columns)
        })
        && step.rows.iter().all(|row| {
            size(row.multiple).is_some_and(|size| (row.row as usize) < size.rows)
                && below(row.lead.as_slice(), columns)
        })
        && products_do_not_overlap(step)
}

/// Whether each product of the reduction writes distinct columns, and none that it reads, as the
/// kernels require. The indices of `step` must be in range.
fn products_do_not_overlap(step: &Step) -> bool {
    let mut last_multiple = vec![usize::MAX; step.columns as usize];
    let are_distinct = step.multiples.iter().enumerate().all(|(number, multiple)| {
        let is_new = |&column: &u32| replace(&mut last_multiple[column as usize], number) != number;
        multiple.columns.iter().all(is_new)
    });
    let mut is_led = vec![false; step.columns as usize];
    are_distinct
        && step.reducers.iter().all(|reducers| {
            let written = &step.multiples[reducers.multiple as usize].columns;
            let is_first = |&lead: &u32| !replace(&mut is_led[lead as usize], true);
            reducers.leads.iter().all(is_first)
                && written[..reducers.width as usize].iter().all(|&column| !is_led[column as usize])
        })
}
