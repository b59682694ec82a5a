//! The memory that this process holds.

use polyfleet_core::estimate::MemoryUse;

/// Gives `None` where there is no `/proc`. The peak of `getrusage` would not do, since a process
/// inherits it from its parent.
pub fn memory_use() -> Option<MemoryUse> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let bytes = |name| {
        let value = status.lines().find_map(|line| line.strip_prefix(name))?;
        Some(value.trim().strip_suffix("kB")?.trim().parse::<u64>().ok()? << 10)
    };
    Some(MemoryUse { resident_bytes: bytes("VmRSS:")?, peak_bytes: bytes("VmHWM:")? })
}
