//! Checks a saved answer against its system. Nothing in the document is trusted.
//!
//! A system and a JSON document go in, and a [`Verification`] or the cause of rejection comes out.
//! This module turns the document into typed values and words the outcome; the mathematics is in
//! `polyfleet_core::verify`. Start with `verifier.rs`.

mod boxes;
mod outcome;
mod parametrization;
mod selection;
mod verifier;

pub use outcome::Verification;
pub use verifier::verify;
