//! Runs whose workers lift few primes to many digits.

use crate::journal::finish;
use crate::liars::assert_names_this_process;
use crate::processes::{Scratch, wait_until};
use crate::status::status;
use polyfleet_core::job::{InvalidPlan, ModularPlan};
use polyfleet_core::solve::SolvePlan;
use polyfleet_core::work::{Execution, Instalment};
use polyfleet_worker::{Decoder, Options, decoder};
use std::collections::HashSet;
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::thread::JoinHandle;
use std::time::Duration;

const SOLVE: &str = "solve input.ms --no-roots --format msolve";
const LIFTED: &str = "--lifting newton --run-dir run";
const LISTEN: &str = "--listen 127.0.0.1:0 --no-local-work";

/// The answer has thousands of bits, and a lift of so small a system is cut after a few hundred.
fn long_answer() -> (Scratch, String) {
    let scratch = Scratch::with_input(
        "x, y, z\n0\nx^2 - 3^200*y + z, y^2 - x*z/7^150 + 1, z^3 + 5^170*x - y",
    );
    let expected = scratch.start(&format!("{SOLVE} --lifting replay")).output();
    (scratch, expected)
}

fn modulus_bits(scratch: &Scratch) -> u64 {
    status(scratch)["modulus_bits"].as_u64().unwrap()
}

/// One residue of one digit of each lift is off by one.
const WRONG_DIGIT: u8 = 0;
/// The first digit is wrong, and the right ones follow it.
const WRONG_FIRST: u8 = 1;
/// Every check finds fault.
const SLANDER: u8 = 2;
/// The worker is honest, but never gets past its fourth digit.
const STUCK: u8 = 3;

struct Faulty<const FAULT: u8>(SolvePlan);

impl<const FAULT: u8> ModularPlan for Faulty<FAULT> {
    fn residue_count(&self) -> usize {
        self.0.residue_count()
    }

    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        self.0.apply(primes, stop)
    }

    fn advance(&self, execution: &mut Execution, stop: &AtomicBool) -> Instalment {
        let mut instalment = self.0.advance(execution, stop);
        let spoil = |residues: &mut [u64], prime: u64| residues[5] = (residues[5] + 1) % prime;
        match (FAULT, &mut instalment) {
            (WRONG_DIGIT, Instalment::Digit { prime, position: 2, residues }) => {
                spoil(residues, *prime)
            }
            (WRONG_FIRST, Instalment::Images(images)) => {
                let (prime, residues) = &mut images[0];
                spoil(residues.as_mut().unwrap(), *prime);
            }
            (SLANDER, Instalment::Digest { digest, .. }) => digest[0] ^= 1,
            (STUCK, Instalment::Digit { position: 4, .. }) => {
                wait_until(|| stop.load(std::sync::atomic::Ordering::Relaxed));
            }
            _ => {}
        }
        instalment
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan> {
        SolvePlan::from_bytes(bytes).map(Self)
    }
}

fn faulty<const FAULT: u8>(_: &str) -> Option<Decoder> {
    Some(decoder::<Faulty<FAULT>>())
}

fn start_worker(scratch: &Scratch, options: Options) -> JoinHandle<String> {
    let directory = scratch.path("run");
    let options = Options { idle_limit: Some(Duration::from_secs(60)), ..options };
    std::thread::spawn(move || {
        let outcome = polyfleet_worker::work(&directory, &options);
        outcome.err().map(|error| error.to_string()).unwrap_or_default()
    })
}

/// Leaves a stopped run with four digits of one prime, from a worker that is gone.
fn cut_off_run() -> (Scratch, String) {
    let (scratch, expected) = long_answer();
    let mut coordinator = scratch.start(&format!("{SOLVE} {LIFTED} {LISTEN}"));
    let options = Options { name: "stuck".into(), ..Options::new(1, faulty::<STUCK>) };
    let (leave, worker) = (options.leave.clone(), start_worker(&scratch, options));
    wait_until(|| scratch.digits().len() == 3);
    coordinator.signal(libc::SIGKILL);
    leave.store(true, std::sync::atomic::Ordering::Relaxed);
    wait_until(|| !coordinator.is_running());
    worker.join().unwrap();
    assert_eq!(modulus_bits(&scratch), 120);
    (scratch, expected)
}

#[test]
fn a_lift_goes_on_from_its_stored_digits() {
    let (scratch, expected) = cut_off_run();
    let prime = scratch.journal()[0].prime;
    assert_eq!(finish(&scratch, "-t 1", &expected).0, 1);
    let (digits, checks): (Vec<_>, Vec<_>) = scratch
        .digits()
        .into_iter()
        .filter(|r| r.prime == prime)
        .partition(|r| r.sha256.is_empty());
    assert!(digits.len() > 3 && digits.iter().map(|r| r.position).eq(1..=digits.len() as u32));
    assert!(checks.iter().map(|r| (r.position, &r.worker[..])).eq([(4, "local")]));
}

