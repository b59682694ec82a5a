//! The group of all diagonal symmetries of an ideal's equations, found from their supports.
//!
//! The map x_i ↦ c_i·x_i keeps an equation, up to a factor, if c^v = 1 for each difference v of its
//! exponents. So the group G is dual to Zⁿ/Λ, where Λ is the lattice of those differences. Only Λ
//! is ever used, so the field needs no roots of unity, and its characteristic may divide |G|.

use super::{Equation, Equations};
use crate::linear::Lattice;

/// The lattice is dense, so its cost grows with the cube of the number of variables.
pub const MOST_LATTICE_VARIABLES: usize = 128;

impl Equations {
    /// The lattice Λ, or `None` if G is trivial or there are too many variables. It is read from
    /// the integer equations, so the ideal is G-homogeneous modulo every prime.
    pub fn lattice(&self) -> Option<Lattice> {
        let n = Some(self.variables).filter(|&n| n <= MOST_LATTICE_VARIABLES)?;
        let exponent = |e: &[u16], i| i32::from(e.get(i).copied().unwrap_or(0));
        let mut lattice = Lattice::new(n);
        for terms in self.polynomials().into_iter().flat_map(|f| f.windows(2)) {
            let (a, b) = (&terms[0].0, &terms[1].0);
            lattice.insert((0..n).map(|i| (exponent(a, i) - exponent(b, i)).into()).collect());
            if lattice.has_unit_diagonal(n) {
                return None;
            }
        }
        Some(lattice)
    }

    /// The equations and each φ. A colon or a saturation is G-homogeneous if both I and φ are.
    fn polynomials(&self) -> Vec<&Equation> {
        let excluded = self.excluded.iter().flat_map(|excluded| {
            excluded.from.polynomials().into_iter().chain([&excluded.polynomial])
        });
        excluded.chain(self.list.iter()).collect()
    }
}
