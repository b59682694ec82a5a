//! The files and the polynomials that users give.

use crate::run::RunError;
use polyfleet_core::ideal::{Exclusion, Operation};
use polyfleet_core::system::{self, Polynomial, System};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Stops an endless device or pipe before it fills the memory.
const MAX_BYTES: u64 = 1 << 30;

/// Whether `path` stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn read_system(path: &Path) -> Result<System, RunError> {
    parse_system(&read(path)?, path)
}

/// `text` is what was read from `path`.
pub fn parse_system(text: &[u8], path: &Path) -> Result<System, RunError> {
    system::read(text).map_err(|error| RunError::Usage(format!("{}, {error}", name(path))))
}

/// Reads the value of `flag`, in the variables and the field of `system`.
pub fn read_polynomial(flag: &str, text: &str, system: &System) -> Result<Polynomial, RunError> {
    system::read_polynomial(text, system)
        .map_err(|error| RunError::Usage(format!("{flag}, {error}")))
}

pub fn read_exclusion(
    flag: &str,
    operation: Operation,
    text: &str,
    system: &System,
) -> Result<Exclusion, RunError> {
    let exclusion = Exclusion { operation, polynomial: read_polynomial(flag, text, system)? };
    exclusion.check(system).map_err(|cause| RunError::Usage(format!("{flag}: {cause}")))?;
    Ok(exclusion)
}

pub fn read(path: &Path) -> Result<Vec<u8>, RunError> {
    let contents = if is_standard(path) {
        read_limited(io::stdin())
    } else {
        File::open(path).and_then(read_limited)
    };
    contents.map_err(|error| RunError::Usage(format!("cannot read {}: {error}", name(path))))
}

fn read_limited(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if source.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(io::Error::other("it is larger than the limit of 1 GiB"));
    }
    Ok(bytes)
}

pub fn name(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { path.display().to_string() }
}
