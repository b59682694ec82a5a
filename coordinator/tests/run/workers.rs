//! Runs with real workers, on threads of this process.

use crate::toy::{Toy, ToyPlan, assert_distinct_primes, journal, listening};
use polyfleet_core::job::{Batch, InvalidPlan, ModularPlan};
use polyfleet_worker::{Decoder, Error, Options, decoder};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Barrier, OnceLock};
use std::thread::{JoinHandle, sleep, spawn};
use std::time::Duration;
use tempfile::tempdir;

const POLL: Duration = Duration::from_millis(5);

pub fn options(name: &str, primes: usize, prime_bits: u32) -> Options {
    let (name, batch) = (name.into(), Batch { primes, prime_bits });
    let registry = |kind: &str| (kind == "toy").then(decoder::<ToyPlan>);
    Options { name, batch, poll_interval: POLL, ..Options::new(1, registry) }
}

pub fn start(path: &Path, options: Options) -> JoinHandle<Result<(), Error>> {
    let path = path.to_owned();
    spawn(move || polyfleet_worker::work(&path, &options))
}

pub fn wait_until(condition: impl Fn() -> bool) {
    assert!(
        (0..12_000).any(|_| condition() || {
            sleep(POLL);
            false
        }),
        "waited for a minute"
    );
}

/// A plan on which two workers advance in step, so that neither can finish the run alone.
struct InStep(ToyPlan);

static DECODED: AtomicUsize = AtomicUsize::new(0);
static STEP: Barrier = Barrier::new(2);

impl ModularPlan for InStep {
    fn residue_count(&self) -> usize {
        self.0.residue_count()
    }

    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        STEP.wait();
        self.0.apply(primes, stop)
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan> {
        DECODED.fetch_add(1, Ordering::Relaxed);
        ToyPlan::from_bytes(bytes).map(Self)
    }
}

#[test]
fn unlike_workers_wait_for_a_run_and_share_it() {
    let parent = tempdir().unwrap();
    let directory = parent.path().join("later");
    let registry: fn(&str) -> Option<Decoder> = |_| Some(decoder::<InStep>());
    let workers = [("narrow", 4, 29), ("wide", 2, 50)].map(|(name, primes, bits)| {
        start(&directory, Options { registry, ..options(name, primes, bits) })
    });
    assert_eq!(Toy::new().run(&listening(&directory)).unwrap().answer, Toy::new().values);
    assert_eq!(workers.map(|worker| worker.join().unwrap()), [Ok(()), Ok(())]);
    assert_eq!(DECODED.load(Ordering::Relaxed), 2);

    let records = journal(&directory);
    assert_distinct_primes(&records);
    let sizes = records.iter().map(|record| (&record.worker[..], record.prime.ilog2() + 1));
    assert_eq!(std::collections::BTreeSet::from_iter(sizes), [("narrow", 29), ("wide", 50)].into());
    assert_eq!(start(&directory, options("late", 8, 29)).join().unwrap(), Ok(()));
}

#[test]
fn a_worker_joins_by_a_copy_of_the_access_file_and_follows_new_plans() {
    let directory = tempdir().unwrap();
    let (access, copy) = (directory.path().join("access.json"), directory.path().join("copy"));
    let job = Toy { unfit_plans: 1, wrong_plans: 2, ..Toy::new() };
    let (sent, run_options) = (job.clone(), listening(directory.path()));
    let run = spawn(move || sent.run(&run_options));
    wait_until(|| access.exists());
    assert_eq!(access.metadata().unwrap().permissions().mode() & 0o077, 0);
    std::fs::copy(access, &copy).unwrap();

    let worker = start(&copy, Options { threads: 3, ..options("copy", 8, 29) });
    assert_eq!(run.join().unwrap().unwrap().answer, job.values);
    assert_eq!(worker.join().unwrap(), Ok(()));
    assert_distinct_primes(&journal(directory.path()));
}

#[test]
fn plans_and_results_may_exceed_a_grpc_message() {
    let directory = tempdir().unwrap();
    let job = Toy { values: vec![3.into()], zeros: (4 << 20) / 8 + 1, ..Toy::default() };
    let worker = start(directory.path(), options("large", 1, 62));
    assert_eq!(job.run(&listening(directory.path())).unwrap().answer, job.values);
    assert_eq!(worker.join().unwrap(), Ok(()));
}

#[test]
fn workers_hear_why_a_run_failed() {
    let directory = tempdir().unwrap();
    let worker = start(directory.path(), options("only", 8, 29));
    let job = Toy { unfit_plans: u32::MAX, ..Toy::new() };
    let error = job.run(&listening(directory.path())).err().unwrap();
    assert_eq!(worker.join().unwrap(), Err(Error::Failed(format!("the run has failed: {error}"))));
}

#[test]
fn a_file_that_is_no_access_file_is_bad_usage() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("file");
    for (text, cause) in [("x,y", "not an access file"), (r#"{"version":9}"#, "version 9")] {
        std::fs::write(&path, text).unwrap();
        let result = start(&path, options("lost", 8, 29)).join().unwrap();
        assert!(matches!(&result, Err(Error::Usage(text)) if text.contains(cause)), "{result:?}");
    }
}

