//! Dense linear algebra on the vector kernels.

mod echelon;
mod matrix;

pub use echelon::{Pivot, echelon};
pub use matrix::Matrix;
