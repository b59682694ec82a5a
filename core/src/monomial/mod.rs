//! Monomials, and the ideals that they generate.

mod hilbert;
mod order;
pub mod packed;
mod table;

pub use hilbert::{HilbertSeries, least_zero_divisor};
pub use order::{Order, Ranking};
pub use table::{Monomial, Monomials};

/// One for each variable.
pub type Exponents = Vec<u16>;
