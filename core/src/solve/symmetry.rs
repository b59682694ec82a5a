//! Permutations of the variables that keep a system as it is.

use crate::ideal::{Equation, Equations};
use std::collections::HashSet;

impl Equations {
    /// Whether the variables can be rotated, or two pairs of them swapped. Then it is rare that
    /// any variable separates the solutions: one that a symmetry fixes cannot.
    pub fn is_symmetric(&self) -> bool {
        if self.excluded.is_some() {
            return false;
        }
        let n = self.variables;
        let original: HashSet<Equation> =
            self.list.iter().map(|f| permuted(f, n, &|i| i)).collect();
        let keeps = |source: &dyn Fn(usize) -> usize| {
            self.list.iter().all(|f| original.contains(&permuted(f, n, source)))
        };
        let pairs = (0..n).flat_map(|i| (0..i).map(move |j| (i, j)));
        let mut swaps = pairs.filter(|&(i, j)| {
            keeps(&|k| {
                if k == i {
                    j
                } else if k == j {
                    i
                } else {
                    k
                }
            })
        });
        (n > 2 && keeps(&|i| (i + 1) % n)) || swaps.nth(1).is_some()
    }
}

/// The equation with permuted variables. Its terms are sorted, and the first is made positive.
fn permuted(equation: &Equation, variables: usize, source: &dyn Fn(usize) -> usize) -> Equation {
    let exponents =
        |e: &[u16]| (0..variables).map(|i| e.get(source(i)).copied().unwrap_or(0)).collect();
    let mut terms: Equation = equation.iter().map(|(e, c)| (exponents(e), c.clone())).collect();
    terms.sort_unstable();
    if terms.first().is_some_and(|(_, c)| c.is_negative()) {
        terms.iter_mut().for_each(|(_, c)| *c *= -1);
    }
    terms
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::{example, read};

    #[test]
    fn finds_rotations_and_swaps() {
        for (name, expected) in [
            ("cyclic-5", true),
            ("noon-3", true),
            ("reimer-4", true),
            ("eco-6", false),
            ("katsura-4", false),
        ] {
            assert_eq!(
                Equations::of_system(&example(name).unwrap(), &[]).is_symmetric(),
                expected,
                "{name}"
            );
        }
        assert!(!Equations::of_system(&read(b"x,y\n0\nx+y-3, x*y-1").unwrap(), &[]).is_symmetric());
    }
}
