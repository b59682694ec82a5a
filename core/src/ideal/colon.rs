//! The colon ideal I : φ, in any dimension.

use super::Excluded;
use super::orders::after;
use crate::f4::{Groebner, LearningError, SymbolicRow};
use crate::monomial::{Monomials, Ranking};

/// Turns generators of I into the grevlex basis of I : φ. In the module that I·a, I·b and φ·a + b
/// span, the multiples of b are (I : φ)·b. Two new variables whose products vanish stand for a and
/// b.
pub fn by_syzygies(groebner: &mut Groebner, excluded: &Excluded) -> Result<(), LearningError> {
    const A: [u16; 2] = [1, 0];
    const B: [u16; 2] = [0, 1];
    groebner.complete()?;
    let variables = groebner.monomials.variables();
    let weights = [vec![0, excluded.degree()], vec![1; variables]].concat();
    let module = Monomials::ranked(Ranking::grevlex(variables).below(2)).with_weights(weights);
    let generators = groebner.restart(module);
    for unit in [A, B] {
        groebner.carry(&generators, |term, _| [&unit, term].concat());
    }
    drop(generators);
    for product in [[2, 0], [1, 1], [0, 2]] {
        let product = groebner.monomials.of_exponents(&product);
        groebner.add_generator(SymbolicRow::monomial(product));
    }
    let relation = excluded.combination(groebner, &A, &B);
    groebner.add_generator(relation);
    groebner.complete()?;
    groebner.restrict(Monomials::new(variables), |term| after(term, &B));
    Ok(())
}
