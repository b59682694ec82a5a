//! The parametrization of an answer, with its integers in base ten.

use crate::format::decimals;
use polyfleet_core::solve::{self, Points};
use polyfleet_core::system::System;

/// An exact description of finitely many solutions. Each root t of the eliminant w gives one:
///
/// ```text
/// x_i = -numerator_i(t) / (scale_i · w'(t))
/// ```
///
/// A polynomial is the list of its integer coefficients from the constant one up, and zero is the
/// empty list. Over a prime field the coefficients lie in `0..p`.
///
/// ```
/// use polyfleet::Options;
///
/// let answer = polyfleet::solve(&"x, y \n 0 \n x*y = 1, y^2 = 2".parse()?, &Options::new())?;
/// let exact = answer.parametrization().expect("the solutions are finitely many");
/// assert_eq!(exact.form(), ["0", "1"]); // t = y
/// assert_eq!(exact.eliminant(), ["-2", "0", "1"]); // w = t^2 - 2
/// assert_eq!(exact.coordinates()[0].numerator(), ["-2"]); // x = 2 / (2*t)
/// # Ok::<(), polyfleet::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parametrization {
    variables: Vec<String>,
    form: Vec<String>,
    eliminant: Vec<String>,
    denominator: Vec<String>,
    coordinates: Vec<Coordinate>,
    factors: Vec<Factor>,
}

impl Parametrization {
    /// The variables x_i. They are the system's unknowns, unless it has radicals or angles. Then they
    /// are those that the system displays, and the points lie on every branch of the radicals.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The coefficients a_i of the linear form t = Σ a_i x_i, which separates the solutions.
    pub fn form(&self) -> &[String] {
        &self.form
    }

    /// The square-free polynomial w. It is primitive over the rationals, and monic over a prime
    /// field.
    pub fn eliminant(&self) -> &[String] {
        &self.eliminant
    }

    /// The derivative w'.
    pub fn denominator(&self) -> &[String] {
        &self.denominator
    }

    /// A coordinate for each variable, in the order of the variables.
    pub fn coordinates(&self) -> &[Coordinate] {
        &self.coordinates
    }

    /// The part of w for each multiplicity, by ascending multiplicity. Their product is w.
    pub fn factors(&self) -> &[Factor] {
        &self.factors
    }

    pub(super) fn new(Points { parametrization, factors, .. }: &Points, system: &System) -> Self {
        let p = system.characteristic;
        let coordinate = |solve::Coordinate { numerator, scale }: &solve::Coordinate| Coordinate {
            numerator: decimals(numerator),
            scale: scale.to_string(),
        };
        let factor = |solve::Factor { multiplicity, polynomial }: &solve::Factor| Factor {
            multiplicity: *multiplicity,
            polynomial: decimals(polynomial),
        };
        let last = parametrization.parameter_coordinate(p);
        Self {
            variables: system.variables.clone(),
            form: decimals(&parametrization.form()),
            eliminant: decimals(&parametrization.eliminant),
            denominator: decimals(&parametrization.denominator(p)),
            coordinates: parametrization.coordinates.iter().chain(&last).map(coordinate).collect(),
            factors: factors.iter().map(factor).collect(),
        }
    }
}

/// The value of one variable in a [`Parametrization`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coordinate {
    numerator: Vec<String>,
    scale: String,
}

impl Coordinate {
    /// The numerator, which has a lower degree than the eliminant.
    pub fn numerator(&self) -> &[String] {
        &self.numerator
    }

    /// The positive integer that multiplies the denominator. Over a prime field it is 1.
    pub fn scale(&self) -> &str {
        &self.scale
    }
}

/// The part of the eliminant whose roots give the solutions of one multiplicity.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Factor {
    multiplicity: usize,
    polynomial: Vec<String>,
}

impl Factor {
    /// The multiplicity of each of those solutions.
    pub fn multiplicity(&self) -> usize {
        self.multiplicity
    }

    /// The factor itself, which need not be irreducible.
    pub fn polynomial(&self) -> &[String] {
        &self.polynomial
    }
}
