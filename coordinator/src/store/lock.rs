//! One coordinator at a time.

use std::path::Path;

/// Who runs in `directory` now.
pub fn holder(_directory: &Path) -> Option<String> {
    None
}
