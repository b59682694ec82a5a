//! Measures the process against its limits, as the kernel counts. Measuring allocates nothing.

use super::limits::{Limit, Measure, page_bytes};
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::OnceLock;

/// One part in this many of a limit is kept for what happens between two measurements, and for the
/// kernel's own tables, up to `MOST_MARGIN`.
const MARGIN_SHARE: u64 = 16;
const MOST_MARGIN: u64 = 1 << 30;

struct Gauge {
    limits: Vec<Limit>,
    /// Only Linux has it. Elsewhere the process seems to use nothing.
    statm: Option<File>,
}

static GAUGE: OnceLock<Gauge> = OnceLock::new();

/// A limit, and how much of it is used.
#[derive(Clone, Copy)]
pub struct Reading {
    pub limit: Limit,
    pub used: u64,
}

impl Reading {
    pub fn free(self) -> u64 {
        let margin = (self.limit.bytes / MARGIN_SHARE).min(MOST_MARGIN);
        self.limit.bytes.saturating_sub(margin + self.used)
    }

    /// Whether `wanted` more bytes would fill half of the limit.
    fn is_tight(self, wanted: u64) -> bool {
        self.used.saturating_add(wanted) > self.limit.bytes / 2
    }
}

pub fn start(limits: Vec<Limit>) {
    if let Some(limit) = limits.iter().find(|limit| limit.measure == Measure::AddressSpace) {
        heap::bound_arenas(limit.bytes);
    }
    GAUGE.get_or_init(|| Gauge { limits, statm: File::open("/proc/self/statm").ok() });
}

/// A reading for each limit. There are none before [`start`].
pub fn readings() -> impl Iterator<Item = Reading> + Clone {
    let (gauge, mut text) = (GAUGE.get(), [0; 160]);
    let length = gauge.and_then(|gauge| gauge.statm.as_ref()?.read_at(&mut text, 0).ok());
    let mut fields = str::from_utf8(&text[..length.unwrap_or(0)]).unwrap_or_default().split(' ');
    let pages: [u64; 6] = [(); 6].map(|()| fields.next().and_then(|n| n.parse().ok()).unwrap_or(0));
    gauge.into_iter().flat_map(|gauge| &gauge.limits).map(move |&limit| {
        let field = match limit.measure {
            Measure::AddressSpace => 0,
            Measure::Resident => 1,
            Measure::Data => 5,
        };
        Reading { limit, used: pages[field] * page_bytes() }
    })
}

/// As [`readings`], for a process that is about to take `wanted` bytes. If those are scarce, freed
/// memory goes back to the system first.
pub fn readings_before(wanted: u64) -> impl Iterator<Item = Reading> + Clone {
    let first = readings();
    let is_tight = first.clone().any(|reading| reading.is_tight(wanted));
    if is_tight && heap::become_frugal() || first.clone().any(|reading| reading.free() <= wanted) {
        heap::trim();
        return readings();
    }
    first
}

pub fn free_bytes(wanted: u64) -> u64 {
    readings_before(wanted).map(Reading::free).min().unwrap_or(u64::MAX)
}

/// glibc keeps freed memory in an arena for each thread, which is fast while memory is plentiful.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod heap {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    /// A frugal heap returns blocks of this size as soon as they are freed.
    const RETURNED_BYTES: i32 = 512 << 10;
    /// An arena reserves 64 MiB of addresses, so together they take at most an eighth of a limit.
    const ADDRESSES_PER_ARENA: u64 = 512 << 20;

    fn set(parameter: i32, value: i32) {
        // SAFETY: the parameters only steer later allocations, and glibc locks while it sets them.
        unsafe { libc::mallopt(parameter, value) };
    }

    pub fn bound_arenas(addresses: u64) {
        set(libc::M_ARENA_MAX, (addresses / ADDRESSES_PER_ARENA).clamp(1, 1024) as i32);
    }

    /// Says whether this is the first call.
    pub fn become_frugal() -> bool {
        static IS_FRUGAL: AtomicBool = AtomicBool::new(false);
        let is_first = !IS_FRUGAL.swap(true, Relaxed);
        if is_first {
            set(libc::M_MMAP_THRESHOLD, RETURNED_BYTES);
            set(libc::M_TRIM_THRESHOLD, 2 * RETURNED_BYTES);
        }
        is_first
    }

    pub fn trim() {
        // SAFETY: this gives back only pages that hold no allocation.
        unsafe { libc::malloc_trim(0) };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
mod heap {
    pub fn bound_arenas(_addresses: u64) {}

    pub fn become_frugal() -> bool {
        false
    }

    pub fn trim() {}
}
