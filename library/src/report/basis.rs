//! All that is said of a Gröbner basis.

use polyfleet_coordinator::Statistics;
use polyfleet_core::bases::{Answer, GroebnerJob};

/// The answer to a `GroebnerJob`, with the job that says how to read it.
#[derive(Clone)]
pub struct BasisReport {
    pub job: GroebnerJob,
    pub answer: Answer,
    pub statistics: Statistics,
}

impl BasisReport {
    /// The variables of the basis, which are those that were not eliminated.
    pub fn variables(&self) -> &[String] {
        &self.job.system.variables[self.job.eliminate..]
    }

    pub fn eliminated(&self) -> &[String] {
        &self.job.system.variables[..self.job.eliminate]
    }

    pub fn is_unit_ideal(&self) -> bool {
        self.answer.grevlex_leads.iter().any(|lead| lead.iter().all(|&exponent| exponent == 0))
    }
}
