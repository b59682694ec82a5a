//! The reason in `status.json`, for a process that ends where no reporter can write it.

use polyfleet_proto::file;
use serde_json::Value;
use std::path::Path;
use std::{fs, io};

/// Replaces the reason, and keeps all else. It writes nothing if that changes nothing, so a finished
/// run may be read-only.
pub fn replace_reason(directory: &Path, reason: Option<&str>) -> io::Result<()> {
    let path = directory.join(file::STATUS);
    let mut report: serde_json::Map<String, Value> = serde_json::from_slice(&fs::read(&path)?)?;
    if report.insert("reason".into(), reason.into()).unwrap_or_default().as_str() == reason {
        return Ok(());
    }
    file::replace(&path, |out| serde_json::to_writer(out, &report).map_err(io::Error::from))
}
