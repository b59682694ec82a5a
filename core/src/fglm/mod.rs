//! Change of order, for ideals with finitely many solutions.
//!
//! Normal forms over the grevlex staircase go in. What comes out is the minimal polynomial of a
//! variable t, with other elements as polynomials in t, or else the basis for another order.
//!
//! Multiplying by t shifts most of the staircase within itself, along chains. A [`Tableau`] keeps
//! only the other rows of that matrix. It is also the polynomial matrix of §3.1.2 of Berthomieu's
//! thesis, *Contributions to polynomial system solving*, which has a row for each chain and
//! presents the quotient ring as a K\[t\]-module.
//!
//! Read `tableau.rs` first, and then `hermite.rs`, in which every [`Method`] ends. `krylov.rs` and
//! `graded.rs` shrink the tableau beforehand, and `shape.rs` and `numerators.rs` read the result.
//! Outside shape position, `algebra.rs` has classical FGLM and `adaptive.rs` has Lattice Adaptive
//! Scalar-FGLM. Both work on the pieces into which `abelian.rs` splits the quotient ring.

mod abelian;
mod adaptive;
mod algebra;
mod checkpoint;
mod colon;
mod enumeration;
mod generator;
mod graded;
mod hermite;
mod krylov;
mod numerators;
mod shape;
mod staircase;
mod tableau;
#[cfg(test)]
mod tests;

pub use abelian::GDegrees;
pub use algebra::{Algebra, ProductTable};
pub use colon::{Colon, colon_shape};
pub use enumeration::{Link, TargetStaircase};
pub use graded::Grading;
pub use numerators::numerators;
pub use staircase::{Chains, MAX_IDEAL_DEGREE, staircase, staircase_up_to};
pub use tableau::Tableau;

use serde::{Deserialize, Serialize};

/// The most entries in the dense rows of a multiplication matrix: a replay needs 32 bytes for each.
pub const MAX_ENTRIES: usize = 1 << 31;

/// How the minimal polynomial of t is found. The costs are for k chains and an ideal of degree D.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    /// The Hermite form, by exchanges of basis vectors: at most k·D² products, and no random
    /// choice.
    Hermite,
    /// Sparse-FGLM on a block-Krylov sequence: about 1.25·k·D² products.
    Krylov,
    /// The Hermite form, on the invariants of a scaling of order d if the system has one: about
    /// d² times fewer products.
    #[default]
    Symmetric,
}
