//! Substituting a parametrization into its system, modulo a prime.

use super::{Parameter, Parametrization};
use crate::arithmetic::{Modulus, random};
use crate::system::{Polynomial, System};
use crate::univariate::{Poly, Quotient};
use rand::Rng;
use rayon::prelude::*;
use rug::Integer;
use std::collections::BTreeMap;

/// From this size on, one random combination stands for all equations. It hides a failing equation
/// with probability 1/p, as the choice of the prime already does.
const COMBINING_PRIME: u64 = 1 << 56;

type Terms = Vec<(u64, Vec<u16>)>;

/// Whether, modulo the prime, each point of `parametrization` solves `system` and has its root of w
/// as the value of the parameter. Runs on the current rayon pool.
///
/// `None` if the prime cannot tell: it divides a denominator, a scale or the leading coefficient
/// of w, or w is not square-free modulo it.
pub fn solves(
    system: &System,
    parametrization: &Parametrization,
    modulus: Modulus,
) -> Option<bool> {
    if !is_shaped_for(parametrization, system.variables.len()) {
        return Some(false);
    }
    let equations = system.polynomials.iter().map(|polynomial| terms(polynomial, modulus));
    let mut equations: Vec<Terms> = equations.collect::<Option<_>>()?;
    if modulus.get() >= COMBINING_PRIME {
        equations = vec![random_combination(equations, modulus)];
    }
    let eliminant = image(&parametrization.eliminant, modulus);
    if eliminant.coefficients().len() != parametrization.eliminant.len() {
        return None;
    }
    let ring = Quotient::new(eliminant, modulus);
    let mut point = coordinates(parametrization, &ring)?;
    let parameter = ring.reduce(&Poly::variable());
    match &parametrization.parameter {
        Parameter::LastVariable => point.push(parameter),
        Parameter::Form(form) => {
            let terms =
                point.iter().zip(form).map(|(x, &c)| x.scale(modulus.of_signed(c), modulus));
            if !terms.fold(parameter, |sum, term| sum.add(&term, modulus)).is_zero() {
                return Some(false);
            }
        }
    }
    Some(equations.par_iter().all(|terms| ring.evaluate(terms, &point).is_zero()))
}

fn is_shaped_for(parametrization: &Parametrization, variables: usize) -> bool {
    let coordinates = parametrization.coordinates.len();
    parametrization.eliminant.len() > 1
        && match &parametrization.parameter {
            Parameter::LastVariable => coordinates + 1 == variables,
            Parameter::Form(form) => coordinates == variables && form.len() == variables,
        }
}

fn terms(polynomial: &Polynomial, modulus: Modulus) -> Option<Terms> {
    let terms = polynomial.terms.iter();
    terms
        .map(|term| Some((modulus.of_rational(&term.coefficient)?, term.exponents.clone())))
        .collect()
}

fn random_combination(equations: Vec<Terms>, modulus: Modulus) -> Terms {
    let mut random = random(modulus.get(), 0);
    let mut sum = BTreeMap::new();
    for terms in equations {
        let weight = random.random_range(1..modulus.get());
        for (coefficient, exponents) in terms {
            let total = sum.entry(exponents).or_insert(0);
            *total = modulus.add(*total, modulus.mul(weight, coefficient));
        }
    }
    sum.into_iter().map(|(exponents, coefficient)| (coefficient, exponents)).collect()
}

fn image(coefficients: &[Integer], modulus: Modulus) -> Poly {
    // GMP's remainder by a word is several times faster than `of_integer` on long numbers.
    let residue = |c: &Integer| modulus.of_integer(&Integer::from(c % modulus.get()));
    Poly::new(coefficients.iter().map(residue).collect())
}

/// Each -v_i / (scale_i · w') modulo w.
fn coordinates(parametrization: &Parametrization, ring: &Quotient) -> Option<Vec<Poly>> {
    let modulus = ring.modulus();
    let inverse = ring.inverse(&ring.divisor().derivative(modulus))?;
    let coordinates = parametrization.coordinates.par_iter().map(|coordinate| {
        let factor = modulus.neg(modulus.inv(modulus.of_integer(&coordinate.scale)));
        let numerator = image(&coordinate.numerator, modulus).scale(factor, modulus);
        (factor != 0).then(|| ring.mul(&numerator, &inverse))
    });
    coordinates.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::Coordinate;
    use crate::system::Term;
    use rug::Rational;

    const PRIMES: [u64; 3] = [101, (1 << 31) - 1, (1 << 63) - 25];

    /// x·y = 1/7, 3y² = 2 and 98x² = 3, so x = 3y/14.
    fn system() -> System {
        let binomial = |exponents: [u16; 2], numerator: i32, denominator: i32| {
            let constant = Rational::from((-numerator, denominator));
            let terms = [(Rational::from(1), exponents), (constant, [0, 0])]
                .map(|(coefficient, exponents)| Term { coefficient, exponents: exponents.into() });
            Polynomial { terms: terms.into() }
        };
        let polynomials =
            vec![binomial([1, 1], 1, 7), binomial([0, 2], 2, 3), binomial([2, 0], 3, 98)];
        System { variables: vec!["x".into(), "y".into()], characteristic: 0, polynomials }
    }

    /// Each numerator is a constant, given with its scale.
    fn answer(
        parameter: Parameter,
        eliminant: [i32; 3],
        constants: &[(i32, i32)],
    ) -> Parametrization {
        let coordinate = |&(v, scale): &(i32, i32)| Coordinate {
            numerator: vec![v.into()],
            scale: scale.into(),
        };
        let coordinates = constants.iter().map(coordinate).collect();
        Parametrization { parameter, eliminant: eliminant.map(Integer::from).into(), coordinates }
    }

    fn by_variable() -> Parametrization {
        answer(Parameter::LastVariable, [-2, 0, 3], &[(-6, 7)])
    }

    /// t = -(14x - y) = -2y.
    fn by_form(form: [i64; 2]) -> Parametrization {
        answer(Parameter::Form(form.into()), [-8, 0, 3], &[(12, 7), (8, 1)])
    }

    #[test]
    fn accepts_the_solutions_and_no_others() {
        for modulus in PRIMES.map(Modulus::new) {
            for right in [by_variable(), by_form([14, -1])] {
                assert_eq!(solves(&system(), &right, modulus), Some(true));
                for index in 0..3 {
                    let mut wrong = right.clone();
                    wrong.eliminant[index] += 1;
                    assert_eq!(solves(&system(), &wrong, modulus), Some(false));
                    let mut other = system();
                    other.polynomials[index].terms[1].coefficient += 1;
                    assert_eq!(solves(&other, &right, modulus), Some(false));
                }
                let mut short = right;
                short.coordinates.pop();
                assert_eq!(solves(&system(), &short, modulus), Some(false));
            }
            assert_eq!(solves(&system(), &by_form([14, 1]), modulus), Some(false));
        }
    }

    #[test]
    fn unsuitable_primes_cannot_tell() {
        let no_equations = System { polynomials: Vec::new(), ..system() };
        // w is a square modulo 2, and drops its degree modulo 3; 7 is the scale.
        for modulus in [2, 3, 7].map(Modulus::new) {
            assert_eq!(solves(&no_equations, &by_variable(), modulus), None);
        }
        let mut system = system();
        system.polynomials[0].terms[0].coefficient /= 101;
        assert_eq!(solves(&system, &by_variable(), Modulus::new(101)), None);
    }
}
