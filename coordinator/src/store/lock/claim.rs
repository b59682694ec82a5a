//! What a coordinator writes about itself, and what others can tell from it.

use polyfleet_proto::host_name;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::fs;

const VERSION: u32 = 1;

#[derive(Clone, Serialize, Deserialize)]
pub struct LockClaim {
    version: u32,
    host: String,
    pid: u32,
    /// Where `pid` has a meaning: the boot and the pid namespace. `None` without `/proc`.
    pub pid_space: Option<String>,
    /// In clock ticks since the boot. It tells this process from a later one with its pid.
    pub started: Option<u64>,
    /// Tells this claim from any other.
    pub token: u64,
    /// Counts up while the holder runs. The file so never shrinks, and is rewritten in place.
    pub beat: u64,
}

impl LockClaim {
    pub fn of_this_process() -> Self {
        let pid = std::process::id();
        let (pid_space, started) = (pid_space(), start_time(pid));
        let token = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), pid) >> 11;
        Self { version: VERSION, host: host_name(), pid, pid_space, started, token, beat: 0 }
    }

    /// `None` also for a claim that is just being written.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        serde_json::from_slice(bytes).ok().filter(|claim: &Self| claim.version == VERSION)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = serde_json::to_vec(self).expect("a claim is plain data");
        bytes.push(b'\n');
        bytes
    }

    /// `None` if its process cannot be seen from here.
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

fn pid_space() -> Option<String> {
    // Some containers show the `/proc` of another namespace.
    let own = fs::read_link("/proc/self").ok()?.to_str()?.parse() == Ok(std::process::id());
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    let namespace = fs::read_link("/proc/self/ns/pid").ok()?;
    own.then(|| format!("{} {}", boot.trim(), namespace.display()))
}

/// `None` if the process is ending, which takes a while if it is large, or waits to be reaped.
fn start_time(pid: u32) -> Option<u64> {
    const PF_EXITING: u64 = 4;
    let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
    // The second field is a name in brackets, of any bytes. The 9th has flags, the 22nd the time.
    let after_name = str::from_utf8(stat.rsplit(|&byte| byte == b')').next()?).ok()?;
    let field = |number: usize| after_name.split_whitespace().nth(number - 3)?.parse::<u64>().ok();
    (field(9)? & PF_EXITING == 0).then(|| field(22))?
}
