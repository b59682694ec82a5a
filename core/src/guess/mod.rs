//! Guessing the linear recurrences of a table, as a modular job. `docs/guessing.md` has the method.
//!
//! A [`GuessJob`] holds a [`Table`] of terms and a [`Question`], and gives an [`Answer`]: the
//! relations that the terms confirm. An algorithm proposes relations modulo one prime, and the
//! `judge` decides which of them to keep. Over Q, a [`GuessPlan`] then solves, modulo other primes,
//! only the linear systems that determine their coefficients.
//!
//! A relation is a sum of [`Monomial`]s, which are the *columns* of a multi-Hankel matrix, and it
//! is tested at indices, which are the *rows*. Its *lead* is its greatest monomial. The *staircase*
//! is the set of monomials that no lead divides, and a *stair* is one of them.
//!
//! Read `search.rs` first, which picks the algorithm, then `scalar.rs`, `judge.rs` and `job.rs`.

mod adaptive;
mod adaptive_division;
mod adaptive_sakata;
mod answer;
mod closing;
mod division;
mod hankel;
mod ideal;
mod job;
mod judge;
mod matrix_sakata;
mod monomials;
mod multiblock;
mod oracle;
mod order_basis;
mod plan;
mod point;
mod probes;
mod quasi_hankel;
mod queries;
mod question;
mod randomized;
mod rank_solver;
mod read;
mod ring;
mod sakata;
mod scalar;
mod search;
mod segment;
mod shapes;
mod skew;
mod sparse;
mod staircase;
mod table;
mod terms;
#[cfg(test)]
mod tests;
mod unjudged;

pub use answer::{Answer, Relation};
pub use job::GuessJob;
pub use plan::GuessPlan;
pub use point::{MAX_INDICES, Monomial, Point};
pub use probes::{has_relation_by_elimination, probes};
pub use queries::{Queried, guess_by_queries};
pub use question::{Algorithm, Question, read_vectors};
pub use read::{Reading, read_table, read_term};
pub use shapes::Probe;
pub use table::Table;
pub use unjudged::{Tally, tally};
