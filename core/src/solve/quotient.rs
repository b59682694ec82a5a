//! The quotient ring of a system, modulo one prime.

use super::scaling::Scaling;
use crate::f4::Groebner;
use crate::fglm::{Chains, Grading, MAX_ENTRIES, MAX_IDEAL_DEGREE, Tableau, staircase};
use crate::ideal::{Equation, Equations, power};
use crate::job::JobError;
use crate::kernel::Field;
use crate::monomial::{HilbertSeries, Monomial};
use crate::trace::{Step, Trace};
use serde::{Deserialize, Serialize};

pub fn hilbert_series(groebner: &Groebner) -> HilbertSeries {
    HilbertSeries::new(groebner.leading_ideal(), groebner.monomials.variables())
}

/// The part of a plan that leads from the replayed basis to a [`Tableau`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChangeOfOrder {
    pub normal_forms: Step,
    /// If the normal forms are those of Sparse-FGLM-colon, the lengths of its chains.
    pub colon: Option<Vec<u32>>,
    pub chain_lengths: Vec<u32>,
    /// The grading, if the change of order is made on the invariants of a scaling.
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

    /// The Gröbner basis of the ideal, with plain residues for coefficients.
    pub fn equations(&self) -> Equations {
        let exponents = |(monomial, c): (Monomial, u64)| {
            (self.groebner.monomials.exponents(monomial), c.into())
        };
        let list = self.groebner.polynomials().map(|f| f.into_iter().map(exponents).collect());
        Equations::new(self.groebner.monomials.variables(), list.collect())
    }

    pub fn take_trace(&mut self) -> Trace {
        std::mem::take(&mut self.groebner.trace)
    }

    /// The tableau of the multiplication by a variable. Its elements are 1, the first `coordinates`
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
            change_of_order: ChangeOfOrder {
                normal_forms,
                colon: None,
                chain_lengths: lengths,
                grading: None,
            },
        })
    }

    /// The grades of a tableau that follows `coordinates` variables and no squares.
    pub fn grading(&self, of: &Multiplication, coordinates: usize, scaling: &Scaling) -> Grading {
        let mut start = 0;
        let chains = of.change_of_order.chain_lengths.iter().map(|&length| {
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

/// The multiplication by a variable, with the monomials of its columns and the way to replay it.
pub struct Multiplication {
    pub tableau: Tableau<u64>,
    pub basis: Vec<Monomial>,
    pub change_of_order: ChangeOfOrder,
}
