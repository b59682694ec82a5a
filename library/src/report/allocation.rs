//! What to ask of a cluster for an estimated solve.

use polyfleet_core::estimate::Estimate;

/// An estimate may be too low by this factor.
const MARGIN: f64 = 3.0;
/// Most nodes have at least this many cores, and this much memory.
const MOST_CORES: usize = 16;
const NODE_BYTES: u64 = 64 << 30;
/// A thread is not worth its wait in a queue for less work than this.
const LEAST_THREAD_SECONDS: f64 = 60.0;
/// Further threads gain little once the shared work takes this share of the time of the rest.
const SERIAL_SHARE: f64 = 0.25;
/// Many sites limit a job array to about this many jobs.
const MOST_WORKERS: usize = 1000;
/// Memory is asked for in units of this many bytes.
const MEMORY_UNIT: u64 = 256 << 20;
/// A job stops up to two minutes before its limit, so a shorter allocation does little.
const LEAST_MINUTES: u64 = 10;
/// Few sites allow more than a day, and a run requeues itself.
const MOST_MINUTES: u64 = 24 * 60;

/// The resources of `polyfleet submit`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Allocation {
    /// The workers that are of use besides the coordinator.
    pub workers: usize,
    /// The cores of the coordinator and of each worker.
    pub cores: usize,
    /// The memory of each of them, with a margin.
    pub memory_bytes: u64,
    /// The expected clock time, with all but the shared work counted as on one thread.
    pub seconds: f64,
    /// The time limit, with a margin.
    pub minutes: u64,
}

impl Allocation {
    pub fn of(estimate: &Estimate) -> Self {
        let serial = estimate.learning_seconds + estimate.finishing_seconds;
        let thread_bytes = estimate.shared.map_or(0, |work| work.thread_bytes);
        let bytes = |cores: usize| {
            let further = thread_bytes.saturating_mul(cores as u64 - 1);
            (MARGIN * estimate.memory_bytes as f64) as u64 + further + further / 2
        };
        let sharing = estimate.shared.map_or(1, |work| {
            let least = LEAST_THREAD_SECONDS.max(work.replay_seconds).max(SERIAL_SHARE * serial);
            ((work.seconds / least) as usize).max(1)
        });
        // Learning and the roots use the coordinator's cores, although they have none of a worker.
        let wanted = sharing.max((serial / LEAST_THREAD_SECONDS) as usize).min(MOST_CORES);
        let cores = (2..=wanted).rfind(|&cores| bytes(cores) <= NODE_BYTES).unwrap_or(1);
        let workers = (sharing.div_ceil(cores) - 1).min(MOST_WORKERS);
        let shared = estimate.shared.map_or(0.0, |work| {
            let checks = if work.is_lifted && workers > 0 { 2.0 } else { 1.0 };
            let each = checks * work.seconds / (cores * (workers + 1)) as f64;
            work.seconds.min(work.replay_seconds + each)
        });
        let seconds = serial + shared;
        let minutes = (MARGIN * seconds / 60.0).ceil().clamp(1.0, MOST_MINUTES as f64) as u64;
        Self {
            workers,
            cores,
            memory_bytes: bytes(cores).max(1).next_multiple_of(MEMORY_UNIT),
            seconds,
            minutes: minutes.next_multiple_of(LEAST_MINUTES),
        }
    }

    /// The options of `submit` that ask for it.
    pub fn options(&self) -> String {
        let Self { workers, cores, memory_bytes, minutes, .. } = *self;
        let memory = match memory_bytes >> 20 {
            mebibytes @ ..4096 => format!("{mebibytes}M"),
            mebibytes => format!("{}G", mebibytes.div_ceil(1024)),
        };
        let time = format!("{}:{:02}:00", minutes / 60, minutes % 60);
        format!("--workers {workers} --cores {cores} --memory {memory} --time {time}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use polyfleet_core::estimate::SharedWork;

    fn options(learning_seconds: f64, shared: Option<(f64, f64)>, gibibytes: f64) -> String {
        let bytes = (gibibytes * f64::from(1 << 30)) as u64;
        let work = |(seconds, replay_seconds)| SharedWork {
            seconds,
            replay_seconds,
            is_lifted: false,
            thread_bytes: bytes,
        };
        let estimate = Estimate {
            dimension: 0,
            degree: 1.into(),
            dense_rows: Some(1),
            bits: 0,
            learning_seconds,
            shared: shared.map(work),
            finishing_seconds: 0.0,
            memory_bytes: bytes,
        };
        Allocation::of(&estimate).options()
    }

    #[test]
    fn asks_only_for_what_is_of_use() {
        let small = "--workers 0 --cores 1 --memory 512M --time 0:10:00";
        assert_eq!(options(0.1, Some((5.0, 0.1)), 0.1), small);
        let only_learning = "--workers 0 --cores 16 --memory 6G --time 3:00:00";
        assert_eq!(options(3600.0, None, 2.0), only_learning);
        let many_primes = "--workers 9 --cores 16 --memory 26G --time 0:20:00";
        assert_eq!(options(10.0, Some((16_000.0, 100.0)), 1.0), many_primes);
        let large_threads = "--workers 53 --cores 3 --memory 60G --time 0:20:00";
        assert_eq!(options(10.0, Some((16_000.0, 100.0)), 10.0), large_threads);
        assert!(options(1e9, None, 1.0).ends_with("24:00:00"));
    }
}
