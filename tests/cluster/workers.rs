//! A coordinator and its workers, as processes.

use crate::processes::{POLYFLEET, Process, Scratch, wait_until};
use libc::{SIGCONT, SIGINT, SIGSTOP, SIGTERM};
use polyfleet_proto::access::{Access, State};
use std::fs;
use std::process::Command;
use std::sync::OnceLock;

pub const SOLVE: &str = "solve input.ms --no-roots --format msolve --lifting replay";
const LISTEN: &str = "--listen 127.0.0.1:0 --no-local-work --heartbeat 0.2";

/// Waits for the access file of `directory`.
pub fn access(scratch: &Scratch, directory: &str) -> Access {
    let path = scratch.path(directory).join("access.json");
    wait_until(|| path.exists());
    Access::read(&path).unwrap().unwrap()
}

/// A system that needs over a hundred batches, so that a test can step in after the first.
pub struct LongRun {
    pub scratch: Scratch,
    expected: &'static str,
}

impl LongRun {
    pub fn new() -> Self {
        static EXPECTED: OnceLock<String> = OnceLock::new();
        let scratch = Scratch::with_example("katsura-9");
        let system = fs::read_to_string(scratch.path("input.ms")).unwrap();
        let system = format!("{}+{}", system.trim_end(), "1234567891".repeat(10));
        fs::write(scratch.path("input.ms"), system).unwrap();
        let expected = EXPECTED.get_or_init(|| scratch.start(SOLVE).output());
        Self { scratch, expected }
    }

    fn coordinator(&self) -> Process {
        self.scratch.start(&format!("{SOLVE} --run-dir run {LISTEN}"))
    }

    /// A worker with a full log, once it has delivered.
    fn busy_worker(&self) -> Process {
        let mut command = Command::new(POLYFLEET);
        command.args(["worker", "--join", "run", "-t", "1"]).env("POLYFLEET_LOG", "info");
        let worker = self.scratch.spawn(&mut command);
        self.wait_for_work_of(&worker);
        worker
    }

    pub fn wait_for_work_of(&self, worker: &Process) {
        wait_until(|| self.scratch.journal().iter().any(|record| worker.computed(record)));
    }

    pub fn expect_answer(&self, coordinator: &mut Process) {
        assert!(coordinator.output() == self.expected, "the answer is not a local run's");
        let mut primes = std::collections::HashSet::new();
        let records = self.scratch.journal();
        assert!(records.iter().all(|record| primes.insert(record.prime) && !record.unfit));
    }
}

#[test]
fn two_workers_give_the_bytes_of_a_local_run() {
    let scratch = Scratch::with_example("katsura-8");
    let local = scratch.start(&format!("{SOLVE} -t 1")).output();
    assert!(local.starts_with("[0, [0,"), "{local}");
    assert_eq!(scratch.start(&format!("{SOLVE} -t 3")).output(), local);

    let mut workers =
        [1, 2].map(|threads| scratch.start(&format!("worker --join run -t {threads}")));
    let coordinator = format!("{SOLVE} --run-dir run --listen 127.0.0.1:0 --no-local-work");
    assert_eq!(scratch.start(&coordinator).output(), local);
    for worker in &mut workers {
        assert_eq!(worker.output(), "");
    }
    let records = scratch.journal();
    assert!(!records.is_empty());
    assert!(records.iter().all(|record| workers.iter().any(|worker| worker.computed(record))));
}

#[test]
fn a_listening_coordinator_works_alone_until_workers_come() {
    let scratch = Scratch::with_example("katsura-5");
    let local = scratch.start(SOLVE).output();
    let listening = format!("{SOLVE} --run-dir run --listen localhost:0 -t 1");
    assert_eq!(scratch.start(&listening).output(), local);
    for path in ["run", "run/access.json"] {
        assert_eq!(scratch.start(&format!("worker --join {path}")).output(), "");
    }
}

#[test]
fn flags_that_cannot_work_are_bad_usage() {
    let scratch = Scratch::with_example("katsura-5");
    for (flags, hint) in [
        ("--no-local-work", "--listen"),
        ("--listen 127.0.0.1:0", "--run-dir"),
        ("--run-dir run --listen 7000", "127.0.0.1:0"),
        ("--run-dir run --advertise node7", "--listen"),
        ("--run-dir run --listen 127.0.0.1:0 --advertise node7:80", "without a port"),
        ("--run-dir run --listen 127.0.0.1:0 --heartbeat 0", "0.01 to 3600"),
        ("--run-dir run --listen 127.0.0.1:0 --heartbeat nan", "0.01 to 3600"),
        ("-t 0", "1..=4096"),
    ] {
        let message = scratch.start(&format!("{SOLVE} {flags}")).exits_with(2);
        assert!(message.contains(hint), "{flags}: {message}");
    }
    assert!(!scratch.path("run").exists());
    assert!(scratch.start("worker --join input.ms").exits_with(2).contains("not an access file"));
}

