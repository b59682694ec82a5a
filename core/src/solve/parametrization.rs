//! The rational parametrization of finitely many solutions, and its invariants.
//!
//! The solver builds these types with their invariants. Whatever reads them from a file, or proves
//! something about them, calls [`Points::check_invariants`] first.
//!
//! A polynomial is the list of its coefficients from the constant one up, without leading zeros.
//! Over a prime field the coefficients lie in `0..p`. A polynomial is *normalized* if it is monic
//! over a prime field, or primitive with a positive leading coefficient over Q.

use crate::fglm::MAX_IDEAL_DEGREE;
use crate::system::System;
use rug::Integer;
use serde::{Deserialize, Serialize};

/// Finitely many solutions, with their multiplicities.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Points {
    /// The degree of the ideal: the number of solutions, counted with multiplicity.
    pub degree: usize,
    pub parametrization: Parametrization,
    /// The factors of w, by ascending multiplicity. Their product is w.
    pub factors: Vec<Factor>,
}

/// The part of w whose roots give solutions of one multiplicity.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Factor {
    pub multiplicity: usize,
    /// The factor is normalized and not constant.
    pub polynomial: Vec<Integer>,
}

/// The quantity t that takes a different value at each solution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Parameter {
    /// t is the last variable.
    LastVariable,
    /// t = -(Σ c_i x_i), with a c_i for each variable.
    Form(Vec<i64>),
}

/// The solutions are x_i = -v_i(t) / (scale_i · w'(t)) at the roots t of w.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Parametrization {
    pub parameter: Parameter,
    /// The polynomial w, which is normalized, square-free and not constant.
    pub eliminant: Vec<Integer>,
    /// Each variable that is not the parameter has a coordinate, in the input's order.
    pub coordinates: Vec<Coordinate>,
}

/// The value of one variable, as a function of the parameter.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coordinate {
    /// The polynomial v_i, which has a lower degree than w. It is empty if it is zero.
    pub numerator: Vec<Integer>,
    /// The scale is positive and coprime to the content of v_i. Over a prime field it is 1.
    pub scale: Integer,
}

/// The invariant that a value of [`Points`] breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    #[error("the parametrization does not have one entry for each variable")]
    VariableCount,
    #[error("the eliminant is not normalized")]
    Eliminant,
    #[error("a coordinate of the parametrization is not normalized")]
    Coordinate,
    #[error("a factor of the eliminant is constant")]
    ConstantFactor,
    #[error("a factor of the eliminant is not normalized")]
    Factor,
    #[error("the multiplicities of the factors do not ascend from 1")]
    MultiplicityOrder,
    #[error("the degrees of the factors do not sum to the eliminant's")]
    FactorDegrees,
    #[error("the multiplicities do not sum to the degree")]
    Degree,
    #[error("the product of the factors is not the eliminant")]
    Product,
}

impl Points {
    /// Checks every invariant that needs no polynomial arithmetic. The other two, that w is
    /// square-free and is the product of the factors, are checked by [`super::substitution`].
    pub fn check_invariants(&self, system: &System) -> Result<(), Malformed> {
        let p = system.characteristic;
        let (mut distinct, mut total, mut previous) = (0, 0usize, 0);
        for &Factor { multiplicity, ref polynomial } in &self.factors {
            require(polynomial.len() > 1, Malformed::ConstantFactor)?;
            require(multiplicity > previous, Malformed::MultiplicityOrder)?;
            require(multiplicity <= MAX_IDEAL_DEGREE, Malformed::Degree)?;
            let roots = polynomial.len() - 1;
            total = total.saturating_add(roots.saturating_mul(multiplicity));
            (distinct, previous) = (distinct + roots, multiplicity);
        }
        require(distinct == self.parametrization.solution_count(), Malformed::FactorDegrees)?;
        require(total == self.degree, Malformed::Degree)?;
        self.parametrization.check_invariants(system)?;
        require(self.factors.iter().all(|f| is_normalized(&f.polynomial, p)), Malformed::Factor)
    }
}

impl Parametrization {
    /// The number of distinct solutions, which is the degree of w.
    pub fn solution_count(&self) -> usize {
        self.eliminant.len().saturating_sub(1)
    }

    /// The derivative w', in characteristic `p`.
    pub fn denominator(&self, p: u64) -> Vec<Integer> {
        in_field(self.eliminant.iter().enumerate().skip(1).map(|(k, c)| Integer::from(c * k)), p)
    }

    /// The coefficients a_i of t = Σ a_i x_i, whichever kind of parameter t is.
    pub fn form(&self) -> Vec<Integer> {
        let last = self.coordinates.len();
        match &self.parameter {
            Parameter::Form(form) => form.iter().map(|&c| -Integer::from(c)).collect(),
            Parameter::LastVariable => (0..=last).map(|i| Integer::from(i == last)).collect(),
        }
    }

