//! A coordinator whose lock is gone stops by itself.

use crate::processes::{POLYFLEET, Scratch, wait_until};
use crate::workers::{SOLVE, access};
use polyfleet_proto::access::State;
use std::fs;
use std::process::Command;

const LISTEN: &str = "--listen 127.0.0.1:0 --no-local-work";
const CLAIM: &str = "run/lock/0.claim";

#[test]
fn an_idle_coordinator_stops_and_leaves_the_files_to_the_new_holder() {
    let scratch = Scratch::with_example("katsura-5");
    let mut old = scratch.start(&format!("{SOLVE} --run-dir run {LISTEN}"));
    wait_until(|| scratch.path("run/plan").exists());
    let old_address = access(&scratch, "run").address;
    fs::remove_file(scratch.path(CLAIM)).unwrap();
    let mut new = scratch.start(&format!("resume run {LISTEN}"));
    assert!(old.exits_with(1).contains("lost its lock"));

    wait_until(|| access(&scratch, "run").address != old_address);
    assert_eq!(access(&scratch, "run").state, State::Listening);
    scratch.start("worker --join run -t 1").exits_with(0);
    assert_eq!(new.output(), scratch.start(SOLVE).output());
}

#[test]
fn a_learning_coordinator_stops_and_its_workers_wait_for_the_next() {
    // Learning this takes far longer than any test waits.
    let scratch = Scratch::with_example("cyclic-11");
    let mut coordinator = scratch.start(&format!("{SOLVE} --run-dir run {LISTEN} -t 1"));
    let mut command = Command::new(POLYFLEET);
    let mut worker =
        scratch.spawn(command.args(["worker", "--join", "run"]).env("POLYFLEET_LOG", "info"));
    wait_until(|| worker.log().contains("joined the run"));
    let before = access(&scratch, "run");
    fs::remove_file(scratch.path(CLAIM)).unwrap();

    let message = coordinator.exits_with(1);
    assert!(message.contains("lost its lock") && !message.contains("cannot write"), "{message}");
    wait_until(|| worker.log().contains("waiting for it to return") || !worker.is_running());
    assert!(worker.is_running(), "{}", worker.log());
    assert_eq!(access(&scratch, "run"), before);
}
