//! Reads the files that users give.

use polyfleet_coordinator::Error as RunError;
use polyfleet_core::system::{self, System};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// This limit stops an endless device or pipe before it fills the memory.
const MAX_BYTES: u64 = 1 << 30;

/// Whether `path` stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Reads a file in msolve's format.
pub fn read_system(path: &Path) -> Result<System, RunError> {
    system::read(&read(path)?).map_err(|error| RunError::Usage(format!("{}, {error}", name(path))))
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

/// What messages call the input at `path`.
pub fn name(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { path.display().to_string() }
}
