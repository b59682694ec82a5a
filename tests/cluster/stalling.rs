//! Kills a run at a known point.

use crate::processes::{Scratch, wait_until};
use polyfleet_core::job::{Batch, InvalidPlan, ModularPlan};
use polyfleet_worker::{Options, decoder};
use serde_json::Value;
use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};

/// Far fewer than the answer needs.
pub const PRIMES_PER_WORKER: usize = 3;

/// Computes its first batch and stalls in the second.
struct Stalling<P> {
    plan: P,
    has_worked: AtomicBool,
}

impl<P: ModularPlan> ModularPlan for Stalling<P> {
    fn residue_count(&self) -> usize {
        self.plan.residue_count()
    }

    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        if self.has_worked.swap(true, Ordering::Relaxed) {
            wait_until(|| stop.load(Ordering::Relaxed));
        }
        self.plan.apply(primes, stop)
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.plan.to_bytes()
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan> {
        Ok(Self { plan: P::from_bytes(bytes)?, has_worked: AtomicBool::new(false) })
    }
}

/// Runs `job`, whose plan is a `P`, on workers of these names. It gets SIGKILL when each has
/// delivered one batch.
pub fn kill_in_mid_run<P: ModularPlan>(scratch: &Scratch, job: &str, names: &[&str]) {
    let coordinator =
        scratch.start(&format!("{job} --run-dir run --listen 127.0.0.1:0 --no-local-work"));
    let batch = Batch { primes: PRIMES_PER_WORKER, ..Batch::preferred() };
    let options = Options { batch, ..Options::new(1, |_| Some(decoder::<Stalling<P>>())) };
    let start = |&name: &&str| {
        let (directory, options) =
            (scratch.path("run"), Options { name: name.into(), ..options.clone() });
        std::thread::spawn(move || polyfleet_worker::work(&directory, &options))
    };
    let workers: Vec<_> = names.iter().map(start).collect();

    wait_until(|| scratch.journal().len() == names.len() * PRIMES_PER_WORKER);
    drop(coordinator);
    options.leave.store(true, Ordering::Relaxed);
    for worker in workers {
        worker.join().unwrap().unwrap();
    }
    assert!(!scratch.path("run/answer").exists());
}

const STALLED: [&str; 2] = ["first", "second"];

/// Two workers compute for `job` until it is killed, and two others finish it.
pub fn survives_a_kill<P: ModularPlan>(scratch: Scratch, job: &str) {
    let expected = scratch.start(job).output();
    kill_in_mid_run::<P>(&scratch, job, &STALLED);
    let stored = scratch.journal();
    for name in STALLED {
        assert_eq!(stored.iter().filter(|record| record.worker == name).count(), PRIMES_PER_WORKER);
    }

    std::fs::remove_file(scratch.path("input.ms")).unwrap();
    let mut workers = [(); 2].map(|()| scratch.start("worker --join run -t 1"));
    let resume = "resume run --listen 127.0.0.1:0 --no-local-work --format json";
    let answer: Value = serde_json::from_str(&scratch.start(resume).output()).unwrap();
    assert_eq!(answer["statistics"]["primes_reused"], stored.len());
    assert_eq!(answer["statistics"]["seconds"]["learn"], 0.0);
    for worker in &mut workers {
        worker.exits_with(0);
    }

    let mut records = scratch.journal();
    let mut primes = HashSet::new();
    assert!(records.iter().all(|record| primes.insert(record.prime)), "a prime came twice");
    records.retain(|record| !workers.iter().any(|worker| worker.computed(record)));
    assert!(records.len() == stored.len() && primes.len() > stored.len());
    assert!(scratch.start("resume run").output() == expected, "the answer is not a local run's");
}
