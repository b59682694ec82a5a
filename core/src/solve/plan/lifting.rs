//! What Newton's iteration needs to know of a plan: which residues it can lift, and what a replay
//! would cost in its place.

use super::SolvePlan;
use crate::arithmetic::Modulus;
use crate::ideal::{Equation, Operation, primitives};
use crate::solve::deflation::{Derivative, deflate};
use crate::solve::modular::ModularParametrization;
use crate::solve::{Parameter, SolveJob};

/// The last chains of a Hermite form leave lanes idle, and cost as much as this many more rows.
const LAST_CHAINS: u64 = 96;
/// The cost of the work on polynomials that follows the tableau, for each residue.
const RESIDUE: u64 = 300;
/// Deflation may cost as much as this many replays, of which it can save hundreds.
const DEFLATION_REPLAYS: u64 = 16;
/// Deflation may always take this many multiply-adds, which are a few hundredths of a second.
const LEAST_DEFLATION_BUDGET: u64 = 1 << 28;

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
        let exchanges =
            (rows.len() as u64 + 3 * coordinates + LAST_CHAINS) * (degree / order).pow(2);
        let trace = self.trace.replay_products(&[&change.normal_forms]);
        trace.saturating_add(exchanges + RESIDUE * degree * (1 + coordinates))
    }

    /// The leading parts of the residues that Newton's iteration can lift. Each has its number of
    /// solutions D, and equations that vanish at those with a Jacobian matrix of full column rank.
    ///
    /// The residues of a part are D groups, from degree D - 1 down. A group has the coefficient of
    /// the part's monic w, and then that of each v_i = -x_i·w' mod w.
    pub(in crate::solve) fn liftable_parts(&self, job: &SolveJob) -> Vec<(usize, Vec<Equation>)> {
        let own = own_equations(job);
        let part = |(derivatives, &(solutions, _)): (&Vec<Derivative>, _)| {
            let added = derivatives.iter().map(|derivative| derivative.of(&own));
            Some((solutions, own.iter().cloned().map(Some).chain(added).collect::<Option<_>>()?))
        };
        if self.format.variables() != job.system.variables.len() {
            Vec::new()
        } else if self.has_only_regular_solutions(job) {
            vec![(self.format.solutions(), own)]
        } else {
            self.deflations.iter().zip(&self.format.pattern).map_while(part).collect()
        }
    }

    pub(super) fn has_only_regular_solutions(&self, job: &SolveJob) -> bool {
        matches!(self.format.pattern[..], [(_, multiplicity)] if is_regular(multiplicity, job))
    }

    /// The derivatives for each part of `whole`, up to the first part that cannot be deflated.
    pub(super) fn deflate(
        &self,
        job: &SolveJob,
        whole: ModularParametrization,
        modulus: Modulus,
    ) -> Vec<Vec<Derivative>> {
        let replays = self.replay_products().saturating_mul(DEFLATION_REPLAYS);
        let budget = replays.max(LEAST_DEFLATION_BUDGET) / self.format.pattern.len() as u64;
        let own = own_equations(job);
        let derivatives = |part: &ModularParametrization| match is_regular(part.factors[0].1, job) {
            true => Some(Vec::new()),
            false => deflate(&own, &self.format.parameter, part, modulus, budget),
        };
        let deflations: Vec<_> =
            whole.split(modulus).iter().flatten().map_while(derivatives).collect();
        let added: Vec<usize> = deflations.iter().map(Vec::len).collect();
        tracing::debug!(pattern = ?self.format.pattern, ?added, "deflation");
        deflations
    }
}

fn own_equations(job: &SolveJob) -> Vec<Equation> {
    primitives(&job.system.polynomials)
}

/// Whether the system's Jacobian matrix is sure to have full rank at a solution of this
/// multiplicity. A saturation leaves the ideal as it is near the solutions that it keeps, but a
/// colon may lower a multiplicity.
fn is_regular(multiplicity: usize, job: &SolveJob) -> bool {
    multiplicity == 1 && job.exclusions.iter().all(|step| step.operation != Operation::Colon)
}
