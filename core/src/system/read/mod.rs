//! Reads systems as people write them. `docs/input.md` describes the notations and their limits.
//!
//! Bytes are decoded by `text.rs` and split into tokens by `lexer.rs`. A first look at the text
//! gives an outline, which says where its relations stand: `header.rs` reads msolve's two lines,
//! `foreign` the files of other solvers, and `pasted` anything else. Then `evaluation.rs` has the
//! parser expand each relation. Start at the grammars in `parser.rs` and `expression.rs`. An error
//! shows its line.

mod blanks;
mod error;
mod evaluation;
mod expression;
mod foreign;
mod function;
mod header;
mod lexer;
mod name;
mod number;
mod outline;
mod parser;
mod pasted;
mod scope;
#[cfg(test)]
pub(super) mod tests;
mod text;
mod token;

pub use error::ReadError;
pub(crate) use error::{Fault, quote};
pub use evaluation::{ProblemError, Settings};
pub use text::decode;
pub(crate) use text::is_line_end;

use super::{Polynomial, Problem, System};
use lexer::Lexer;
use outline::{Body, Declared, Outline, Unknowns};
use token::Dialect;

/// Reads a file in msolve's format: the variables, the characteristic, then the polynomials.
pub fn read(bytes: &[u8]) -> Result<System, ReadError> {
    let text = decode(bytes);
    let outline = headed(&text, Dialect::Msolve).map_err(|fault| fault.locate(&text))?;
    polynomials(&text, outline)
}

/// Reads one polynomial or equation in the variables and the field of `system`.
pub fn read_polynomial(text: &str, system: &System) -> Result<Polynomial, ReadError> {
    let whole = Body::Parts(std::iter::once(0..text.len()).collect());
    let outline = Outline {
        characteristic: system.characteristic,
        names: system
            .variables
            .iter()
            .map(|name| Declared { name: name.into(), offset: 0 })
            .collect(),
        ..Outline::new(Dialect::Msolve, Unknowns::Declared, whole)
    };
    Ok(polynomials(text, outline)?.polynomials.remove(0))
}

/// Reads a file in any notation, which its content shows.
pub fn read_problem(bytes: &[u8], settings: &Settings) -> Result<Problem, ProblemError> {
    let text = decode(bytes);
    let outline = match header::is_present(&text) {
        true => headed(&text, Dialect::Explicit),
        false => foreign::outline(&text).unwrap_or_else(|| pasted::outline(&text)),
    };
    let outline = outline.map_err(|fault| ProblemError::Text(fault.locate(&text)))?;
    evaluation::evaluate(&text, outline, settings)
}

fn polynomials(text: &str, outline: Outline) -> Result<System, ReadError> {
    match evaluation::evaluate(text, outline, &Settings::default()) {
        Ok(problem) => Ok(problem.system),
        Err(ProblemError::Text(error) | ProblemError::Setting(_, error)) => Err(error),
    }
}

fn headed(text: &str, dialect: Dialect) -> Result<Outline<'_>, Fault> {
    let mut lexer = Lexer::new(text, Dialect::Msolve)?;
    let names = header::variables(&mut lexer)?;
    lexer.dialect = dialect;
    let characteristic = header::characteristic(&mut lexer)?;
    Ok(Outline {
        characteristic,
        names: names.into_iter().map(|name| Declared { name: name.into(), offset: 0 }).collect(),
        ..Outline::new(dialect, Unknowns::Declared, Body::List(lexer.previous.end()..text.len()))
    })
}
