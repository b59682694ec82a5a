//! All that is said of a Gröbner basis.

use crate::run::Statistics;
use polyfleet_core::bases::{Answer, GroebnerJob};

pub struct BasisReport {
    pub job: GroebnerJob,
    pub answer: Answer,
    pub statistics: Statistics,
}

impl BasisReport {
    /// Those of the basis.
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
