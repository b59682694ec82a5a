//! Checkpoints of learning and of the roots, so that a killed process loses only its last seconds.
//!
//! A resumed computation starts from the top, but *recalls* the result of each dear operation that
//! an earlier process has recorded. A record is found by a key, which hashes all that the result
//! depends on. So no record reaches another job, prime or state, and a missing one only costs time.
//!
//! Read `slot.rs` first. The roots pass a [`Slot`] down to operations that are pure functions.
//! Learning takes its slots from `sequence.rs`, since its steps may vary with the number of threads.
//! `records.rs` decides when records go to the [`Store`], which the caller provides.

mod records;
mod residues;
mod sequence;
mod slot;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use records::{Checkpoints, Store};
pub(crate) use residues::Residues;
pub(crate) use sequence::Turn;
pub use slot::Slot;
