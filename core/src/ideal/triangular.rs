//! Triangular variables: those that an equation gives as a polynomial in the others.
//!
//! Under weights with which such a variable leads its equation, F4 substitutes it everywhere, and
//! the staircase lies in the other variables.

use super::{Equation, Equations};
use crate::cancel;
use crate::monomial::{MAX_WEIGHT, total_degree};

impl Equations {
    /// Weights that substitute triangular variables, but never `kept`. Returns `None` if there is
    /// none besides those of linear equations, which any order substitutes.
    pub fn substituting_weights(&self, kept: usize) -> Option<Vec<u32>> {
        // Each definition may use the variables of later ones, and so has none of an earlier one.
        let mut definitions: Vec<(usize, &Equation)> = Vec::new();
        let is_linear = |f: &Equation| f.iter().all(|term| total_degree(&term.0) <= 1);
        let mut open: Vec<&Equation> = self.list.iter().filter(|f| !is_linear(f)).collect();
        open.sort_by_key(|f| f.len());
        for equation in open {
            cancel::poll();
            let is_free = |&x: &usize| x != kept && definitions.iter().all(|known| known.0 != x);
            let place = |x: usize| {
                let after =
                    definitions.iter().rposition(|known| has(known.1, x)).map_or(0, |i| i + 1);
                let is_used = |known: &(usize, &Equation)| has(equation, known.0);
                (!definitions[..after].iter().any(is_used))
                    .then(|| (x, definitions.iter().position(is_used).unwrap_or(definitions.len())))
            };
            if let Some((x, place)) = isolated(equation).filter(is_free).find_map(place) {
                definitions.insert(place, (x, equation));
            }
        }
        let mut weights = vec![1; self.variables];
        for &(x, equation) in definitions.iter().rev() {
            // Among equal weights, the term with a later variable is the lesser.
            let needed =
                equation.iter().filter(|term| exponent(&term.0, x) == 0).map(|(term, _)| {
                    let weight =
                        term.iter().zip(&weights).map(|(&e, &w)| u64::from(e) * u64::from(w));
                    weight.sum::<u64>() + u64::from(term.iter().skip(x).all(|&e| e == 0))
                });
            weights[x] =
                u32::try_from(needed.max()?).ok().filter(|&weight| weight <= MAX_WEIGHT)?;
        }
        (!definitions.is_empty()).then_some(weights)
    }
}

fn exponent(term: &[u16], variable: usize) -> u16 {
    term.get(variable).copied().unwrap_or(0)
}

fn has(equation: &Equation, variable: usize) -> bool {
    equation.iter().any(|term| exponent(&term.0, variable) > 0)
}

/// The variables that are a term of the equation, and occur in no other.
fn isolated(equation: &Equation) -> impl Iterator<Item = usize> {
    let linear = equation.iter().filter(|term| total_degree(&term.0) == 1);
    let variables = linear.filter_map(|term| term.0.iter().position(|&e| e == 1));
    variables.filter(|&x| equation.iter().filter(|term| exponent(&term.0, x) > 0).count() == 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::read;

    #[test]
    fn each_triangular_variable_outweighs_its_definition() {
        let weights = |text: &str, kept| {
            let system = read(format!("x,y,z\n0\n{text}").as_bytes()).unwrap();
            Equations::of_system(&system, &[]).substituting_weights(kept)
        };
        assert_eq!(weights("x - y^2, y - z^3, x^5 - 2", 2), Some(vec![6, 3, 1]));
        assert_eq!(weights("y - z^3, x - y^2, x^5 - 2", 2), Some(vec![6, 3, 1]));
        assert_eq!(weights("z - x*y, x^2 - 2, y^2 - 3", 0), Some(vec![1, 1, 3]));
        assert_eq!(weights("x - y^2, y - x^2, z^2 - 2", 2), Some(vec![2, 1, 1]));
        assert_eq!(weights("z - x*y, x + y - 1, x*z - x", 2), None);
    }
}
