//! Permutations of the variables that keep a system as it is.

use crate::cancel;
use crate::ideal::{Equation, Equations};
use rustc_hash::FxHashSet;

/// The terms of an equation: the variables of each with their exponents, and a hash of its
/// coefficient that changes sign with it.
struct SparseEquation(Vec<(Vec<(usize, u16)>, u64)>);

impl Equations {
    /// Whether the variables can be rotated and reflected, or two pairs of them swapped. Then a
    /// symmetry fixes each variable, and so none separates the solutions, unless that symmetry
    /// fixes all of those too. A rotation alone fixes no variable.
    ///
    /// Equations are compared by hashes, since a mistake would only cost time.
    pub fn is_symmetric(&self) -> bool {
        if self.excluded.is_some() {
            return false;
        }
        let (n, mut hashes) = (self.variables, FxHashSet::default());
        let mut equations: Vec<_> = self.list.iter().map(SparseEquation::new).collect();
        equations.retain(|f| hashes.insert(f.hash(|i| i)));
        equations.sort_by_key(|f| f.0.len());
        // Two variables can be swapped only if they have the same profile, and only the equations
        // that have either can show that they cannot.
        let (mut profiles, mut users) = (vec![0u64; n], vec![Vec::new(); n]);
        for (number, f) in equations.iter().enumerate() {
            let unnamed = mix(f.0.iter().fold(0, |sum, term| size(term.1).wrapping_add(sum)));
            for (powers, coefficient) in &f.0 {
                for &(i, e) in powers {
                    let occurrence = mix(unnamed ^ mix(size(*coefficient) ^ u64::from(e)));
                    profiles[i] = profiles[i].wrapping_add(occurrence);
                    let is_new = users[i].last() != Some(&number);
                    users[i].extend(is_new.then_some(number));
                }
            }
        }
        let can_swap = |&(i, j): &(usize, usize)| {
            cancel::poll();
            let swapped = |k| if k == i || k == j { i + j - k } else { k };
            let mut changed = users[i].iter().chain(&users[j]).map(|&f| equations[f].hash(swapped));
            profiles[i] == profiles[j] && changed.all(|hash| hashes.contains(&hash))
        };
        let is_dihedral = n > 2
            && equations.iter().all(|f| hashes.contains(&f.hash(|i| (i + 1) % n)))
            && equations.iter().all(|f| hashes.contains(&f.hash(|i| (n - i) % n)));
        let pairs = (0..n).flat_map(|i| (0..i).map(move |j| (i, j)));
        is_dihedral || pairs.filter(can_swap).nth(1).is_some()
    }
}

impl SparseEquation {
    fn new(equation: &Equation) -> Self {
        let term = |(exponents, c): &(std::sync::Arc<[u16]>, rug::Integer)| {
            let powers = exponents.iter().copied().enumerate().filter(|power| power.1 > 0);
            let hash = c.as_limbs().iter().fold(0, |hash, &limb| mix(hash ^ limb));
            (powers.collect(), if c.is_negative() { hash.wrapping_neg() } else { hash })
        };
        Self(equation.iter().map(term).collect())
    }

    /// A hash of the equation with renamed variables, which neither its sign nor the order of its
    /// terms changes.
    fn hash(&self, renamed: impl Fn(usize) -> usize) -> u64 {
        let power = |&(i, e): &(usize, u16)| mix((renamed(i) as u64) << 16 | u64::from(e));
        let term = |(powers, coefficient): &(Vec<_>, u64)| {
            let monomial = mix(powers.iter().map(power).fold(0, u64::wrapping_add));
            coefficient.wrapping_mul(monomial | 1)
        };
        size(self.0.iter().map(term).fold(0, u64::wrapping_add))
    }
}

/// The same number for a hash and its negative.
fn size(hash: u64) -> u64 {
    hash.min(hash.wrapping_neg())
}

fn mix(word: u64) -> u64 {
    let product = u128::from(word ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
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
        for text in ["x,y\n0\nx+y-3, x*y-1", "x,y,z\n0\nx^2+y-3, y^2+z-3, z^2+x-3"] {
            assert!(!Equations::of_system(&read(text.as_bytes()).unwrap(), &[]).is_symmetric());
        }
    }
}
