//! A second, independent prime that must agree with each step of the first.
//!
//! A row that vanished by chance at the first prime is not in the trace, so no replay would miss
//! it. The witness looks at every row, yet costs far less than learning again: it shares the
//! monomials, reduces the useful rows, and tests all the others with one vector of random forms.

use super::sketch::evaluate;
use crate::arithmetic::Random;
use crate::kernel::{Field, LANES};
use crate::trace::{Multiple, Panel, Reducers, Round, Step};
use rug::Integer;

pub struct Witness {
    pub field: Field,
    pub panels: Vec<Panel<u64>>,
}

impl Witness {
    /// The prime must be above 2^8, for the forms to miss a row with odds below 2^-64.
    pub fn new(field: Field, inputs: &[Vec<Integer>]) -> Self {
        Self { panels: inputs.iter().map(|input| Panel::of_input(&field, input)).collect(), field }
    }

    /// Replays `round` and keeps its panels. Says whether it has the recorded pivots, and no term
    /// outside the recorded supports.
    pub fn follows(&mut self, round: &Round) -> bool {
        let replayed = round.replay(rayon::current_num_threads(), &self.field, &self.panels);
        let Some((matrix, pivots)) = replayed else { return false };
        self.panels.extend(round.panels.iter().map(|s| s.extract(&self.field, &matrix, &pivots)));
        round.panels.iter().all(|shape| shape.outside(&matrix, &pivots).all(|&entry| entry == 0))
    }

    /// Adds the polynomials of `round`, which the witness has just followed, to the reducers of
    /// `whole`, the step with all rows. `places` has the column in `whole` of each free column of
    /// the round.
    pub fn add_reducers(&self, round: &Round, whole: &mut Step, places: &[u32]) {
        let place = |column: u32| places[column as usize];
        let first = (self.panels.len() - round.panels.len()) as u32;
        for (shape, panel) in round.panels.iter().zip(first..) {
            whole.reducers.push(Reducers {
                multiple: whole.multiples.len() as u32,
                width: shape.columns.len() as u32,
                rows: (0..shape.pivots.len() as u32).collect(),
                leads: shape
                    .pivots
                    .iter()
                    .map(|&pivot| place(round.pivots[pivot as usize]))
                    .collect(),
            });
            let columns = shape.columns.iter().map(|&column| place(column)).collect();
            whole.multiples.push(Multiple { panel, columns });
        }
    }

    /// Whether every row of `step` reduces to zero, as far as one vector of random forms shows.
    pub fn reduces_to_zero(&self, step: &Step, random: &mut Random) -> bool {
        let values = evaluate(&self.field, &self.panels, step, LANES, random);
        (0..values.columns()).all(|row| values.is_zero_column(row))
    }
}
