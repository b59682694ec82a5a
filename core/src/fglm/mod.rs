//! Change of order: from the multiplication by a variable t to polynomials in t.
//!
//! Multiplying by t shifts most of the staircase within itself, along chains. A [`Tableau`] keeps
//! only the other rows of that matrix. It is also the polynomial matrix of thesis §3.1.2: a row
//! for each chain, that presents the quotient ring as a K\[t\]-module.

mod adaptive;
mod algebra;
mod colon;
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
mod walk;

pub use algebra::{Algebra, Products};
pub use colon::{Colon, colon_shape};
pub use graded::Grading;
pub use numerators::numerators;
pub use staircase::{Chains, MAX_IDEAL_DEGREE, staircase, staircase_up_to};
pub use tableau::Tableau;
pub use walk::{Link, Walk};

use serde::{Deserialize, Serialize};

/// The most entries in the dense rows of a multiplication matrix: a replay needs 32 bytes for each.
pub const MAX_ENTRIES: usize = 1 << 31;

/// How the minimal polynomial of t is reached. With k chains in degree D:
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    /// Column operations towards the Hermite form: at most k·D² products, and no random choice.
    Hermite,
    /// Sparse-FGLM on a block-Krylov sequence: about 1.25·k·D² products.
    Krylov,
    /// The Hermite form, on the invariants of a scaling of order d if the system has one: about
    /// d² times fewer products.
    #[default]
    Symmetric,
}
