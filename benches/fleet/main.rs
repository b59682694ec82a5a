//! What a prime costs a coordinator with many workers, lifting aside.
//!
//!     cargo bench --bench fleet [-- WORKERS [PRIMES]]
//!
//! The workers are the real ones, over gRPC and TLS on loopback, but replay stored residues. They
//! are threads of a second process, so the time and memory of this one are the coordinator's. Its
//! journal takes about 80 kB for each prime, in the temporary directory.

mod workers;

use polyfleet_core::arithmetic::PrimeSequence;
use polyfleet_core::job::{Batch, Learned, ModularJob, ModularPlan};
use polyfleet_core::solve::{Method, SolveJob, SolvePlan};
use polyfleet_core::system::example;
use std::process::{Child, Command};
use std::sync::atomic::AtomicBool;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SYSTEM: &str = "katsura-11";
const AS_WORKERS: &str = "--as-workers";
const TIMED_BATCHES: usize = 5;

/// The unit of `ru_maxrss`, in bytes.
const RSS_UNIT: f64 = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|a| a != "--bench").collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match arguments[..] {
        [AS_WORKERS, count, folder] => workers::run(count.parse()?, folder.as_ref()),
        [] => measure(1000, 24_000),
        [workers] => measure(workers.parse()?, 24_000),
        [workers, primes] => measure(workers.parse()?, primes.parse()?),
        _ => Err("usage: fleet [WORKERS [PRIMES]]".into()),
    }
}

fn measure(workers: usize, primes: usize) -> Result<()> {
    if workers == 0 || primes == 0 {
        return Err("there must be workers and primes".into());
    }
    // A worker that is lost and returns adds to the cost, and should not do so unseen.
    tracing_subscriber::fmt()
        .with_max_level(tracing::Level::WARN)
        .with_writer(std::io::stderr)
        .init();
    let system = example(SYSTEM)?;
    let job = SolveJob {
        system,
        exclusions: Vec::new(),
        seed: 1,
        first_prime: None,
        method: Method::default(),
    };
    let Learned::Plan(plan) = job.learn(0)? else { return Err("there is no plan".into()) };
    let (computing, residues) = compute(&plan)?;
    let folder = tempfile::tempdir()?;
    workers::store(folder.path(), &residues)?;

    let mut command = Command::new(std::env::current_exe()?);
    command.args([AS_WORKERS, &workers.to_string()]).arg(folder.path());
    let mut fleet = Fleet(command.spawn()?);
    let before = usage();
    let run = folder.path().join(workers::RUN);
    let gathered = polyfleet_coordinator::gather((&job, &plan), &run, workers, primes)?;
    let after = usage();
    if !fleet.0.wait()?.success() {
        return Err("a worker failed".into());
    }

    let serving = (after.cpu_seconds - before.cpu_seconds) / gathered.primes as f64;
    let (plan_bytes, bits) = (plan.to_bytes().len(), Batch::preferred().prime_bits);
    println!("{SYSTEM}: a plan of {plan_bytes} bytes, {} residues of {bits} bits", residues.len());
    println!("workers that delivered   {} of {workers}", gathered.workers);
    println!("primes                   {}", gathered.primes);
    println!(
        "primes a second          {:.0}",
        gathered.primes as f64 / gathered.time.as_secs_f64()
    );
    println!("peak memory              {:.0} MB ({:.0} before)", after.peak_mb, before.peak_mb);
    println!("CPU to compute a prime   {:.3} ms", computing * 1e3);
    println!("CPU to serve a prime     {:.3} ms", serving * 1e3);
    println!("share                    {:.2}%", 100.0 * serving / computing);
    Ok(())
}

/// The CPU seconds of one prime in the fastest of some batches, and one prime's residues.
fn compute(plan: &SolvePlan) -> Result<(f64, Vec<u64>)> {
    let batch = Batch::preferred();
    let mut sequence = PrimeSequence::new(batch.prime_bits, 1);
    let (mut fastest, mut residues) = (f64::INFINITY, None);
    for _ in 0..TIMED_BATCHES {
        let primes: Vec<u64> = sequence.by_ref().take(batch.primes).collect();
        let start = usage().cpu_seconds;
        let images = plan.apply(&primes, &AtomicBool::new(false));
        fastest = fastest.min((usage().cpu_seconds - start) / primes.len() as f64);
        residues = images.into_iter().flatten().next();
    }
    Ok((fastest, residues.ok_or("no prime fits the plan")?))
}

/// The workers' process, which must not outlive a failed measurement.
struct Fleet(Child);

impl Drop for Fleet {
    fn drop(&mut self) {
        drop((self.0.kill(), self.0.wait()));
    }
}

struct Usage {
    /// The processor time, in the process and in the kernel together.
    cpu_seconds: f64,
    peak_mb: f64,
}

fn usage() -> Usage {
    // SAFETY: `rusage` holds only integers, so zeros are a valid value.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: the pointer is to a live value.
    unsafe { libc::getrusage(libc::RUSAGE_SELF, &mut usage) };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Usage {
        cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_mb: usage.ru_maxrss as f64 * RSS_UNIT / 1e6,
    }
}
