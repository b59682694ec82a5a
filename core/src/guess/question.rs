//! Which relations are sought, and how.

use super::{MAX_INDICES, Point};
use crate::monomial::Order;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

pub const MAX_COEFFICIENT_DEGREE: u32 = 1000;
const MAX_GENERATORS: usize = 32;
const MAX_GENERATOR_ENTRY: i32 = 1000;

/// Each confirming term is worth log p bits, and a relation needs this many.
const CONFIRMING_BITS: f64 = 12.0;
/// One coincidence among small integers is common, whatever the field.
const LEAST_CONFIRMATIONS: u32 = 2;

/// The method that proposes relations. `docs/guessing.md` compares them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Algorithm {
    BerlekampMassey,
    Sakata,
    ScalarFglm,
    Adaptive,
    Polynomial,
    Randomized,
    MatrixSakata,
    LinearAlgebra,
    Closing,
    AdaptiveSakata,
    AdaptivePolynomial,
    Multiblock,
}

impl Algorithm {
    /// The names that users give, in the order of the variants.
    pub const NAMES: [(&str, Self); 12] = [
        ("bm", Self::BerlekampMassey),
        ("bms", Self::Sakata),
        ("scalar-fglm", Self::ScalarFglm),
        ("adaptive", Self::Adaptive),
        ("polynomial", Self::Polynomial),
        ("randomized-bm", Self::Randomized),
        ("matrix-bms", Self::MatrixSakata),
        ("linear-algebra", Self::LinearAlgebra),
        ("closing-scalar-fglm", Self::Closing),
        ("adaptive-bms", Self::AdaptiveSakata),
        ("adaptive-polynomial", Self::AdaptivePolynomial),
        ("multiblock-hankel", Self::Multiblock),
    ];

    /// Whether the algorithm works directly with cones, lattices, polynomial coefficients and any
    /// monomial order.
    pub(super) fn is_general(self) -> bool {
        matches!(self, Self::ScalarFglm | Self::Adaptive | Self::AdaptivePolynomial)
    }
}

impl Display for Algorithm {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}

impl FromStr for Algorithm {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let named = Self::NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        let names = || Self::NAMES.map(|(name, _)| name).join(", ");
        named.map(|named| named.1).ok_or_else(|| format!("the algorithms are {}", names()))
    }
}

/// The kind of relations to look for, and the evidence that they need.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Question {
    /// `None` leaves the choice to [`Self::algorithm`].
    pub algorithm: Option<Algorithm>,
    pub order: Order,
    /// The greatest total degree of a coefficient in the indices, or [`Self::ANY_DEGREE`].
    pub degree: u32,
    /// The generators of the shifts that relations may use. An empty list allows every shift.
    pub cone: Vec<Vec<i32>>,
    /// The generators of a lattice, one coset of which holds all the shifts of a relation. If there
    /// are none, the shifts are not restricted.
    pub lattice: Vec<Vec<i32>>,
    /// Whether to add the consequences that a Gröbner basis of the relations shows.
    pub hybrid: bool,
    /// How many terms must confirm a relation; `None` leaves it to [`Self::confirmations`].
    pub confirmations: Option<u32>,
}

impl Question {
    /// The degree that leaves it to the search.
    pub const ANY_DEGREE: u32 = u32::MAX;

    /// The algorithm that was asked for, or the default for a table with this many indices.
    pub fn algorithm(&self, indices: usize) -> Algorithm {
        self.algorithm.unwrap_or(match indices == 1 && self.is_plain() {
            true => Algorithm::BerlekampMassey,
            false => Algorithm::ScalarFglm,
        })
    }

    /// The number of confirmations that was asked for, or the default for this characteristic.
    pub fn confirmations(&self, characteristic: u64) -> u32 {
        let by_chance = match characteristic {
            0 => 0,
            p => (CONFIRMING_BITS / (p as f64).log2()).ceil() as u32,
        };
        self.confirmations.unwrap_or(by_chance.max(LEAST_CONFIRMATIONS))
    }

