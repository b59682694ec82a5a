//! What solving a system gives.

use super::parametrization::Points;
use rug::Integer;
use serde::{Deserialize, Serialize};

/// The solutions of a system over the algebraic closure of its field.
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
    /// The degree of the ideal: the number of solutions, counted with multiplicity.
    pub degree: usize,
    /// The number of distinct solutions over the algebraic closure.
    pub solution_count: usize,
    /// The solutions with all coordinates in the field, in ascending order.
    pub field_points: Vec<Vec<u64>>,
}
