//! The leading ideal of a system, in any dimension.

use super::quotient::Equations;
use crate::job::JobError;
use crate::kernel::Kernel;
use crate::system::System;

/// The exponents of its minimal generators for grevlex, ascending. Over Q, those on which two
/// random primes agree. Runs on the current rayon pool.
pub fn leading_monomials(system: &System, seed: u64) -> Result<Vec<Vec<u16>>, JobError> {
    Kernel::from_environment().map_err(JobError::Refused)?;
    let equations = Equations::of_system(system);
    let groebner = match system.characteristic {
        0 => equations.agreed_groebner(seed, 0)?,
        prime => equations.groebner(prime, false, seed)?,
    };
    let mut leads: Vec<_> = groebner.basis.leads().collect();
    leads.sort_by(|&a, &b| groebner.monomials.compare(a, b));
    Ok(leads.into_iter().map(|lead| groebner.monomials.exponents(lead)).collect())
}
