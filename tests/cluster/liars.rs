//! Workers that return wrong residues.

use crate::processes::{Scratch, wait_until};
use crate::status::status;
use polyfleet_core::job::{InvalidPlan, ModularPlan};
use polyfleet_core::solve::SolvePlan;
use polyfleet_worker::{Decoder, Options, decoder};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread::JoinHandle;

const SOLVE: &str = "solve input.ms --no-roots --format msolve --lifting replay";
const LISTEN: &str = "--run-dir run --listen 127.0.0.1:0 --no-local-work";

/// Every residue is noise, so lifting never ends.
const NOISE: u8 = 0;
/// The residues of other rationals, which lift and then fail the check.
const SHIFTED: u8 = 1;
const NEVER_FITS: u8 = 2;
/// One residue of one prime, which lifting outvotes.
const ONCE: u8 = 3;

struct Lying<const LIE: u8> {
    plan: SolvePlan,
    primes: AtomicUsize,
}

impl<const LIE: u8> ModularPlan for Lying<LIE> {
    fn residue_count(&self) -> usize {
        self.plan.residue_count()
    }

    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        let spoil = |(&p, residues): (&u64, Option<Vec<u64>>)| {
            let mut residues = residues?;
            match (LIE, self.primes.fetch_add(1, Relaxed)) {
                (NOISE, _) => residues.iter_mut().for_each(|r| *r = (*r ^ (p / 3) ^ 0x5a5a5) % p),
                (SHIFTED, _) | (ONCE, 1) => residues[20] = (residues[20] + 1) % p,
                (NEVER_FITS, _) => return None,
                _ => {}
            }
            Some(residues)
        };
        primes.iter().zip(self.plan.apply(primes, stop)).map(spoil).collect()
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.plan.to_bytes()
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan> {
        Ok(Self { plan: SolvePlan::from_bytes(bytes)?, primes: AtomicUsize::new(0) })
    }
}

fn lying<const LIE: u8>(_: &str) -> Option<Decoder> {
    Some(decoder::<Lying<LIE>>())
}

fn start_liar(scratch: &Scratch, lie: fn(&str) -> Option<Decoder>) -> JoinHandle<String> {
    let directory = scratch.path("run");
    std::thread::spawn(move || {
        let outcome = polyfleet_worker::work(&directory, &Options::new(1, lie));
        outcome.err().map(|error| error.to_string()).unwrap_or_default()
    })
}

pub fn assert_names_this_process(log: &str) {
    assert!(log.contains(&format!(":{} returned wrong residues", std::process::id())), "{log}");
}

#[test]
fn a_liar_that_works_alone_is_named_and_dropped() {
    for lie in [lying::<NOISE>, lying::<SHIFTED>, lying::<NEVER_FITS>] {
        let scratch = Scratch::with_example("katsura-6");
        let expected = scratch.start(SOLVE).output();
        let mut coordinator = scratch.start(&format!("{SOLVE} {LISTEN}"));
        let complaint = start_liar(&scratch, lie).join().unwrap();
        assert!(complaint.contains("wrong residues"), "{complaint}");
        wait_until(|| status(&scratch)["workers"][0]["state"] == "dropped");
        assert_eq!(status(&scratch)["primes_done"], 0);

        let plan = std::fs::read(scratch.path("run/plan")).unwrap();
        scratch.start("worker --join run -t 1").exits_with(0);
        assert_eq!(coordinator.output(), expected);
        assert_names_this_process(&coordinator.log());
        assert!(std::fs::read(scratch.path("run/plan")).unwrap() == plan, "it learned again");
    }
}

#[test]
fn a_single_wrong_residue_gives_its_worker_away() {
    let scratch = Scratch::with_example("katsura-7");
    let expected = scratch.start(SOLVE).output();
    let mut coordinator = scratch.start(&format!("{SOLVE} {LISTEN}"));
    let liar = start_liar(&scratch, lying::<ONCE>);
    wait_until(|| coordinator.log().contains("wrong residues") || !coordinator.is_running());
    scratch.start("worker --join run -t 1").exits_with(0);
    assert_eq!(coordinator.output(), expected);
    assert_names_this_process(&coordinator.log());
    liar.join().unwrap();
}

#[test]
fn a_resumed_run_leaves_out_what_a_liar_stored() {
    let scratch = Scratch::with_example("katsura-6");
    let expected = scratch.start(SOLVE).output();
    let mut coordinator = scratch.start(&format!("{SOLVE} {LISTEN}"));
    start_liar(&scratch, lying::<NOISE>).join().unwrap();
    coordinator.signal(libc::SIGTERM);
    coordinator.exits_with(1);
    assert!(!scratch.journal().is_empty());
    assert_eq!(status(&scratch)["primes_done"], 0);

    // Without the memory of the first coordinator, the second must find out by itself.
    std::fs::remove_file(scratch.path("run/status.json")).unwrap();
    let mut resumed = scratch.start("resume run");
    assert_eq!(resumed.output(), expected);
    assert_names_this_process(&resumed.log());
}
