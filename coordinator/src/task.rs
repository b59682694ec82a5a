//! One task of a job array.

pub mod exports {}