#[test]
fn stored_digits_count_in_a_run_that_only_replays() {
    let (scratch, expected) = cut_off_run();
    let mut resumed = scratch.start("resume run --lifting replay --format json -t 1");
    let json: serde_json::Value = serde_json::from_str(&resumed.output()).unwrap();
    let bits: f64 = scratch.journal().iter().map(|r| (r.prime as f64).log2()).sum();
    assert!(json["statistics"]["modulus_bits"].as_f64().unwrap() > bits + 89.0);
    assert_eq!(scratch.digits().iter().filter(|r| r.sha256.is_empty()).count(), 3);
    assert_eq!(scratch.start("resume run").output(), expected);
}

#[test]
fn a_wrong_digit_gives_its_worker_away() {
    for fault in [faulty::<WRONG_DIGIT>, faulty::<WRONG_FIRST>] {
        let (scratch, expected) = long_answer();
        let mut coordinator = scratch.start(&format!("{SOLVE} {LIFTED} {LISTEN}"));
        let complaint = start_worker(&scratch, Options::new(1, fault)).join().unwrap();
        assert!(complaint.contains("wrong residues"), "{complaint}");
        wait_until(|| status(&scratch)["workers"][0]["state"] == "dropped");
        assert_eq!(modulus_bits(&scratch), 0);
        scratch.start("worker --join run -t 1").exits_with(0);
        assert_eq!(coordinator.output(), expected);
        assert_names_this_process(&coordinator.log());
    }
}

#[test]
fn another_worker_checks_a_lift() {
    let (scratch, expected) = cut_off_run();
    let mut coordinator = scratch.start(&format!("resume run {LISTEN}"));
    let mut worker = scratch.start("worker --join run -t 1");
    assert_eq!(coordinator.output(), expected);
    worker.exits_with(0);
    let checks: Vec<_> = scratch.digits().into_iter().filter(|r| !r.sha256.is_empty()).collect();
    assert!(checks[0].position == 4 && checks[0].worker.ends_with(&format!(":{}", worker.id())));
}

#[test]
fn a_checker_that_slanders_is_dropped_in_place_of_the_author() {
    let (scratch, expected) = cut_off_run();
    let mut coordinator = scratch.start(&format!("resume run {LISTEN}"));
    let complaint = start_worker(&scratch, Options::new(1, faulty::<SLANDER>)).join().unwrap();
    assert!(complaint.contains("wrong residues"), "{complaint}");
    scratch.start("worker --join run -t 1").exits_with(0);
    assert_eq!(coordinator.output(), expected);
    assert_names_this_process(&coordinator.log());
    assert!(!coordinator.log().contains("stuck returned"));
}

#[test]
fn tasks_lift_primes_of_their_own_and_go_on_with_them() {
    let (scratch, expected) = long_answer();
    scratch.start(&format!("{SOLVE} {LIFTED} --batch")).exits_with(3);
    for (index, digits, total) in [(0, 3, 3), (0, 3, 3), (0, 5, 5), (1, 4, 9)] {
        scratch.start(&format!("task run --index {index} --primes {digits} -t 1")).exits_with(0);
        assert_eq!(scratch.journal().len() + scratch.digits().len(), total);
    }
    assert_eq!(scratch.journal().len(), 2);
    scratch.start("resume run --batch").exits_with(3);
    for index in [2, 3, 1000, 4_000_000] {
        scratch.start(&format!("task run --index {index} --primes 150 -t 2")).exits_with(0);
    }
    let primes: HashSet<u64> = scratch.journal().iter().map(|r| r.prime).collect();
    assert_eq!(finish(&scratch, "--batch", &expected).0, primes.len());
    assert_eq!(primes.len(), scratch.journal().len());
}

/// The first sample was left by commit c45fc0f, with six primes. The second has six digits of one.
#[test]
fn half_done_samples_resume_and_their_bits_count() {
    for (name, primes, bits) in [("half-done-v1", 6, 143), ("digits-v1", 1, 175)] {
        let scratch = Scratch::with_input("x, y\n0\nx^2 - 3^60*y + 1, y^3 - x*y/7^40 + 5");
        let expected = scratch.start(SOLVE).output();
        let sample = format!("{}/tests/samples/{name}", env!("CARGO_MANIFEST_DIR"));
        scratch.spawn(Command::new("cp").args(["-R", &sample, "run"])).exits_with(0);
        assert_eq!(modulus_bits(&scratch), bits);
        let stored = scratch.digits().len();
        assert_eq!(finish(&scratch, "--lifting newton -t 1", &expected), (primes, String::new()));
        assert!(scratch.digits().len() > stored);
    }
}