/// Each batch takes `MILLISECONDS`, unless it is stopped.
struct Slow<const MILLISECONDS: u64>(ToyPlan);

impl<const MILLISECONDS: u64> ModularPlan for Slow<MILLISECONDS> {
    fn residue_count(&self) -> usize {
        self.0.residue_count()
    }

    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        let start = std::time::Instant::now();
        while start.elapsed().as_millis() < u128::from(MILLISECONDS)
            && !stop.load(Ordering::Relaxed)
        {
            sleep(POLL);
        }
        self.0.apply(primes, stop)
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan> {
        ToyPlan::from_bytes(bytes).map(Self)
    }
}

#[test]
fn a_batch_may_outlast_many_heartbeats() {
    let directory = tempdir().unwrap();
    let mut run_options = listening(directory.path());
    run_options.timers.heartbeat = Duration::from_millis(100);
    let run = spawn(move || Toy::new().run(&run_options));
    let registry: fn(&str) -> Option<Decoder> = |_| Some(decoder::<Slow<1500>>());
    let worker = start(directory.path(), Options { registry, ..options("slow", 128, 50) });
    wait_until(|| run.is_finished());
    assert_eq!(run.join().unwrap().unwrap().answer, Toy::new().values);
    assert_eq!(worker.join().unwrap(), Ok(()));
}

#[test]
fn a_run_never_waits_for_a_slow_worker() {
    let directory = tempdir().unwrap();
    let run_options = listening(directory.path());
    let monitor = run_options.monitor.clone();
    let run = spawn(move || Toy::new().run(&run_options));
    let registry: fn(&str) -> Option<Decoder> = |_| Some(decoder::<Slow<{ u64::MAX }>>());
    let stuck = start(directory.path(), Options { registry, ..options("stuck", 8, 29) });
    wait_until(|| monitor.progress().workers == 1 && monitor.progress().applying_since.is_some());
    let quick = start(directory.path(), options("quick", 8, 29));
    assert_eq!(run.join().unwrap().unwrap().answer, Toy::new().values);
    assert_eq!([stuck, quick].map(|worker| worker.join().unwrap()), [Ok(()), Ok(())]);
    assert!(journal(directory.path()).iter().all(|record| record.worker == "quick"));
}

/// A worker that never ends a batch, or one that waits after its first for that one to be stopped.
struct Race<const IS_STUCK: bool>(ToyPlan, AtomicBool);

static STUCK_PRIMES: OnceLock<Vec<u64>> = OnceLock::new();
static WAS_STOPPED: AtomicBool = AtomicBool::new(false);

impl<const IS_STUCK: bool> ModularPlan for Race<IS_STUCK> {
    fn residue_count(&self) -> usize {
        self.0.residue_count()
    }

    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        if IS_STUCK {
            STUCK_PRIMES.get_or_init(|| primes.into());
            wait_until(|| stop.load(Ordering::Relaxed));
            WAS_STOPPED.store(true, Ordering::Relaxed);
        } else if self.1.swap(true, Ordering::Relaxed) {
            wait_until(|| WAS_STOPPED.load(Ordering::Relaxed));
        }
        self.0.apply(primes, stop)
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan> {
        Ok(Self(ToyPlan::from_bytes(bytes)?, AtomicBool::new(false)))
    }
}

#[test]
fn the_primes_of_a_stuck_worker_that_still_beats_go_to_another() {
    let directory = tempdir().unwrap();
    let mut run_options = listening(directory.path());
    run_options.timers.heartbeat = Duration::from_millis(200);
    let run = spawn(move || Toy::new().run(&run_options));
    let registry: fn(&str) -> Option<Decoder> = |_| Some(decoder::<Race<true>>());
    let stuck = start(directory.path(), Options { registry, ..options("stuck", 8, 29) });
    wait_until(|| STUCK_PRIMES.get().is_some());
    let registry: fn(&str) -> Option<Decoder> = |_| Some(decoder::<Race<false>>());
    let quick = start(directory.path(), Options { registry, ..options("quick", 8, 29) });
    wait_until(|| run.is_finished());
    assert_eq!(run.join().unwrap().unwrap().answer, Toy::new().values);
    assert_eq!([stuck, quick].map(|worker| worker.join().unwrap()), [Ok(()), Ok(())]);
    let records = journal(directory.path());
    let is_done = |&prime: &u64| records.iter().any(|r| r.prime == prime && r.worker == "quick");
    assert!(STUCK_PRIMES.wait().iter().all(is_done));
}

#[test]
fn a_refused_worker_says_why_and_does_not_return() {
    let directory = tempdir().unwrap();
    let run_options = listening(directory.path());
    let run = spawn(move || Toy::new().run(&run_options));
    let result = start(directory.path(), options("local", 8, 29)).join().unwrap();
    assert!(matches!(&result, Err(Error::Failed(text)) if text.contains("reserved")), "{result:?}");
    assert_eq!(start(directory.path(), options("other", 8, 29)).join().unwrap(), Ok(()));
    assert_eq!(run.join().unwrap().unwrap().answer, Toy::new().values);
}
