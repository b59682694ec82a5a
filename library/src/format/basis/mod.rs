//! Gröbner bases as text, as JSON, and as msolve prints them.
//!
//! Each format's `write` takes a `BasisReport`. Start with `text.rs`.

pub(super) mod json;
pub(super) mod msolve;
pub(super) mod text;
