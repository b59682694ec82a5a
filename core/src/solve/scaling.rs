//! Scalings of the variables by roots of unity that keep a system as it is, found from its supports.
//!
//! The map x_i ↦ ζ^(a_i)·x_i keeps an equation, up to a factor, if a is orthogonal modulo d to the
//! differences of its exponents. The Hermite form of their lattice shows d and a.

use crate::ideal::{Equations, MOST_LATTICE_VARIABLES};
use crate::linear::Lattice;
use rug::Integer;
use rug::ops::RemRounding;

/// The map x_i ↦ ζ^(a_i)·x_i, where ζ has this `order` and the a_i are the `weights`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scaling {
    pub order: u32,
    pub weights: Vec<u32>,
}

impl Scaling {
    pub fn grade(&self, exponents: &[u16]) -> u32 {
        let terms = exponents.iter().zip(&self.weights).map(|(&e, &a)| u64::from(e) * u64::from(a));
        (terms.sum::<u64>() % u64::from(self.order)) as u32
    }
}

impl Equations {
    /// Finds a generator of all scalings that has weight 1 on `variable`. Returns `None` if there
    /// is only the identity, or if another scaling fixes that variable, which then hardly separates
    /// the solutions.
    pub fn scaling(&self, variable: usize) -> Option<Scaling> {
        let n = Some(self.variables)
            .filter(|&n| n <= MOST_LATTICE_VARIABLES && self.excluded.is_none())?;
        let swapped = |i: usize| {
            if i == variable {
                n - 1
            } else if i == n - 1 {
                variable
            } else {
                i
            }
        };
        let exponent = |e: &[u16], i| i32::from(e.get(swapped(i)).copied().unwrap_or(0));
        let mut lattice = Lattice::new(n);
        for [(a, _), (b, _)] in self.list.iter().flat_map(|f| f.windows(2)).map(|f| [&f[0], &f[1]])
        {
            lattice.insert((0..n).map(|i| (exponent(a, i) - exponent(b, i)).into()).collect());
            if lattice.has_unit_diagonal(n) {
                return None;
            }
        }
        let rows = lattice.full_basis()?;
        let order = rows[n - 1][n - 1].to_u32().filter(|_| lattice.has_unit_diagonal(n - 1))?;
        let mut weights = vec![1; n];
        for i in (0..n - 1).rev() {
            let sum: Integer = (i + 1..n).map(|j| Integer::from(&rows[i][j] * weights[j])).sum();
            weights[i] = (-sum).rem_euc(order).to_u32()?;
        }
        weights.swap(variable, n - 1);
        Some(Scaling { order, weights })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::{example, read};

    #[test]
    fn finds_the_order_and_the_weights() {
        let of = |text: &str| Equations::of_system(&read(text.as_bytes()).unwrap(), &[]);
        let scaling = |order, weights: &[u32]| Some(Scaling { order, weights: weights.into() });
        let twisted = of("x,y\n0\nx - y^3, y^5 - 2");
        assert_eq!(
            (twisted.scaling(1), twisted.scaling(0)),
            (scaling(5, &[3, 1]), scaling(5, &[1, 2]))
        );
        assert_eq!(of("x,y\n0\nx^2-2, y^2-3").scaling(1), None);
        assert_eq!(of("x,y\n0\nx^2-2, y^2-3").with_form(&[1, 2]).scaling(2), scaling(2, &[1; 3]));
        assert_eq!(of("x,y\n0\nx^2, y^2-3").scaling(1), None);
        let named = |name| Equations::of_system(&example(name).unwrap(), &[]);
        assert_eq!(named("cyclic-5").scaling(4), scaling(5, &[1; 5]));
        assert_eq!(named("katsura-4").scaling(3), None);
    }
}
