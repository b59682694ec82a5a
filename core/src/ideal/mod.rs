//! Ideals modulo one prime: from equations, through saturations and colons, to a basis in any
//! order.
//!
//! A system and its [`Exclusion`]s go in, and a Gröbner basis with its trace comes out. Each
//! operation runs F4 in another ring and continues the same trace, so one replay repeats them all.
//! Read `equations.rs` first.

mod colon;
mod diagonal;
mod equations;
mod exclusion;
mod orders;
mod saturation;
mod triangular;

pub(crate) use diagonal::MOST_LATTICE_VARIABLES;
pub(crate) use equations::{Equation, Equations, Excluded, agreed, power, primitive, primitives};
pub use exclusion::{Exclusion, Operation, Saturation};
pub(crate) use orders::{eliminate, reorder};
