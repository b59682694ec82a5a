//! Text without a header: bare equations, or the lines of a program for SymPy, Julia, Maple,
//! Mathematica, Sage, Magma, Singular or Macaulay2.
//!
//! A text goes into [`outline`], in `program.rs`, and the places of its relations come out.
//! `split.rs` cuts it into items, `declaration.rs` and `ring.rs` read those that declare names, and
//! `expansion.rs` opens lists and calls of solvers. Whatever has two readings is refused.

mod declaration;
mod expansion;
mod item;
mod program;
mod ring;
mod split;
#[cfg(test)]
mod tests;

pub(super) use program::outline;
