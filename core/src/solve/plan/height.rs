//! A guess of the answer's length, before any of it is computed.

use super::SolvePlan;
use crate::ideal::primitive;
use crate::solve::SolveJob;
use crate::system::Polynomial;
use rug::Integer;

impl SolvePlan {
    /// The degree of the ideal.
    pub(crate) fn degree(&self) -> usize {
        self.format.degree()
    }

    /// How many residues belong to each power of t.
    pub(crate) fn group_width(&self) -> usize {
        1 + self.format.coordinates
    }

    /// The arithmetic Bézout theorem, taken as an equality: D solutions of n equations have D·Σ h/d
    /// bits, where an equation has the degree d and a norm of h bits. Of more equations, those with
    /// the least h/d count. It is close for dense equations, and too large for most sparse ones.
    pub(crate) fn bezout_bits(&self, job: &SolveJob) -> u64 {
        let equations = job.system.polynomials.iter().filter(|f| f.degree() > 0);
        let mut shares: Vec<f64> =
            equations.map(|f| norm_bits(f) / f64::from(f.degree())).collect();
        shares.sort_by(f64::total_cmp);
        let for_each_solution: f64 = shares.iter().take(job.system.variables.len()).sum();
        (self.format.solutions() as f64 * for_each_solution.max(1.0)) as u64
    }
}

fn norm_bits(f: &Polynomial) -> f64 {
    let square: Integer = primitive(f).into_iter().map(|(_, c)| c.square()).sum();
    let (mantissa, exponent) = square.to_f64_exp();
    (mantissa.log2() + f64::from(exponent)) / 2.0
}
