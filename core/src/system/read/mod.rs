//! Reads systems as people write them. `docs/input.md` describes the format and its limits.
//!
//! Bytes are decoded by `text.rs` and split into tokens by `lexer.rs`. Then `header.rs` reads the
//! ring, and `expression.rs`, the place to start, expands the polynomials. An error shows its line.

mod error;
mod expression;
mod header;
mod lexer;
#[cfg(test)]
mod tests;
mod text;

pub use error::ReadError;
pub(crate) use error::{Fault, quote};
pub use text::decode;
pub(crate) use text::is_line_end;

use super::{Polynomial, System};
use expression::Parser;
use lexer::Lexer;

/// Reads a file's content: the variables, the characteristic, then the polynomials.
pub fn read(bytes: &[u8]) -> Result<System, ReadError> {
    let text = decode(bytes);
    system(&text).map_err(|fault| fault.locate(&text))
}

/// Reads one polynomial or equation in the variables and the field of `system`.
pub fn read_polynomial(text: &str, system: &System) -> Result<Polynomial, ReadError> {
    Lexer::new(text)
        .and_then(|lexer| Parser::new(lexer, &system.variables, system.characteristic).only_one())
        .map_err(|fault| fault.locate(text))
}

fn system(text: &str) -> Result<System, Fault> {
    let mut lexer = Lexer::new(text)?;
    let variables = header::variables(&mut lexer)?;
    let characteristic = header::characteristic(&mut lexer)?;
    let polynomials = Parser::new(lexer, &variables, characteristic).list()?;
    Ok(System { variables, characteristic, polynomials })
}
