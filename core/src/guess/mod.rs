//! Guessing the linear recurrences of a table, as a modular job. `docs/guessing.md` has the method.
//!
//! An algorithm proposes relations modulo one prime, and the one [`judge`] decides which of them
//! the terms confirm. Over Q, other primes solve only the systems that determine those.

mod adaptive;
mod answer;
mod division;
mod hankel;
mod ideal;
mod job;
mod judge;
mod monomials;
mod plan;
mod point;
mod queries;
mod question;
mod read;
mod ring;
mod sakata;
mod scalar;
mod search;
mod segment;
mod skew;
mod sparse;
mod table;
mod terms;
#[cfg(test)]
mod tests;
mod unjudged;

pub use answer::{Answer, Relation};
pub use job::GuessJob;
pub use plan::GuessPlan;
pub use point::{MAX_INDICES, Monomial, Point};
pub use queries::{Queried, guess_by_queries};
pub use question::{Algorithm, Question, read_vectors};
pub use read::{Reading, read_table, read_term};
pub use table::Table;
pub use unjudged::{Tally, tally};