    /// Whether the relations are ordinary polynomials in the unit shifts, as they are with constant
    /// coefficients and no cone.
    pub(super) fn is_commutative(&self) -> bool {
        self.degree == 0 && self.cone.is_empty()
    }

    fn is_plain(&self) -> bool {
        self.is_commutative() && self.lattice.is_empty()
    }

    /// Says why the question does not suit a table with this many indices, if it does not.
    pub fn check(&self, indices: usize) -> Result<(), String> {
        if !(1..=MAX_INDICES).contains(&indices) {
            return Err(format!("a table has from 1 to {MAX_INDICES} indices"));
        }
        self.order.check(indices)?;
        check_cone(&self.cone, indices)?;
        check_generators("lattice", &self.lattice, indices)?;
        let algorithm = self.algorithm(indices);
        if self.degree > MAX_COEFFICIENT_DEGREE && self.degree != Self::ANY_DEGREE {
            Err(format!("the degree of coefficients is at most {MAX_COEFFICIENT_DEGREE}"))
        } else if algorithm == Algorithm::BerlekampMassey && indices > 1 {
            Err(format!("bm is for sequences, and this table has {indices} indices; try bms"))
        } else if !algorithm.is_general() && !self.is_plain() {
            Err(format!(
                "{algorithm} takes no degree, cone or lattice; scalar-fglm and adaptive do"
            ))
        } else if self.hybrid && self.order != Order::Grevlex && !self.is_commutative() {
            Err("with a degree or a cone, the hybrid method works in grevlex only".into())
        } else {
            Ok(())
        }
    }
}

/// The steps from a term to its neighbours: the cone's generators, or else the unit vectors.
pub(super) fn generators(cone: &[Vec<i32>], indices: usize) -> Vec<Point> {
    match cone {
        [] => (0..indices).map(Point::unit).collect(),
        _ => cone.iter().map(|generator| Point::of(generator)).collect(),
    }
}

pub(super) fn check_cone(cone: &[Vec<i32>], indices: usize) -> Result<(), String> {
    match cone.iter().flatten().any(|&entry| entry < 0) {
        true => Err("the generators of a cone have no negative entries".into()),
        false => check_generators("cone", cone, indices),
    }
}

fn check_generators(name: &str, generators: &[Vec<i32>], indices: usize) -> Result<(), String> {
    let entries = -MAX_GENERATOR_ENTRY..=MAX_GENERATOR_ENTRY;
    if let Some(odd) = generators.iter().find(|generator| generator.len() != indices) {
        let length = odd.len();
        Err(format!(
            "a generator of the {name} has {length} entries, and a term has {indices} indices"
        ))
    } else if generators.iter().any(|generator| generator.iter().all(|&entry| entry == 0)) {
        Err(format!("a generator of the {name} is zero"))
    } else if generators.len() > MAX_GENERATORS
        || !generators.iter().flatten().all(|x| entries.contains(x))
    {
        Err(format!(
            "a {name} has at most {MAX_GENERATORS} generators, with entries up to {MAX_GENERATOR_ENTRY}"
        ))
    } else {
        Ok(())
    }
}

/// Reads vectors such as `(1,1),(2,0)`, `[[1,1],[2,0]]`, `1,1;2,0` or `1,1 2,0`.
pub fn read_vectors(text: &str) -> Result<Vec<Vec<i32>>, String> {
    let is_end = |c: char| "()[]{};:/".contains(c);
    let tight = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let spaces_end = !tight.contains(is_end) && tight.contains(',');
    let vector = |piece: &str| {
        let entries = piece.split([',', ' ']).filter(|entry| !entry.is_empty());
        entries.map(|entry| entry.parse().ok()).collect::<Option<Vec<i32>>>()
    };
    let pieces = tight.split(|c| is_end(c) || spaces_end && c == ' ');
    let vectors = pieces.map(vector).filter(|vector| vector.as_ref().is_none_or(|v| !v.is_empty()));
    let vectors: Option<Vec<_>> = vectors.collect();
    vectors
        .filter(|all| !all.is_empty())
        .ok_or("expected vectors of integers, such as 1,1;2,0".into())
}
