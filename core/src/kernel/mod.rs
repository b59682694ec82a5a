//! Vector arithmetic modulo four primes at once. All the crate's `unsafe` vector code is here.
//!
//! The eight lanes of a [`Lanes`] are used in two ways, told apart by the [`Entry`] of a matrix: a
//! replay puts two rows of four primes in a vector; learning has one prime, and puts eight rows
//! there. Either way, nearly all the time goes to one operation, [`Field::add_product`].

mod arithmetic;
#[cfg(target_arch = "x86_64")]
mod avx;
mod dispatch;
mod field;
#[cfg(target_arch = "x86_64")]
mod float;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod lanes;
mod memory;
mod narrow;
mod operations;
mod product;
mod selection;
#[cfg(test)]
mod tests;
mod tiles;
mod wide;
#[cfg(target_arch = "x86_64")]
mod winograd;

pub use field::Field;
pub use lanes::{Entry, LANES, Lanes, PRIMES, Quad};
pub(crate) use memory::{prefetch, prefetch_start, zeros};
pub use product::{Factor, Indices, Product};
pub use selection::Kernel;
