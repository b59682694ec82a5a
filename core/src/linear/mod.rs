//! Dense linear algebra on the vector kernels.

mod echelon;
mod lattice;
mod matrix;
mod vector;

pub use echelon::{Pivot, echelon};
pub use lattice::Lattice;
pub use matrix::Matrix;
pub use vector::{Independent, as_column, row_times};
