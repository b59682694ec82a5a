//! Vector arithmetic modulo four primes at once. All the crate's `unsafe` vector code is here.
//!
//! Primes go in and make a [`Field`], whose safe methods compute on residues. The eight lanes of a
//! [`Lanes`] are used in two ways, told apart by the [`Entry`] of a matrix. A replay puts two rows
//! of four primes in a vector; learning has one prime, and puts eight rows there. Either way,
//! nearly all the time goes to one operation, [`Field::add_product`], or for sparse rows to those of
//! `sparse.rs`.
//!
//! Read `field.rs` first. `product.rs` cuts a product into passes, and `tiles.rs` computes a pass
//! on any backend of `arithmetic.rs`. The backends are `ifma.rs`, `float.rs`, `narrow.rs` and
//! `wide.rs`, and `dispatch.rs` chooses among them.

mod arithmetic;
#[cfg(target_arch = "x86_64")]
mod avx;
mod clock;
mod dispatch;
mod field;
#[cfg(target_arch = "x86_64")]
mod float;
mod gmp;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod lanes;
mod memory;
mod narrow;
mod operations;
pub mod packed;
mod product;
mod selection;
mod small;
mod sparse;
#[cfg(test)]
mod tests;
mod tiles;
mod wide;
#[cfg(target_arch = "x86_64")]
mod winograd;

pub(crate) use clock::processor_seconds;
pub use field::Field;
pub use gmp::{select_gmp_routines, share_allocator_with_gmp};
pub use lanes::{Entry, LANES, Lanes, PRIMES, Quad};
pub(crate) use memory::{extend_with_zeros, prefetch, prefetch_start, zeros};
pub use product::{Factor, Indices, Product};
pub use selection::Kernel;
pub use small::Packing;
pub use sparse::Accumulator;
