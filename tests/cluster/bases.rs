//! Gröbner bases over Q, on workers.

use crate::processes::Scratch;
use crate::stalling::{PRIMES_PER_WORKER, kill_in_mid_run};
use polyfleet_core::bases::GroebnerPlan;
use serde_json::Value;
use std::collections::HashSet;

const STALLED: [&str; 2] = ["first", "second"];

/// Two workers compute for `job` until it is killed, and two others finish it.
fn survives_a_kill(example: &str, job: &str) {
    let scratch = Scratch::with_example(example);
    let expected = scratch.start(job).output();
    kill_in_mid_run::<GroebnerPlan>(&scratch, job, &STALLED);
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
    assert!(scratch.start("resume run").output() == expected, "the basis is not a local run's");
}

#[test]
fn a_basis_survives_a_kill() {
    survives_a_kill("cp-3-4-2", "groebner input.ms --format msolve");
}

#[test]
fn a_saturated_lex_basis_survives_a_kill() {
    survives_a_kill("katsura-6", "groebner input.ms --saturate x6 --order lex --format msolve");
}
