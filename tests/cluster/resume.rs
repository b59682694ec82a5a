//! Killing a run and resuming it.

use crate::processes::Scratch;
use crate::stalling::{PRIMES_PER_WORKER, kill_in_mid_run};
use polyfleet_core::solve::SolvePlan;
use std::collections::HashSet;
use std::path::Path;

const SOLVE: &str = "solve input.ms --no-roots --format msolve --lifting replay";

/// A run that got SIGKILL while a batch was in flight, and the bytes that it should have printed.
fn killed_run() -> (Scratch, String) {
    let scratch = Scratch::with_example("katsura-8");
    let expected = scratch.start(SOLVE).output();
    kill_in_mid_run::<SolvePlan>(&scratch, SOLVE, &["stalled"]);
    (scratch, expected)
}

#[test]
fn a_killed_run_resumes_with_its_primes() {
    let (scratch, expected) = killed_run();
    std::fs::remove_file(scratch.path("input.ms")).unwrap();
    let json = scratch.start("resume run --format json").output();
    let statistics = &serde_json::from_str::<serde_json::Value>(&json).unwrap()["statistics"];
    assert_eq!(statistics["primes_reused"], PRIMES_PER_WORKER);
    assert_eq!(statistics["seconds"]["learn"], 0.0);

    let records = scratch.journal();
    let primes: HashSet<u64> = records.iter().map(|record| record.prime).collect();
    assert!(primes.len() == records.len() && primes.len() > PRIMES_PER_WORKER);
    assert_eq!(scratch.start("resume run").output(), expected);
    assert_eq!(scratch.journal().len(), records.len());
}

#[test]
fn a_killed_run_resumes_on_a_worker_that_waited_for_it() {
    let (scratch, expected) = killed_run();
    let mut worker = scratch.start("worker --join run -t 1");
    assert_eq!(scratch.start("resume run --listen 127.0.0.1:0 --no-local-work").output(), expected);
    worker.exits_with(0);
    let records = scratch.journal();
    let earlier = records.iter().filter(|record| !worker.computed(record));
    assert_eq!(earlier.count(), PRIMES_PER_WORKER);
}

#[test]
fn only_a_directory_of_the_same_job_is_continued() {
    let scratch = Scratch::with_example("katsura-4");
    assert!(scratch.start("resume run").exits_with(2).contains("no run in"));
    let solve = format!("{SOLVE} --run-dir run");
    let first = scratch.start(&solve).output();
    assert!(scratch.start(&format!("{solve} --seed 1")).exits_with(2).contains("another input"));
    assert_eq!(scratch.start(&solve).output(), first);
}

#[test]
fn opens_the_sample_of_a_finished_solve() {
    let scratch = Scratch::with_example("katsura-3");
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/run-v1");
    std::fs::create_dir(scratch.path("run")).unwrap();
    for name in ["job", "answer"] {
        std::fs::copy(sample.join(name), scratch.path("run").join(name)).unwrap();
    }
    assert_eq!(scratch.start("resume run").output(), scratch.start(SOLVE).output());
    assert!(!scratch.path("run/plan").exists());
}
