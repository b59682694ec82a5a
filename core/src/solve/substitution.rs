//! Substituting a parametrization into its system, modulo a prime.

use super::parametrization::{Parameter, Parametrization, Points};
use crate::arithmetic::{Modulus, random};
use crate::cancel;
use crate::system::{Polynomial, SharedMonomials, System};
use crate::univariate::{Poly, Quotient};
use rand::Rng;
use rayon::prelude::*;
use rug::Integer;
use std::collections::BTreeMap;
use std::sync::Arc;

/// For primes from this size on, one random combination stands for all equations. It hides a
/// failing equation with probability 1/p, as the choice of the prime already does.
const COMBINING_PRIME: u64 = 1 << 56;

/// A coefficient modulo the prime, and the exponents of its monomial.
pub(crate) type ModularTerm = (u64, Arc<[u16]>);

/// All points of a parametrization modulo a prime, as one point with coordinates in F_p\[t\]/(w).
///
/// That this value exists proves w square-free, since its discriminant is not zero modulo the
/// prime.
pub(crate) struct ModularPoints {
    /// The ring F_p\[t\]/(w).
    pub ring: Quotient,
    /// The value of each variable, the parameter included.
    pub values: Vec<Poly>,
}

impl ModularPoints {
    /// Returns `None` if the prime divides a scale, or the leading coefficient or discriminant of
    /// w.
    pub fn new(parametrization: &Parametrization, modulus: Modulus) -> Option<Self> {
        let eliminant = image(&parametrization.eliminant, modulus);
        if eliminant.coefficients().len() != parametrization.eliminant.len() {
            return None;
        }
        let ring = Quotient::new(eliminant, modulus);
        let inverse = ring.inverse(&ring.divisor().derivative(modulus))?;
        let values = parametrization.coordinates.par_iter().map(|coordinate| {
            cancel::poll();
            let factor = modulus.neg(modulus.inv(modulus.of_integer(&coordinate.scale)));
            let numerator = image(&coordinate.numerator, modulus).scale(factor, modulus);
            (factor != 0).then(|| ring.mul(&numerator, &inverse))
        });
        let mut values: Vec<Poly> = values.collect::<Option<_>>()?;
        if parametrization.parameter == Parameter::LastVariable {
            values.push(ring.reduce(&Poly::variable()));
        }
        Some(Self { ring, values })
    }

    /// The value of the polynomial with these terms at the points.
    pub fn evaluate(&self, terms: &[ModularTerm]) -> Poly {
        cancel::poll();
        self.ring.evaluate(terms, &self.values)
    }

    /// Whether `parameter` takes the value t at the point that each root t of w gives.
    pub fn satisfy_form(&self, parameter: &Parameter) -> bool {
        let Parameter::Form(form) = parameter else { return true };
        let modulus = self.ring.modulus();
        let terms = self.values.iter().zip(form);
        let terms = terms.map(|(x, &c)| x.scale(modulus.of_signed(c), modulus));
        let sum = terms.fold(Poly::variable(), |sum, term| sum.add(&term, modulus));
        self.ring.reduce(&sum).is_zero()
    }
}

/// Whether, modulo the prime, each point of `parametrization` solves `system` and has its root of w
/// as the value of the parameter. It runs on the current rayon pool.
///
/// Returns `None` if the prime cannot tell: it divides a denominator, a scale or the leading
/// coefficient of w, or w is not square-free modulo it.
pub fn solves(
    system: &System,
    parametrization: &Parametrization,
    modulus: Modulus,
) -> Option<bool> {
    if parametrization.solution_count() == 0
        || !parametrization.has_variables(system.variables.len())
    {
        return Some(false);
    }
    let mut equations = modular_equations(system, modulus)?;
    if modulus.get() >= COMBINING_PRIME {
        equations = vec![random_combination(equations, modulus)];
    }
    let points = ModularPoints::new(parametrization, modulus)?;
    Some(
        points.satisfy_form(&parametrization.parameter)
            && equations.par_iter().all(|terms| points.evaluate(terms).is_zero()),
    )
}

/// Whether the product of the factors is w, modulo the prime.
pub(crate) fn factors_multiply_to_eliminant(points: &Points, modulus: Modulus) -> bool {
    let factors = points.factors.iter().map(|factor| image(&factor.polynomial, modulus));
    factors.fold(Poly::one(), |product, factor| product.mul(&factor, modulus))
        == image(&points.parametrization.eliminant, modulus)
}

/// The terms of each equation modulo the prime, or `None` if the prime divides a denominator.
pub(crate) fn modular_equations(
    system: &System,
    modulus: Modulus,
) -> Option<Vec<Vec<ModularTerm>>> {
    let mut monomials = SharedMonomials::default();
    system.polynomials.iter().map(|f| with_residues(f, monomials.of(f), modulus)).collect()
}

/// The terms modulo the prime, or `None` if the prime divides a denominator.
pub(crate) fn modular_terms(polynomial: &Polynomial, modulus: Modulus) -> Option<Vec<ModularTerm>> {
    with_residues(polynomial, SharedMonomials::default().of(polynomial), modulus)
}

fn with_residues(
    f: &Polynomial,
    monomials: impl Iterator<Item = Arc<[u16]>>,
    modulus: Modulus,
) -> Option<Vec<ModularTerm>> {
    f.coefficients().zip(monomials).map(|(c, m)| Some((modulus.of_rational(&c)?, m))).collect()
}

/// The polynomial with these integer coefficients, modulo the prime.
pub(crate) fn image(coefficients: &[Integer], modulus: Modulus) -> Poly {
    Poly::new(coefficients.iter().map(|c| modulus.of_integer(c)).collect())
}

fn random_combination(equations: Vec<Vec<ModularTerm>>, modulus: Modulus) -> Vec<ModularTerm> {
    let mut random = random(modulus.get(), 0);
    let mut sum = BTreeMap::new();
    for terms in equations {
        cancel::poll();
        let weight = random.random_range(1..modulus.get());
        for (coefficient, exponents) in terms {
            let total = sum.entry(exponents).or_insert(0);
            *total = modulus.add(*total, modulus.mul(weight, coefficient));
        }
    }
    sum.into_iter().map(|(exponents, coefficient)| (coefficient, exponents)).collect()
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
            Polynomial::from_iter(terms)
        };
        let polynomials =
            vec![binomial([1, 1], 1, 7), binomial([0, 2], 2, 3), binomial([2, 0], 3, 98)];
        System { variables: vec!["x".into(), "y".into()], characteristic: 0, polynomials }
    }

    fn change(f: &mut Polynomial, edit: impl Fn(&mut [Term])) {
        let mut terms: Vec<Term> = f.terms().collect();
        edit(&mut terms);
        *f = terms.into_iter().collect();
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
                    change(&mut other.polynomials[index], |terms| terms[1].coefficient += 1);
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
        change(&mut system.polynomials[0], |terms| terms[0].coefficient /= 101);
        assert_eq!(solves(&system, &by_variable(), Modulus::new(101)), None);
    }
}
