//! Monomials, their orders, and the ideals that they generate.
//!
//! Exponent vectors go into a [`Monomials`] table, and come out as small numbers that F4 multiplies
//! and compares. Read `table.rs` first. `order.rs` has the orders, `index.rs` finds divisors, and
//! `hilbert.rs` turns a leading ideal into its Hilbert series.

mod fingerprint;
mod hilbert;
mod independent;
mod index;
mod list;
mod order;
pub mod packed;
mod table;

pub use fingerprint::Fingerprint;
pub use hilbert::{HilbertSeries, HilbertSurplus, NumeratorChange, least_zero_divisor};
pub use independent::independent_set;
pub use index::{MonomialIndex, Places};
pub use list::MonomialList;
pub use order::{MAX_WEIGHT, Order, Ranking};
pub use table::{Monomial, Monomials};

/// A monomial as its exponents, one for each variable.
pub type Exponents = Vec<u16>;

#[inline]
pub fn total_degree(exponents: &[u16]) -> u32 {
    exponents.iter().map(|&e| u32::from(e)).sum()
}

#[inline]
pub fn divides(divisor: &[u16], multiple: &[u16]) -> bool {
    divisor.iter().zip(multiple).all(|(a, b)| a <= b)
}
