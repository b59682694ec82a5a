//! Checks the points against the polynomials of saturations and colons.

use super::parametrization::moduli;
use super::{Check, Verdict, require};
use crate::format::counted;
use polyfleet_core::arithmetic::Random;
use polyfleet_core::certify::{ExcludedZeros, Refutation};
use polyfleet_core::solve::Parametrization;

impl Check<'_> {
    /// The points must be known to solve the system.
    pub(super) fn excluded_zeros(
        &mut self,
        points: &Parametrization,
        random: &mut Random,
    ) -> Verdict<()> {
        if self.exclusions.is_empty() {
            return Ok(());
        }
        let zeros = moduli(self.system.characteristic, random)
            .find_map(|modulus| ExcludedZeros::new(self.system, self.exclusions, points, modulus))
            .ok_or("its exclusions cannot be evaluated at its points")?;
        require(zeros.saturation.degree() == Some(0), Refutation::Excluded.to_string())?;
        match zeros.colon.degree().unwrap_or(0) {
            0 => self.findings.checked.push(
                "No polynomial of a saturation or a colon vanishes at a point, so each stays."
                    .into(),
            ),
            count => self.findings.unchecked.push(format!(
                "That a colon leaves {} at which its polynomial vanishes.",
                counted(count, "point")
            )),
        }
        Ok(())
    }
}
