//! The quotient ring of a system, modulo one prime.

use super::scaling::Scaling;
use crate::arithmetic::{random, random_prime};
use crate::f4::{Groebner, Purpose};
use crate::fglm::{Chains, Grading, MAX_IDEAL_DEGREE, Tableau, staircase};
use crate::job::JobError;
use crate::kernel::{Field, Kernel};
use crate::monomial::{HilbertSeries, Monomial, Monomials};
use crate::system::System;
use crate::trace::{Step, Trace};
use rug::Integer;
use serde::{Deserialize, Serialize};

/// The most entries in the dense rows of a multiplication matrix: a replay needs 32 bytes for each.
pub const MAX_ENTRIES: usize = 1 << 31;

/// Pairs of primes that may disagree before learning gives up.
const MOST_DISAGREEMENTS: usize = 8;
/// A purpose for [`random`], with room for a counter.
const LEARNING: u64 = 1 << 63;

/// Terms with integer coefficients. Missing exponents, at the end, are zero.
pub type Equation = Vec<(Vec<u16>, Integer)>;

#[derive(Clone)]
pub struct Equations {
    pub variables: usize,
    pub list: Vec<Equation>,
}

impl Equations {
    /// Scaled to coprime integers, so that no prime divides a denominator or kills an equation.
    pub fn of_system(system: &System) -> Self {
        let list = system.polynomials.iter().map(|polynomial| {
            let coefficients = || polynomial.terms.iter().map(|term| &term.coefficient);
            let multiple = coefficients().fold(Integer::from(1), |lcm, c| lcm.lcm(c.denom()));
            let content = coefficients().fold(Integer::new(), |gcd, c| gcd.gcd(c.numer()));
            let scaled = coefficients()
                .map(|c| (multiple.clone() / c.denom() * c.numer()).div_exact(&content));
            polynomial.terms.iter().map(|term| term.exponents.clone()).zip(scaled).collect()
        });
        Self { variables: system.variables.len(), list: list.collect() }
    }

    /// With a new last variable t, and the equation t + Σ c_i x_i = 0.
    pub fn with_form(&self, form: &[i64]) -> Self {
        let terms = form.iter().chain(&[1]).enumerate().filter(|(_, c)| **c != 0);
        let equation = terms.map(|(i, &c)| (power(i, 1), Integer::from(c))).collect();
        Self {
            variables: self.variables + 1,
            list: self.list.iter().cloned().chain([equation]).collect(),
        }
    }

    /// With a trace if it is to be `replayed`.
    pub fn groebner(&self, prime: u64, replayed: bool, seed: u64) -> Result<Groebner, JobError> {
        let purpose = if replayed { Purpose::Trace } else { Purpose::Basis };
        Ok(self.f4(prime, purpose, seed)?.expect("only a witness disagrees"))
    }

    /// Modulo a random prime, which differs with each `attempt`. An unlucky prime replays
    /// consistently, so an independent one must agree.
    pub fn agreed_groebner(&self, seed: u64, attempt: u32) -> Result<Groebner, JobError> {
        let mut random = random(seed, LEARNING + u64::from(attempt));
        for _ in 0..MOST_DISAGREEMENTS {
            let [first, second] =
                [(); 2].map(|()| random_prime(Kernel::current().learning_bits(), &mut random));
            let witness = Box::new(Field::single(Kernel::current(), second));
            if let Some(groebner) = self.f4(first, Purpose::WitnessedTrace(witness), seed)?
                && first != second
            {
                return Ok(groebner);
            }
            tracing::info!(first, second, "two primes disagree on the leading ideal");
        }
        Err(JobError::Failed("no two primes agree on the leading ideal".into()))
    }

    fn f4(&self, prime: u64, purpose: Purpose, seed: u64) -> Result<Option<Groebner>, JobError> {
        let mut monomials = Monomials::new(self.variables);
        let mut generator =
            |f: &Equation| f.iter().map(|(e, c)| (monomials.of_exponents(e), c.clone())).collect();
        let generators = self.list.iter().map(&mut generator).collect();
        Groebner::learn(
            Field::single(Kernel::current(), prime),
            purpose,
            monomials,
            generators,
            &mut random(seed, prime),
        )
    }
}

/// The exponents of a power of one variable.
pub fn power(variable: usize, exponent: u16) -> Vec<u16> {
    (0..=variable).map(|i| if i == variable { exponent } else { 0 }).collect()
}

/// The minimal generators of the leading ideal, in an order that depends on nothing else.
fn leading_ideal(groebner: &Groebner) -> Vec<Vec<u16>> {
    let mut leads: Vec<_> =
        groebner.basis.leads().map(|lead| groebner.monomials.exponents(lead)).collect();
    leads.sort_unstable();
    leads
}

