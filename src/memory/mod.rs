//! Keeps the process within its memory, or ends it with a message.
//!
//! [`start`] turns `--max-memory` and the system's limits (`limits.rs`) into the bounds of
//! `gauge.rs`, which measures the process. Runs ask it for their [`room`]. The allocator
//! (`allocator.rs`) asks it now and then, and goes to `exhaustion.rs` when nothing is left.

mod allocator;
mod exhaustion;
mod gauge;
mod limits;
mod size;

pub use allocator::Allocator;
pub use exhaustion::{end_if_no_thread_fits, enter, follow, leave_run};

use clap::{Arg, ArgMatches};
use polyfleet_core::footprint::Room;

const FLAG: &str = "max-memory";

/// A thread of the pool has a stack of 2 MiB, and rows or numbers of its own.
const POOL_THREAD_BYTES: u64 = 16 << 20;

/// The flag `--max-memory`, for the commands that compute.
pub fn flag() -> Arg {
    Arg::new(FLAG).long(FLAG).value_name("SIZE").value_parser(size::parse).help(
        "Stay within this much memory, such as 500M or 16G, or else stop with status 1 [default: \
         what the process is allowed]",
    )
}

/// Sets the limits for the command in `matches`.
pub fn start(matches: &ArgMatches) {
    let given = matches.subcommand().and_then(|(_, flags)| flags.try_get_one(FLAG).ok()?.copied());
    gauge::start(limits::find(given));
    exhaustion::prepare();
    allocator::measure(0);
}

pub fn room() -> Room {
    Room::measured_by(gauge::free_bytes)
}

/// How many of `threads` threads the pool for learning, reconstruction and roots may have.
pub fn pool_threads(threads: usize) -> usize {
    let free = gauge::free_bytes(threads as u64 * POOL_THREAD_BYTES);
    (free / POOL_THREAD_BYTES).clamp(1, threads as u64) as usize
}
