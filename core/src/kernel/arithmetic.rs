//! What an instruction set must provide for the generic operations to be instantiated on it.

use super::product::Pass;
use super::{Entry, LANES, Lanes, PRIMES};
use crate::arithmetic::Modulus;

/// The most products that one sum takes before it is reduced.
pub const MAX_DEPTH: usize = 256;

/// The primes, and what a backend precomputes from them.
#[derive(Clone, Copy)]
pub struct Constants {
    pub moduli: [Modulus; LANES],
    pub primes: Lanes,
    /// 1/p modulo 2^64, for odd p.
    pub inverses: Lanes,
    /// The constants with which a backend reduces a sum. Each backend gives them its own meaning.
    pub for_reduction: [Lanes; 3],
    /// How many products a sum takes between two calls of [`Arithmetic::fold`].
    pub fold_period: usize,
}

/// Montgomery arithmetic, with radix R = 2^`RADIX_BITS`, on `WIDTH` neighbouring lanes.
///
/// # Safety
/// Every function needs the backend's instruction set. `lane`, the first of those lanes, is a
/// multiple of `WIDTH` below [`LANES`], and pointers are valid.
#[allow(clippy::missing_safety_doc, reason = "stated once, above")]
pub trait Arithmetic: Sized {
    type Vector: Copy;
    type Sum: Copy;
    const WIDTH: usize;
    const RADIX_BITS: u32;
    /// Whether a lane holds the bits of a double, in place of an integer.
    const IS_FLOAT: bool = false;
    /// Whether a tile of 4×3 sums fits the registers; else 4×2 is used.
    const MANY_REGISTERS: bool;

    /// Computes [`Constants::for_reduction`] and [`Constants::fold_period`] for one prime.
    fn precompute(p: u64) -> ([u64; 3], usize);

    unsafe fn load(from: *const Lanes, lane: usize) -> Self::Vector;
    /// Loads as [`Self::load`] does, from the vector that repeats the half vector at `from`.
    #[inline(always)]
    unsafe fn load_half(from: *const u64, lane: usize) -> Self::Vector {
        const { assert!(Self::WIDTH <= PRIMES) };
        // SAFETY: the lanes that are read lie in the half.
        unsafe { Self::load(from.cast(), lane % PRIMES) }
    }
    unsafe fn store(to: *mut Lanes, lane: usize, value: Self::Vector);
    unsafe fn splat(value: u64) -> Self::Vector;
    /// One residue in every lane, as far as [`Self::mul_add`] reads its factors.
    #[inline(always)]
    unsafe fn load_factor(from: *const u64) -> Self::Vector {
        // SAFETY: the caller keeps the trait's contract.
        unsafe { Self::splat(*from) }
    }
    /// In each lane, `yes` if `bits` has bit `bit` set, else `no`.
    unsafe fn choose(
        bits: Self::Vector,
        bit: u32,
        yes: Self::Vector,
        no: Self::Vector,
    ) -> Self::Vector;

    /// The sum `value`·R, for a residue `value`.
    unsafe fn start(value: Self::Vector) -> Self::Sum;
    unsafe fn mul_add(sum: Self::Sum, a: Self::Vector, b: Self::Vector) -> Self::Sum;
    /// Makes room for `fold_period` more products.
    unsafe fn fold(sum: Self::Sum, constants: &Constants, lane: usize) -> Self::Sum;
    /// The residue of `sum`/R. The sum need not be folded.
    unsafe fn reduce(sum: Self::Sum, constants: &Constants, lane: usize) -> Self::Vector;

    /// A sum of at most `fold_period` products, as a vector that [`Self::resume`] turns into a
    /// folded sum of the same residue. Zero bits stand for zero.
    #[inline(always)]
    unsafe fn suspend(sum: Self::Sum, constants: &Constants, lane: usize) -> Self::Vector {
        // SAFETY: the caller keeps the trait's contract.
        unsafe { Self::reduce(sum, constants, lane) }
    }

    #[inline(always)]
    unsafe fn resume(suspended: Self::Vector) -> Self::Sum {
        // SAFETY: the caller keeps the trait's contract.
        unsafe { Self::start(suspended) }
    }

    /// Computes one pass of a matrix product.
    #[inline(always)]
    unsafe fn multiply<E: Entry>(pass: &Pass<E>) {
        // SAFETY: the caller promises the instruction set, and a `Pass` checks its own bounds.
        unsafe { super::tiles::multiply::<Self, E>(pass) }
    }
}

/// An operation that is written once, and compiled for each instruction set.
pub trait Operation {
    /// # Safety
    /// The processor runs `A`, and `constants` were made for it.
    unsafe fn run<A: Arithmetic>(self, constants: &Constants);
}
