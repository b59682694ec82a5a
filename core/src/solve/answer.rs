//! What solving a system gives.

use rug::Integer;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Answer {
    Empty,
    Finite(Points),
    Infinite { dimension: usize, degree: Integer },
    Unseparated(Unseparated),
}

/// Finitely many solutions, over a field too small for a separating form to be found in it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unseparated {
    pub degree: usize,
    /// Distinct, over the algebraic closure.
    pub solution_count: usize,
    /// The solutions with all coordinates in the field, ascending.
    pub field_points: Vec<Vec<u64>>,
}

/// Finitely many solutions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Points {
    /// The degree of the ideal: the number of solutions, counted with multiplicity.
    pub degree: usize,
    pub parametrization: Parametrization,
    /// By ascending multiplicity. Their product is w.
    pub factors: Vec<Factor>,
}

/// The part of w whose roots give solutions of one multiplicity.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Factor {
    pub multiplicity: usize,
    /// Normalized as w is, and not constant.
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
///
/// Coefficients ascend by degree. Over a prime field they lie in `0..p`, w is monic and each scale
/// is 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Parametrization {
    pub parameter: Parameter,
    /// w: square-free and primitive, with a positive leading coefficient.
    pub eliminant: Vec<Integer>,
    /// One for each variable that is not the parameter, in the input's order.
    pub coordinates: Vec<Coordinate>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coordinate {
    /// v_i: of lower degree than w, without leading zeros, so empty if it is zero.
    pub numerator: Vec<Integer>,
    /// Positive, and coprime to the content of the numerator.
    pub scale: Integer,
}
