//! Dense linear algebra on the vector kernels.
//!
//! Matrices of residues go in, modulo one prime or a batch of them, and products and echelon forms
//! come out. Read `matrix.rs` first, and then `echelon.rs`. [`Lattice`] and [`lll`] stand apart:
//! they work over the integers.

mod echelon;
mod lattice;
pub mod lll;
mod matrix;
mod vector;

pub use echelon::{Pivot, echelon};
pub use lattice::Lattice;
pub use matrix::Matrix;
pub use vector::{IndependentVectors, as_column, row_times};