pub fn is_finite(groebner: &Groebner) -> bool {
    let leads = leading_ideal(groebner);
    let is_power_of = |lead: &[u16], i| lead.iter().enumerate().all(|(j, &e)| j == i || e == 0);
    (0..groebner.monomials.variables()).all(|i| leads.iter().any(|lead| is_power_of(lead, i)))
}

pub fn hilbert_series(groebner: &Groebner) -> HilbertSeries {
    HilbertSeries::new(leading_ideal(groebner), groebner.monomials.variables())
}

/// How a replay of the trace goes on to a [`Tableau`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recipe {
    pub normal_forms: Step,
    pub chain_lengths: Vec<u32>,
    /// If the change of order is made on the invariants.
    pub grading: Option<Grading>,
}

/// A quotient ring of finite, positive dimension.
pub struct QuotientRing {
    groebner: Groebner,
    staircase: Vec<Monomial>,
}

impl QuotientRing {
    /// The ideal must be proper.
    pub fn new(mut groebner: Groebner) -> Result<Self, JobError> {
        let staircase = staircase(&mut groebner).ok_or_else(|| {
            let degree = hilbert_series(&groebner).degree();
            JobError::Refused(format!(
                "the system has degree {degree}, above the limit of {MAX_IDEAL_DEGREE}"
            ))
        })?;
        Ok(Self { groebner, staircase })
    }

    pub fn degree(&self) -> usize {
        self.staircase.len()
    }

    pub fn field(&self) -> &Field {
        &self.groebner.field
    }

    /// Its Gröbner basis, with plain residues for coefficients.
    pub fn equations(&self) -> Equations {
        let exponents = |(monomial, c): (Monomial, u64)| {
            (self.groebner.monomials.exponents(monomial), c.into())
        };
        let list = self.groebner.polynomials().map(|f| f.into_iter().map(exponents).collect());
        Equations { variables: self.groebner.monomials.variables(), list: list.collect() }
    }

    pub fn take_trace(&mut self) -> Trace {
        std::mem::take(&mut self.groebner.trace)
    }

    /// Multiplication by a variable, and its basis. The elements are 1, the first `coordinates`
    /// variables and, if asked for, their squares.
    pub fn tableau(
        &mut self,
        variable: usize,
        coordinates: usize,
        squares: bool,
    ) -> Result<Multiplication, JobError> {
        let monomials = &mut self.groebner.monomials;
        let Chains { monomials: basis, lengths, successors: mut targets } =
            Chains::new(monomials, &self.staircase, variable);
        targets.push(Monomial::ONE);
        for exponent in 1..=1 + u16::from(squares) {
            targets.extend((0..coordinates).map(|i| monomials.of_exponents(&power(i, exponent))));
        }
        if targets.len() * basis.len() > MAX_ENTRIES {
            let size = format!("{} by {}", targets.len(), basis.len());
            return Err(JobError::Refused(format!(
                "a {size} multiplication matrix is above the limit of 2^31 entries"
            )));
        }
        let (matrix, normal_forms) = self.groebner.normal_forms(&targets, &basis)?;
        let tableau = Tableau::new(matrix, &lengths);
        Ok(Multiplication {
            tableau,
            basis,
            recipe: Recipe { normal_forms, chain_lengths: lengths, grading: None },
        })
    }

    /// The grades of a tableau that follows `coordinates` variables and no squares.
    pub fn grading(&self, of: &Multiplication, coordinates: usize, scaling: &Scaling) -> Grading {
        let mut start = 0;
        let chains = of.recipe.chain_lengths.iter().map(|&length| {
            let first = of.basis[start];
            start += length as usize;
            scaling.grade(&self.groebner.monomials.exponents(first))
        });
        let elements = [0].into_iter().chain(scaling.weights[..coordinates].iter().copied());
        Grading { order: scaling.order, grades: chains.chain(elements).collect() }
    }

    /// The polynomial with these plain coefficients on the monomials of `basis`.
    pub fn equation(&self, basis: &[Monomial], coefficients: &[u64]) -> Equation {
        let terms = basis.iter().zip(coefficients).filter(|(_, c)| **c != 0);
        terms
            .map(|(&monomial, &c)| (self.groebner.monomials.exponents(monomial), c.into()))
            .collect()
    }
}

pub struct Multiplication {
    pub tableau: Tableau<u64>,
    pub basis: Vec<Monomial>,
    pub recipe: Recipe,
}
