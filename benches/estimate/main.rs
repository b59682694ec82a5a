//! `cargo bench --bench estimate -- [SYSTEM]...`: what `estimate` says, beside what `solve -t 1` takes.
//!
//! A system is the name of an example or of a file. The benchmark fails if a time or a peak is off
//! by more than the factor that `docs/estimate.md` states.

use polyfleet_core::system::example;
use serde_json::Value;
use std::fs::{self, File};
use std::process::{Command, Stdio};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const STANDARD: &str = "katsura-10 eco-11 henrion-6 noon-6 cyclic-7 reimer-6 cp-3-5-2 cp-4-4-3 \
                        katsura-11 eco-12 cp-3-6-2 cp-3-6-6";
const FACTOR: f64 = 3.0;

/// The unit of `ru_maxrss`, in bytes.
const RSS_UNIT: f64 = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };

/// Runs polyfleet, and gives its processor time and its peak. A child inherits the peak of this
/// process, which stays small because it never reads an answer.
fn measure(arguments: &[&str], output: File, log: File) -> Result<(f64, f64)> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_polyfleet"));
    command.args(arguments).args(["-t", "1", "--log-format", "json"]);
    let pid = command.stdin(Stdio::null()).stdout(output).stderr(log).spawn()?.id() as libc::pid_t;
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, so zeros are a valid value.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live values, and nothing else waits for this child.
    if unsafe { libc::wait4(pid, &mut status, 0, &mut usage) } != pid || status != 0 {
        return Err(format!("polyfleet {} failed", arguments.join(" ")).into());
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Ok((seconds(usage.ru_utime) + seconds(usage.ru_stime), usage.ru_maxrss as f64 * RSS_UNIT))
}

/// Prints a system's row, and says whether its estimates are within the factor.
fn compare(name: &str) -> Result<bool> {
    let scratch = tempfile::tempdir()?;
    let [input, output, log] = ["system.ms", "output", "log"].map(|file| scratch.path().join(file));
    fs::write(
        &input,
        example(name).map_or_else(|_| fs::read_to_string(name), |it| Ok(it.to_string()))?,
    )?;
    let input = input.to_str().ok_or("the temporary directory's name is no text")?;
    let run = |arguments: &[&str]| measure(arguments, File::create(&output)?, File::create(&log)?);

    let (cost, _) = run(&["estimate", input, "--format", "json"])?;
    let estimate: Value = serde_json::from_slice(&fs::read(&output)?)?;
    let [bits, seconds, bytes] = ["bits", "core_seconds", "memory_bytes"]
        .map(|field| estimate[field].as_f64().unwrap_or(0.0));
    let (true_seconds, true_bytes) = run(&["solve", input])?;
    let logged = |line: &str| serde_json::from_str::<Value>(line).ok()?["modulus_bits"].as_u64();
    let true_bits = fs::read_to_string(&log)?.lines().find_map(logged).unwrap_or(0);

    let ratios = [seconds / true_seconds, bytes / true_bytes];
    println!(
        "| {name} | {cost:.2} | {bits} | {true_bits} | {seconds:.2} | {true_seconds:.2} | {:.2} \
         | {:.0} | {:.0} | {:.2} |",
        ratios[0],
        bytes / 1e6,
        true_bytes / 1e6,
        ratios[1],
    );
    Ok(ratios.iter().all(|ratio| (1.0 / FACTOR..=FACTOR).contains(ratio)))
}

fn main() -> Result<()> {
    let (flags, mut names): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with('-'));
    // `cargo test` does not pass this flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return Ok(());
    }
    if names.is_empty() {
        names.extend(STANDARD.split_whitespace().map(String::from));
    }
    println!(
        "| System | Estimating (s) | Bits, estimated | Bits | Time, estimated (s) | Time (s) | Ratio \
         | Peak, estimated (MB) | Peak (MB) | Ratio |\n|---{}|",
        "|--:".repeat(9)
    );
    let mut off = Vec::new();
    for name in &names {
        if !compare(name)? {
            off.push(name);
        }
    }
    off.is_empty().then_some(()).ok_or_else(|| format!("off by more than {FACTOR}: {off:?}").into())
}
