//! Workers are killed and frozen, and the coordinator is killed, at seeded random moments.
//!
//! `POLYFLEET_CHAOS_ROUNDS` sets the number of rounds. Each is a whole solve, with its own seed.
//! The rounds lift and replay in turn.

use crate::processes::{Process, Scratch, wait_until};
use crate::status::status;
use polyfleet_core::arithmetic::{Random, random};
use rand::Rng;
use std::collections::HashSet;
use std::time::Duration;

const SOLVE: &str = "solve input.ms --no-roots --format msolve";
const LISTEN: &str = "--run-dir run --listen 127.0.0.1:0 --no-local-work --heartbeat 0.1";
const SYSTEM: &str = "cp-3-4-2";

const WORKERS: usize = 3;
const MOST_FAULTS: usize = 12;

#[derive(Debug, Default)]
struct Faults {
    workers_killed: usize,
    workers_frozen: usize,
    coordinators_killed: usize,
    /// Those of them that held primes.
    killed_with_primes: usize,
}

struct ChaosRun {
    lifting: &'static str,
    scratch: Scratch,
    coordinator: Process,
    workers: Vec<Process>,
}

impl ChaosRun {
    fn start(lifting: &'static str) -> Self {
        let scratch = Scratch::with_example(SYSTEM);
        let workers = (0..WORKERS).map(|_| worker(&scratch)).collect();
        Self { coordinator: coordinator(&scratch, lifting), workers, scratch, lifting }
    }

    /// False once the run has ended.
    fn strike(&mut self, random: &mut Random, faults: &mut Faults) -> bool {
        std::thread::sleep(Duration::from_millis(random.random_range(0..150)));
        if !self.coordinator.is_running() {
            return false;
        }
        let victim = &mut self.workers[random.random_range(0..WORKERS)];
        match random.random_range(0..4) {
            0 => {
                *victim = worker(&self.scratch);
                faults.workers_killed += 1;
            }
            1 => {
                victim.signal(libc::SIGSTOP);
                faults.workers_frozen += 1;
            }
            2 => victim.signal(libc::SIGCONT),
            _ => self.kill_coordinator(faults),
        }
        true
    }

    fn kill_coordinator(&mut self, faults: &mut Faults) {
        let counted = self.modulus_bits();
        self.coordinator.signal(libc::SIGKILL);
        wait_until(|| !self.coordinator.is_running());
        assert!(self.modulus_bits() >= counted, "a bit that status counted is lost");
        self.coordinator = coordinator(&self.scratch, self.lifting);
        faults.coordinators_killed += 1;
        faults.killed_with_primes += usize::from(counted > 0);
    }

    fn modulus_bits(&self) -> u64 {
        let exists = self.scratch.path("run/job").exists();
        if exists { status(&self.scratch)["modulus_bits"].as_u64().unwrap() } else { 0 }
    }

    /// The frozen stay frozen, but for one.
    fn finish(mut self) -> String {
        self.workers[0].signal(libc::SIGCONT);
        let answer = self.coordinator.output();
        let records = self.scratch.journal();
        let primes: HashSet<u64> = records.iter().map(|r| r.prime).collect();
        assert_eq!(primes.len(), records.len(), "a prime was recorded twice");
        let digits: Vec<_> =
            self.scratch.digits().into_iter().filter(|r| r.sha256.is_empty()).collect();
        let places: HashSet<_> = digits.iter().map(|r| (r.prime, r.position)).collect();
        assert_eq!(places.len(), digits.len(), "a digit was recorded twice");
        assert_eq!(digits.is_empty(), self.lifting == "replay");
        assert!(!self.coordinator.log().contains("wrong residues"), "an honest worker was blamed");
        answer
    }
}

fn worker(scratch: &Scratch) -> Process {
    scratch.start("worker --join run -t 1")
}

fn coordinator(scratch: &Scratch, lifting: &str) -> Process {
    scratch.start(&format!("{SOLVE} {LISTEN} --lifting {lifting} -t 1"))
}

#[test]
fn no_fault_changes_the_answer() {
    let rounds = std::env::var("POLYFLEET_CHAOS_ROUNDS").map_or(20, |text| text.parse().unwrap());
    let expected = Scratch::with_example(SYSTEM).start(SOLVE).output();
    let mut faults = Faults::default();
    for seed in 0..rounds {
        let (mut round, mut random) =
            (ChaosRun::start(["newton", "replay"][seed as usize % 2]), random(seed, 0));
        for _ in 0..MOST_FAULTS {
            if !round.strike(&mut random, &mut faults) {
                break;
            }
        }
        assert!(round.finish() == expected, "round {seed} gave another answer");
    }
    println!("{rounds} rounds: {faults:?}");
    assert!(faults.workers_killed + faults.workers_frozen + faults.coordinators_killed > 0);
}
