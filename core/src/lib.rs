//! The mathematics of polyfleet: no async, no network, no files and no global state.
//!
//! Data flows one way:
//!
//! ```text
//! text → System → learn(first prime) → Plan → apply(primes) → residues
//!      → CRT, rational reconstruction → check → Answer
//! ```
//!
//! This crate is internal to polyfleet: its items may change in any release.

pub mod arithmetic;
pub mod bases;
pub mod cancel;
pub mod certify;
mod f4;
mod fglm;
pub mod guess;
pub mod ideal;
pub mod job;
pub mod kernel;
pub mod lift;
mod linear;
mod monomial;
pub mod roots;
pub mod solve;
pub mod system;
#[cfg(test)]
mod testing;
mod trace;
pub mod univariate;
