//! What solving a system gives.

use super::parametrization::Points;
use rug::Integer;
use serde::{Deserialize, Serialize, Serializer};

/// The solutions of a system over the algebraic closure of its field.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(from = "Stored<Points, Unseparated>")]
pub enum Answer {
    Empty,
    Finite(Points),
    /// The variables of `free` ascend, and no polynomial in them alone vanishes on all solutions.
    /// The first release did not store them.
    Infinite {
        dimension: usize,
        degree: Integer,
        free: Vec<usize>,
    },
    Unseparated(Unseparated),
}

/// An [`Answer`] as it is encoded. Variants are known by their numbers, so new ones go last.
#[derive(Serialize, Deserialize)]
enum Stored<P, U> {
    Empty,
    Finite(P),
    Infinite { dimension: usize, degree: Integer },
    Unseparated(U),
    WithFreeVariables { dimension: usize, degree: Integer, free: Vec<usize> },
}

impl From<Stored<Points, Unseparated>> for Answer {
    fn from(stored: Stored<Points, Unseparated>) -> Self {
        match stored {
            Stored::Empty => Self::Empty,
            Stored::Finite(points) => Self::Finite(points),
            Stored::Infinite { dimension, degree } => {
                Self::Infinite { dimension, degree, free: Vec::new() }
            }
            Stored::Unseparated(all) => Self::Unseparated(all),
            Stored::WithFreeVariables { dimension, degree, free } => {
                Self::Infinite { dimension, degree, free }
            }
        }
    }
}

impl Serialize for Answer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = match self {
            Self::Empty => Stored::Empty,
            Self::Finite(points) => Stored::Finite(points),
            Self::Infinite { dimension, degree, free } => Stored::WithFreeVariables {
                dimension: *dimension,
                degree: degree.clone(),
                free: free.clone(),
            },
            Self::Unseparated(all) => Stored::Unseparated(all),
        };
        stored.serialize(serializer)
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn infinitely_many_solutions_decode_with_and_without_free_variables() {
        let infinite = |free| Answer::Infinite { dimension: 1, degree: 3.into(), free };
        let of_first_release = postcard::to_stdvec(&(2u8, 1usize, Integer::from(3))).unwrap();
        assert_eq!(postcard::from_bytes(&of_first_release), Ok(infinite(Vec::new())));
        let stored = postcard::to_stdvec(&infinite(vec![4])).unwrap();
        assert_eq!(postcard::from_bytes(&stored), Ok(infinite(vec![4])));
    }
}
