//! Monomials, and the ideals that they generate.

mod hilbert;
pub mod packed;
mod table;

pub use hilbert::HilbertSeries;
pub use table::{Monomial, Monomials};
