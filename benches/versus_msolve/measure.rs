//! The time and peak memory of one run.
//!
//! A process inherits its parent's peak memory, and ours grows with the answers that it checks. So
//! a fresh, small copy of this program, the stopwatch, starts each solver.

use crate::Result;
use std::env;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::Instant;

const STOPWATCH: &str = "--stopwatch";

/// The unit of `ru_maxrss`, in bytes.
const RSS_UNIT: u64 = if cfg!(target_os = "macos") { 1 } else { 1024 };

/// msolve's primes lie above 2^30, so this size understates its modulus.
const MSOLVE_PRIME_BITS: u64 = 30;

pub struct Solver {
    pub name: String,
    pub program: PathBuf,
    pub arguments: Vec<String>,
    pub environment: Vec<(String, String)>,
}

#[derive(Clone, Copy)]
pub struct Usage {
    pub seconds: f64,
    pub peak_bytes: u64,
    /// The length of the modulus, if the solver's messages give it.
    pub modulus_bits: Option<u64>,
}

impl Usage {
    /// The seconds and the megabytes, as two cells of a table.
    pub fn cells(&self) -> String {
        format!("{:.3} | {:.0}", self.seconds, self.peak_bytes as f64 / 1e6)
    }
}

impl Solver {
    /// This checkout's executable, with these of msolve's flags.
    pub fn polyfleet(flags: &str) -> Self {
        let arguments = ["msolve"].into_iter().chain(flags.split(' ')).map(String::from).collect();
        let (name, program) = ("polyfleet".into(), env!("CARGO_BIN_EXE_polyfleet").into());
        Self { name, program, arguments, environment: Vec::new() }
    }

    pub fn run(&self, input: &Path, output: &Path) -> Result<Usage> {
        let mut command = Command::new(env::current_exe()?);
        command.arg(STOPWATCH).arg(&self.program).args(&self.arguments);
        command.arg("-f").arg(input).arg("-o").arg(output).envs(self.environment.clone());
        let done = command.output()?;
        let messages = String::from_utf8_lossy(&done.stderr);
        if !done.status.success() {
            return Err(format!("{} failed: {}", self.name, messages.trim()).into());
        }
        let (seconds, peak_bytes) = serde_json::from_slice(&done.stdout)?;
        Ok(Usage { seconds, peak_bytes, modulus_bits: modulus_bits(&messages) })
    }
}

fn modulus_bits(messages: &str) -> Option<u64> {
    let after = |label| messages.rsplit_once(label)?.1.split_whitespace().next()?.parse().ok();
    after("modulus_bits=").or_else(|| after("#primes").map(|primes| primes * MSOLVE_PRIME_BITS))
}

/// If this process is the stopwatch, runs its command and prints the usage.
pub fn as_stopwatch() -> Option<Result<()>> {
    let mut arguments = env::args_os().skip(1);
    arguments.next().filter(|first| first == STOPWATCH)?;
    Some(time(Command::new(arguments.next()?).args(arguments)))
}

/// The arguments of a benchmark that takes only names. It is `None` if this process was the
/// stopwatch, or was started by `cargo test`, which does not pass `--bench`.
#[allow(dead_code, reason = "the comparison with msolve has options of its own")]
pub fn names_to_run() -> Result<Option<Vec<String>>> {
    if let Some(outcome) = as_stopwatch() {
        return outcome.map(|()| None);
    }
    let (flags, names): (Vec<_>, _) = env::args().skip(1).partition(|word| word.starts_with('-'));
    Ok(flags.iter().any(|flag| flag == "--bench").then_some(names))
}

fn time(command: &mut Command) -> Result<()> {
    let start = Instant::now();
    let child = command.stdout(std::io::stderr()).spawn();
    let pid =
        child.map_err(|error| format!("cannot run {command:?}: {error}"))?.id() as libc::pid_t;
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, so zeros are a valid value.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live values, and nothing else waits for this child.
    if unsafe { libc::wait4(pid, &mut status, 0, &mut usage) } != pid {
        return Err(std::io::Error::last_os_error().into());
    }
    let seconds = start.elapsed().as_secs_f64();
    let status = ExitStatus::from_raw(status);
    if !status.success() {
        return Err(status.to_string().into());
    }
    println!("{}", serde_json::to_string(&(seconds, usage.ru_maxrss as u64 * RSS_UNIT))?);
    Ok(())
}
