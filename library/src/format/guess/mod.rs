//! Guessed relations as text and as JSON.
//!
//! Each format's `write` takes the job and its answer. Start with `notation.rs`, which writes one
//! relation for all formats.

pub(super) mod json;
mod notation;
pub(super) mod text;

pub use notation::Notation;
