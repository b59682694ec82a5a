//! A second, independent prime that must agree with each step of the first.
//!
//! A row that vanished by chance at the first prime is not in the trace, so no replay would miss
//! it. The witness looks at every row, yet costs far less than learning again: it shares the
//! monomials, reduces the useful rows, and tests all the others with one vector of random forms.

use super::sketch::evaluate;
use crate::arithmetic::Random;
use crate::kernel::{Field, LANES};
use crate::monomial::Monomial;
use crate::trace::{Multiple, Panel, Reducers, Round, Step};
use rug::Integer;
use std::collections::HashMap;

pub struct Witness {
    field: Field,
    panels: Vec<Panel<u64>>,
}

impl Witness {
    /// The prime must be above 2^8, for the forms to miss a row with odds below 2^-64.
    pub fn new(field: Field, inputs: &[Vec<Integer>]) -> Self {
        Self { panels: inputs.iter().map(|input| Panel::of_input(&field, input)).collect(), field }
    }

    /// Whether `round` gives the same monomials here. `free` names its columns. Its polynomials
    /// join the reducers of `whole`, the step with all rows, whose columns `whole_free` names.
    pub fn follows(
        &mut self,
        round: &Round,
        free: &[Monomial],
        whole: &mut Step,
        whole_free: &[Monomial],
    ) -> bool {
        let Some((matrix, pivots)) = round.replay(&self.field, &self.panels) else { return false };
        let places: HashMap<Monomial, u32> = whole_free.iter().copied().zip(0..).collect();
        let place = |column: u32| places[&free[column as usize]];
        for shape in &round.panels {
            if shape.outside(&matrix, &pivots).any(|&entry| entry != 0) {
                return false;
            }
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
            whole.multiples.push(Multiple { panel: self.panels.len() as u32, columns });
            self.panels.push(shape.extract(&self.field, &matrix, &pivots));
        }
        true
    }

    pub fn reduces_to_zero(&self, step: &Step, random: &mut Random) -> bool {
        let values = evaluate(&self.field, &self.panels, step, LANES, random);
        (0..values.columns()).all(|row| values.is_zero_column(row))
    }
}
