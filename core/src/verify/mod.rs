//! Checks a claimed answer against its system, far more cheaply than solving would find it.
//!
//! Typed values go in, and none of their invariants is assumed. What comes out is either success or
//! a [`Rejection`]. The checks over Q work modulo random primes; [`crate::certify`] has the proofs.
//!
//! Read `points.rs` first, which checks the parametrization, and then `boxes.rs`.

mod boxes;
mod points;

pub use boxes::{BoxRejection, Enclosure, check_boxes};
pub use points::{PRIME_BITS, Rejection, check_points, colon_zeros, degree_bound, learn_again};
