//! A system and its points modulo a prime.

use rayon::prelude::*;
use rug::Integer;

use crate::arithmetic::Modulus;
use crate::solve::{Factor, Parameter, Parametrization};
use crate::system::{Polynomial, System};
use crate::univariate::{Poly, Quotient};

pub type Term = (u64, Vec<u16>);

/// That it exists proves w square-free: its discriminant is not zero modulo the prime.
pub struct Reduction {
    /// F_p\[t\]/(w).
    pub ring: Quotient,
    /// A coordinate for each variable.
    pub point: Vec<Poly>,
    pub equations: Vec<Vec<Term>>,
}

impl Reduction {
    /// `None` if the prime divides a denominator, or the leading coefficient or discriminant of w.
    pub fn new(system: &System, answer: &Parametrization, modulus: Modulus) -> Option<Self> {
        let equations = system.polynomials.iter().map(|f| terms(f, modulus));
        let equations = equations.collect::<Option<_>>()?;
        let eliminant = image(&answer.eliminant, modulus);
        if eliminant.coefficients().len() != answer.eliminant.len() {
            return None;
        }
        let ring = Quotient::new(eliminant, modulus);
        let inverse = ring.inverse(&ring.divisor().derivative(modulus))?;
        let point = answer.coordinates.par_iter().map(|coordinate| {
            let factor = modulus.neg(modulus.inv(modulus.of_integer(&coordinate.scale)));
            let numerator = image(&coordinate.numerator, modulus).scale(factor, modulus);
            (factor != 0).then(|| ring.mul(&numerator, &inverse))
        });
        let mut point: Vec<Poly> = point.collect::<Option<_>>()?;
        if answer.parameter == Parameter::LastVariable {
            point.push(ring.reduce(&Poly::variable()));
        }
        Some(Self { ring, point, equations })
    }

    pub fn evaluate(&self, terms: &[Term]) -> Poly {
        self.ring.evaluate(terms, &self.point)
    }

    pub fn satisfies_form(&self, parameter: &Parameter) -> bool {
        let Parameter::Form(form) = parameter else { return true };
        let modulus = self.ring.modulus();
        let terms = self.point.iter().zip(form);
        let terms = terms.map(|(x, &c)| x.scale(modulus.of_signed(c), modulus));
        let sum = terms.fold(Poly::variable(), |sum, term| sum.add(&term, modulus));
        self.ring.reduce(&sum).is_zero()
    }

    /// The monic product of the factors, each to the power that its multiplicity is mapped to.
    pub fn product(&self, factors: &[Factor], exponent: impl Fn(usize) -> u64) -> Poly {
        let modulus = self.ring.modulus();
        let product = factors.iter().fold(Poly::one(), |product, factor| {
            let base = image(&factor.polynomial, modulus);
            (0..exponent(factor.multiplicity)).fold(product, |all, _| all.mul(&base, modulus))
        });
        product.monic(modulus)
    }
}

/// `None` if the prime divides a denominator.
pub fn terms(polynomial: &Polynomial, modulus: Modulus) -> Option<Vec<Term>> {
    let terms = polynomial.terms.iter();
    terms.map(|t| Some((modulus.of_rational(&t.coefficient)?, t.exponents.clone()))).collect()
}

pub fn image(coefficients: &[Integer], modulus: Modulus) -> Poly {
    let residue = |c: &Integer| modulus.of_integer(&Integer::from(c % modulus.get()));
    Poly::new(coefficients.iter().map(residue).collect())
}