    /// The coordinate that `coordinates` leaves out if the last variable is the parameter.
    pub fn parameter_coordinate(&self, p: u64) -> Option<Coordinate> {
        // Modulo w, the numerator -t·w' equals deg(w)·w - t·w'.
        let v = self.eliminant.iter().rev().enumerate().rev().map(|(k, c)| Integer::from(c * k));
        (self.parameter == Parameter::LastVariable)
            .then(|| Coordinate { numerator: in_field(v, p), scale: 1.into() })
    }

    /// Rewrites the form t = x_n as [`Parameter::LastVariable`], as the solver would have given it.
    pub fn simplify_parameter(&mut self) {
        if let Parameter::Form(form) = &self.parameter
            && let [others @ .., -1] = &form[..]
            && others.iter().all(|&c| c == 0)
        {
            self.parameter = Parameter::LastVariable;
            self.coordinates.pop();
        }
    }

    /// Whether each of this many variables has a value, and a coefficient in the form.
    pub(super) fn has_variables(&self, count: usize) -> bool {
        match &self.parameter {
            Parameter::LastVariable => self.coordinates.len() + 1 == count,
            Parameter::Form(form) => self.coordinates.len() == count && form.len() == count,
        }
    }

    fn check_invariants(&self, system: &System) -> Result<(), Malformed> {
        let (p, w) = (system.characteristic, &self.eliminant);
        require(self.has_variables(system.variables.len()), Malformed::VariableCount)?;
        require(w.len() > 1 && is_normalized(w, p), Malformed::Eliminant)?;
        let is_reduced = |Coordinate { numerator, scale }: &Coordinate| {
            numerator.len() < w.len()
                && is_in_field(numerator, p)
                && is_normalizer(scale, numerator, p)
        };
        require(self.coordinates.iter().all(is_reduced), Malformed::Coordinate)
    }
}

impl Coordinate {
    /// The polynomial -v_i, in characteristic `p`.
    pub fn negated_numerator(&self, p: u64) -> Vec<Integer> {
        in_field(self.numerator.iter().map(|c| Integer::from(-c)), p)
    }
}

fn require(holds: bool, otherwise: Malformed) -> Result<(), Malformed> {
    if holds { Ok(()) } else { Err(otherwise) }
}

fn is_normalized(f: &[Integer], p: u64) -> bool {
    is_in_field(f, p) && f.last().is_some_and(|leading| is_normalizer(leading, f, p))
}

/// Whether `number` is 1 over a prime field, or positive and coprime to the content of `f` over Q.
fn is_normalizer(number: &Integer, f: &[Integer], p: u64) -> bool {
    let mut common = number.clone();
    let removes_last_factor = |c: &Integer| {
        common.gcd_mut(c);
        common == 1
    };
    *number == 1 || p == 0 && number.is_positive() && f.iter().any(removes_last_factor)
}

fn is_in_field(f: &[Integer], p: u64) -> bool {
    !f.last().is_some_and(Integer::is_zero) && (p == 0 || f.iter().all(|c| *c >= 0 && *c < p))
}

/// Reduces the coefficients in characteristic `p`, and drops leading zeros.
fn in_field(coefficients: impl Iterator<Item = Integer>, p: u64) -> Vec<Integer> {
    let p = Integer::from(p);
    let mut f: Vec<Integer> = coefficients.map(|c| if p == 0 { c } else { c.modulo(&p) }).collect();
    f.truncate(f.iter().rposition(|c| !c.is_zero()).map_or(0, |degree| degree + 1));
    f
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::certify::tests::solved;

    #[test]
    fn each_invariant_is_checked() {
        type Change = fn(&mut Points);
        let changes: [(Change, Malformed); 9] = [
            (|it| it.parametrization.coordinates.clear(), Malformed::VariableCount),
            (|it| it.parametrization.eliminant[3] *= -1, Malformed::Eliminant),
            (|it| it.parametrization.coordinates[0].scale *= 0, Malformed::Coordinate),
            (|it| it.factors[0].polynomial.truncate(1), Malformed::ConstantFactor),
            (|it| it.factors[0].polynomial.iter_mut().for_each(|c| *c *= 2), Malformed::Factor),
            (|it| it.factors.reverse(), Malformed::MultiplicityOrder),
            (|it| it.factors.truncate(1), Malformed::FactorDegrees),
            (|it| it.factors[1].multiplicity = usize::MAX, Malformed::Degree),
            (|it| it.degree += 1, Malformed::Degree),
        ];
        for p in [0, 101] {
            let (system, right) = solved(&format!("x,y\n{p}\nx-y^2, (y^2-2)*(3*y-1)^2"));
            assert_eq!(right.check_invariants(&system), Ok(()));
            for (change, expected) in changes {
                let mut wrong = right.clone();
                change(&mut wrong);
                assert_eq!(wrong.check_invariants(&system), Err(expected), "modulo {p}");
            }
        }
    }
}
