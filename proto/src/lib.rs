//! What polyfleet sends and stores: the gRPC protocol, the records of a run directory and their
//! framing, and the access file.
//!
//! This crate is internal to polyfleet: its items may change in any release.

pub mod access;
pub mod file;
pub mod frame;
pub mod residues;
#[cfg(feature = "network")]
pub mod tls;

/// The messages of `schema/`.
#[allow(unused_qualifications, reason = "the code is generated")]
pub mod v1 {
    include!(concat!(env!("OUT_DIR"), "/polyfleet.v1.rs"));
}

pub use prost::Message;

use sha2::{Digest, Sha256};
use std::ops::RangeInclusive;
use std::time::Duration;

/// The version of the protocol, which a coordinator and its workers must share. It is that of the
/// first release that spoke it.
pub const VERSION: &str = "0.1.0";

/// Residues travel in pieces of at most this size, far below gRPC's 4 MiB limit.
pub const CHUNK_BYTES: usize = 256 << 10;

/// HTTP/2's window in each direction, for the call and for its connection. A link carries at most
/// this much in a round trip, and hyper's defaults of 1 and 2 MiB would throttle a distant worker.
/// It is not what either side buffers: a worker takes messages as they come, and a coordinator that
/// is behind stops reading its socket.
pub const WINDOW_BYTES: u32 = 256 << 20;

/// The threads that one process may have.
pub const THREADS: RangeInclusive<usize> = 1..=4096;

/// The primes that one lease may hold.
pub const BATCH_PRIMES: RangeInclusive<usize> = 1..=1024;

/// The sizes of prime that a worker may ask for. Smaller primes are too few, and too often unlucky.
pub const PRIME_BITS: RangeInclusive<u32> = 24..=63;

/// The time between two heartbeats.
pub const HEARTBEAT: RangeInclusive<Duration> =
    Duration::from_millis(10)..=Duration::from_secs(3600);

/// Either side hangs up after this many heartbeats' time without a message.
pub const MISSED_HEARTBEATS: u32 = 6;

pub fn host_name() -> String {
    gethostname::gethostname().to_string_lossy().into()
}

/// Ties a plan and an answer to their job.
pub fn job_id(kind: &str, job: &[u8]) -> u64 {
    fingerprint(kind.as_bytes(), job)
}

/// Ties residues to the plan that gave them.
pub fn plan_id(generation: u32, plan: &[u8]) -> u64 {
    fingerprint(&generation.to_le_bytes(), plan)
}

fn fingerprint(prefix: &[u8], bytes: &[u8]) -> u64 {
    let digest = Sha256::new().chain_update(prefix).chain_update(bytes).finalize();
    u64::from_le_bytes(std::array::from_fn(|index| digest[index]))
}

/// A peer's text, without the characters that would control a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
