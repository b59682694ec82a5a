//! Dense linear algebra on the vector kernels.

mod echelon;
mod matrix;
mod vector;

pub use echelon::{Pivot, echelon};
pub use matrix::Matrix;
pub use vector::{Independent, as_column, row_times};
