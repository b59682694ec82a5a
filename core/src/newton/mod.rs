//! Newton–Hensel lifting: from a parametrization modulo a prime p to its further p-adic digits.
//!
//! In go a [`Program`], which holds the equations, and the residues of one replay. Out come further
//! digits of those residues, one for each step: the precision does not double. Digit k costs more as
//! k grows, so a lift ends where a new prime is cheaper.
//!
//! With h = -w′, the solutions are x_i = v_i/h at the roots of w. If t is the last variable, it has
//! no v_i, and t·h + D·w takes that place. So each homogenized equation gives an identity of
//! polynomials in t, F(v, h) + q·w = 0. It is linear in the next digits of v, w and q, with a
//! matrix that depends on their first digits alone (Giusti, Lecerf and Salvy; Lebreton's relaxed
//! form). `docs/newton.md` explains the method.
//!
//! Read `lift.rs` first, for the step. `circuit.rs` has the straight-line program that it runs,
//! `ring.rs` the arithmetic modulo w, `jacobian.rs` the linear system, and `history.rs` the
//! products of the earlier digits. `cost.rs` decides whether to lift, and how far.

mod arrays;
mod carry;
mod circuit;
mod compile;
mod cost;
mod distant;
mod evaluation;
mod history;
mod jacobian;
mod lift;
mod linear;
mod program;
mod ring;
#[cfg(test)]
mod tests;

pub use program::{Lifting, NewtonLift, Program};
