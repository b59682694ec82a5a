//! What Newton's iteration needs to know of a plan: which residues it can lift, and what a replay
//! would cost in its place.

use super::SolvePlan;
use crate::ideal::{Equation, Operation, primitive};
use crate::solve::{Parameter, SolveJob};

/// The cost of the work on polynomials that follows the tableau, for each residue.
const RESIDUE: u64 = 300;

impl SolvePlan {
    pub(in crate::solve) fn parameter(&self) -> &Parameter {
        &self.format.parameter
    }

    /// Estimates what a replay modulo one prime costs, in multiply-adds at the kernel's dense rate.
    pub(in crate::solve) fn replay_products(&self) -> u64 {
        let change = &self.change_of_order;
        let order = change.grading.as_ref().map_or(1, |grading| u64::from(grading.order));
        let (rows, columns) = (&change.normal_forms.rows, change.normal_forms.free_columns);
        let (coordinates, degree) = (self.format.coordinates as u64, u64::from(columns));
        let exchanges = (rows.len() as u64 + 3 * coordinates + 24) * (degree / order).pow(2);
        let trace = self.trace.replay_products(&[&change.normal_forms]);
        trace.saturating_add(exchanges + RESIDUE * degree * (1 + coordinates))
    }

    /// The leading parts of the residues that Newton's iteration can lift. Each has its number of
    /// solutions D, and equations that vanish at those with a Jacobian matrix of full column rank.
    ///
    /// The residues of a part are D groups, from degree D - 1 down. A group has the coefficient of
    /// the part's monic w, and then that of each v_i = -x_i·w' mod w.
    pub(in crate::solve) fn liftable_parts(&self, job: &SolveJob) -> Vec<(usize, Vec<Equation>)> {
        // A saturation leaves the ideal as it is near the solutions that it keeps. A colon does not.
        let has_colon = job.exclusions.iter().any(|step| step.operation == Operation::Colon);
        match self.format.pattern[..] {
            [(solutions, 1)] if !has_colon => {
                vec![(solutions, job.system.polynomials.iter().map(primitive).collect())]
            }
            _ => Vec::new(),
        }
    }
}
