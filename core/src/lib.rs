//! The mathematics of polyfleet. It uses no async, no network and no files.
//!
//! Data flows one way:
//!
//! ```text
//! text → System → learn(first prime) → Plan → apply(primes) → residues
//!      → CRT, rational reconstruction → check → Answer
//! ```
//!
//! Start with [`job`], which states these stages as traits. Three jobs implement them: [`solve`],
//! [`bases`] and [`guess`]. The other modules serve one stage each:
//!
//! | Stage | Modules |
//! |---|---|
//! | Reading | [`system`], which also reduces denominators, radicals and angles to polynomials |
//! | Learning modulo one prime | `f4` for the basis, [`ideal`] for saturations and colons, `fglm` for the change of order |
//! | Replaying modulo other primes | `trace`, on the vector arithmetic of [`kernel`] |
//! | Lifting to Q | [`lift`] |
//! | Using a parametrization | [`roots`] encloses its points, [`selection`] picks those of the problem as posed, [`verify`] checks them, and [`certify`] proves them |
//! | Exact answers | [`factor`] splits the eliminant over Z, and [`algebraic`] finds the minimal polynomials of the coordinates |
//!
//! All stages rest on [`arithmetic`], `monomial`, `linear` and [`univariate`], and [`cancel`] lets
//! another thread stop them. [`progress`] lets it follow them. With [`checkpoint`], learning and the
//! roots go on after a kill. [`estimate`] foresees their time, and [`footprint`] their memory.
//!
//! This crate is internal to polyfleet: its items may change in any release.

pub mod algebraic;
pub mod arithmetic;
pub mod bases;
pub mod cancel;
pub mod certify;
pub mod checkpoint;
pub mod converge;
pub mod estimate;
mod f4;
pub mod factor;
mod fglm;
pub mod footprint;
pub mod guess;
pub mod ideal;
pub mod job;
pub mod kernel;
pub mod lift;
mod linear;
mod monomial;
pub mod newton;
pub mod progress;
pub mod roots;
pub mod selection;
pub mod solve;
pub mod system;
#[cfg(test)]
mod testing;
mod trace;
pub mod univariate;
pub mod verify;
pub mod work;
