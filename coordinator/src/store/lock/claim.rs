//! What a coordinator writes about itself in a claim file, and what others can tell from that.

use polyfleet_proto::host_name;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::fs;

const VERSION: u32 = 1;

/// The content of a file `lock/N.claim`, which is one line of JSON.
#[derive(Clone, Serialize, Deserialize)]
pub struct LockClaim {
    version: u32,
    host: String,
    pid: u32,
    /// The boot and the pid namespace in which `pid` has a meaning, or `None` without `/proc`.
    pub pid_space: Option<String>,
    /// The start time of the process, in clock ticks since the boot. It tells the process from a
    /// later one with the same pid.
    pub started: Option<u64>,
    /// A random number that tells this claim from any other. It has 53 bits, so any reader of JSON
    /// keeps it exact.
    pub token: u64,
    /// The holder's count of heartbeats. It only grows, so the file never shrinks and can be
    /// rewritten in place.
    pub beat: u64,
}

impl LockClaim {
    pub fn of_this_process() -> Self {
        let pid = std::process::id();
        let (pid_space, started) = (pid_space(), start_time(pid));
        let token = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), pid) >> 11;
        Self { version: VERSION, host: host_name(), pid, pid_space, started, token, beat: 0 }
    }

    /// Returns `None` for a claim that is damaged, of another version, or still being written.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        serde_json::from_slice(bytes).ok().filter(|claim: &Self| claim.version == VERSION)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = serde_json::to_vec(self).expect("a claim is plain data");
        bytes.push(b'\n');
        bytes
    }

    /// Tells whether the claim's process still runs, or returns `None` if it cannot be seen from
    /// here, as on another host.
    pub fn is_alive(&self) -> Option<bool> {
        let started = self.started?;
        (*self.pid_space.as_ref()? == pid_space()?).then(|| start_time(self.pid) == Some(started))
    }
}

impl fmt::Display for LockClaim {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", polyfleet_proto::printable(&self.host), self.pid)
    }
}

/// Names the boot and the pid namespace of this process.
fn pid_space() -> Option<String> {
    // Some containers show the `/proc` of another namespace.
    let own = fs::read_link("/proc/self").ok()?.to_str()?.parse() == Ok(std::process::id());
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    let namespace = fs::read_link("/proc/self/ns/pid").ok()?;
    own.then(|| format!("{} {}", boot.trim(), namespace.display()))
}

/// Returns the start time of a live process. A process counts as gone as soon as it begins to exit,
/// since a large one takes a while to do so, and may then wait to be reaped.
fn start_time(pid: u32) -> Option<u64> {
    const PF_EXITING: u64 = 4;
    let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
    // Field 2 is a name in parentheses, which may hold any bytes. Field 9 holds the flags, and
    // field 22 the start time.
    let after_name = str::from_utf8(stat.rsplit(|&byte| byte == b')').next()?).ok()?;
    let field = |number: usize| after_name.split_whitespace().nth(number - 3)?.parse::<u64>().ok();
    (field(9)? & PF_EXITING == 0).then(|| field(22))?
}
