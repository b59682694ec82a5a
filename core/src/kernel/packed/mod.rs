//! Arithmetic on long arrays of 32-bit words modulo one prime of 30 bits: number-theoretic
//! transforms, and sums of pointwise products.
//!
//! In go polynomials, as arrays of coefficients; out come their values, and the reverse. Read
//! `field.rs` first, for the representation, and then `transform.rs`. Every loop is written once,
//! over the `Vector` of `vector.rs`. The AVX-512 kernels run the AVX2 code.

mod butterflies;
mod convolution;
mod field;
mod sums;
#[cfg(test)]
mod tests;
mod transform;
mod vector;
mod words;

pub use convolution::{ProductSum, WeightedProducts};
pub use field::{PACKED_PRIME_BITS, PackedField, TRANSFORM_PRIMES};
pub use transform::{MOST_POINTS, RowTransform, Shape, Transform};
pub use words::{LINE, Words};