#[test]
fn workers_that_freeze_or_are_told_to_leave_are_replaced() {
    let run = LongRun::new();
    let mut coordinator = run.coordinator();
    let mut frozen = run.busy_worker();
    frozen.signal(SIGSTOP);
    wait_until(|| coordinator.log().contains(&format!(":{} is gone: it was silent", frozen.id())));
    for signal in [SIGTERM, SIGINT] {
        let mut leaving = run.busy_worker();
        leaving.signal(signal);
        assert!(leaving.exits_with(0).contains("leaving the run"));
    }
    let mut last = run.busy_worker();
    run.expect_answer(&mut coordinator);
    last.exits_with(0);
    frozen.signal(SIGCONT);
    frozen.exits_with(0);
}

#[test]
fn workers_follow_a_killed_run_to_a_new_port_and_keep_their_plan() {
    let run = LongRun::new();
    let coordinator = run.coordinator();
    let mut workers = [run.busy_worker(), run.busy_worker()];
    let old = access(&run.scratch, "run");
    drop(coordinator);
    let before = run.scratch.journal().len();
    // The old port now leads to something that never answers.
    let _squatter = std::net::TcpListener::bind(old.address);

    run.expect_answer(&mut run.scratch.start(&format!("resume run {LISTEN}")));
    let new = access(&run.scratch, "run");
    assert!(new.address != old.address && new.secret == old.secret);
    let records = run.scratch.journal();
    assert!(records.len() > before);
    assert!(records.iter().all(|record| workers.iter().any(|worker| worker.computed(record))));
    for worker in &mut workers {
        let log = worker.exits_with(0);
        assert!(log.contains("lost the coordinator"), "{log}");
        assert_eq!(log.matches("received a plan").count(), 1, "{log}");
    }
}

#[test]
fn a_worker_gives_up_at_its_idle_limit() {
    let scratch = Scratch::with_example("katsura-5");
    let log = scratch.start("worker --join run --idle-limit 0.2").exits_with(1);
    assert!(log.contains("no live run at run within the idle limit of 0.2 s"), "{log}");
    scratch.start("worker --join run --idle-limit=-1").exits_with(2);
}

#[test]
fn an_earlier_failure_or_stop_does_not_send_a_new_worker_away() {
    for state in [State::Failed, State::Stopped] {
        let scratch = Scratch::with_example("katsura-5");
        let coordinator = scratch.start(&format!("{SOLVE} --run-dir run {LISTEN}"));
        let left = Access { state, ..access(&scratch, "run") };
        drop(coordinator);
        left.write(&scratch.path("run/access.json")).unwrap();

        let mut workers = ["run", "run/access.json"].map(|path| {
            let mut command = Command::new(POLYFLEET);
            command.args(["worker", "--idle-limit", "0", "--join", path]);
            let worker = scratch.spawn(command.env("POLYFLEET_LOG", "info"));
            wait_until(|| worker.log().contains("waiting for a run"));
            worker
        });
        let resumed = scratch.start(&format!("resume run {LISTEN}")).output();
        assert_eq!(resumed, scratch.start(SOLVE).output());
        workers.iter_mut().for_each(|worker| drop(worker.exits_with(0)));
    }
}

#[test]
fn an_answer_sends_a_worker_away_only_if_no_coordinator_answers() {
    let scratch = Scratch::with_example("katsura-5");
    let mut coordinator = scratch.start(&format!("{SOLVE} --run-dir run {LISTEN}"));
    let listening = access(&scratch, "run");
    fs::write(scratch.path("run/answer"), "damaged").unwrap();
    scratch.start("worker --join run -t 1").exits_with(0);
    assert_eq!(coordinator.output(), scratch.start(SOLVE).output());

    // As if the coordinator had been killed just after it stored the answer.
    listening.write(&scratch.path("run/access.json")).unwrap();
    scratch.start("worker --join run -t 1").exits_with(0);
}
