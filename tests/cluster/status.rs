//! Watching a run, and stopping it by a signal.

use crate::processes::{Process, Scratch, wait_until};
use serde_json::Value;
use std::io::{Read, Write};
use std::net::TcpStream;

const SOLVE: &str = "solve input.ms --no-roots --format msolve --lifting replay";
const LISTEN: &str = "--listen 127.0.0.1:0 --no-local-work";

/// What `status` says of the directory `run`, checked against its schema.
pub fn status(scratch: &Scratch) -> Value {
    let status = serde_json::from_str(&scratch.start("status run --format json").output()).unwrap();
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/schemas/status.schema.json");
    let schema = compiler.compile(path, &mut schemas).unwrap();
    schemas.validate(&status, schema).unwrap_or_else(|error| panic!("{error:#}\n{status}"));
    status
}

/// A live coordinator that holds three primes, and waits for workers.
fn waiting_run(flags: &str) -> (Scratch, Process) {
    let scratch = Scratch::with_example("katsura-8");
    let advice = scratch.start(&format!("{SOLVE} --run-dir run --batch")).exits_with(3);
    assert!(advice.contains("more primes are needed"), "{advice}");
    scratch.start("task run --index 0 --primes 3").exits_with(0);
    let coordinator = scratch.start(&format!("resume run {LISTEN} {flags}"));
    wait_until(|| {
        let status = status(&scratch);
        status["state"] == "running" && status["phase"] == "applying"
    });
    (scratch, coordinator)
}

#[test]
fn follows_a_run_through_a_kill_to_its_end() {
    let (scratch, coordinator) = waiting_run("");
    let live = status(&scratch);
    assert_eq!((&live["primes_done"], &live["workers"][0]["primes_done"]), (&3.into(), &3.into()));
    let text = scratch.start("status run").output();
    assert!(text.contains("running") && text.contains("primes   3\n"), "{text}");
    assert!(text.contains("\ntask 0 "), "{text}");

    drop(coordinator);
    let killed = status(&scratch);
    assert_eq!(killed["state"], "stopped");
    for field in ["primes_done", "modulus_bits", "workers"] {
        assert_eq!(killed[field], live[field], "{field}");
    }

    let mut watcher = scratch.start("status run --watch --format json");
    let answer: Value =
        serde_json::from_str(&scratch.start("resume run --format json").output()).unwrap();
    let last: Value = serde_json::from_str(watcher.output().lines().last().unwrap()).unwrap();
    assert_eq!(last["state"], "finished");
    assert_eq!(last["primes_done"], answer["statistics"]["primes"]);
    assert!(scratch.start("status nowhere").exits_with(2).contains("no run in"));
}

#[test]
fn a_signal_stops_a_run_cleanly_and_its_workers_wait() {
    for signal in [libc::SIGTERM, libc::SIGINT, libc::SIGUSR1] {
        let (scratch, mut coordinator) = waiting_run("");
        coordinator.signal(signal);
        assert!(coordinator.exits_with(1).contains("`polyfleet resume run` continues"));
        let stopped = status(&scratch);
        assert_eq!((&stopped["state"], &stopped["primes_done"]), (&"stopped".into(), &3.into()));
        assert!(stopped["reason"].as_str().unwrap().starts_with("stopped by SIG"));

        let mut worker = scratch.start("worker --join run -t 1");
        let resumed = scratch.start(&format!("resume run {LISTEN}")).output();
        assert_eq!(resumed, scratch.start(SOLVE).output());
        worker.exits_with(0);
    }
}

#[test]
fn a_signal_does_not_wait_for_learning() {
    let scratch = Scratch::with_example("katsura-15");
    let mut coordinator = scratch.start(&format!("{SOLVE} --run-dir run -t 1"));
    wait_until(|| scratch.path("run/status.json").exists());
    coordinator.signal(libc::SIGTERM);
    coordinator.exits_with(1);
    assert_eq!(status(&scratch)["phase"], "learning");
}

#[test]
fn serves_metrics_and_logs_json() {
    let (_scratch, mut coordinator) = waiting_run("--metrics 127.0.0.1:0 --log-format json");
    let log = coordinator.log();
    let address = log.split_once("metrics at http://").unwrap().1.split_once('/').unwrap().0;
    let ask = |request: &str| {
        let (mut server, mut response) = (TcpStream::connect(address).unwrap(), String::new());
        server.write_all(request.as_bytes()).unwrap();
        drop(server.read_to_string(&mut response));
        response
    };
    assert_eq!(ask("\0\0\0"), "");
    assert!(ask("GET /plan HTTP/1.1\r\n\r\n").starts_with("HTTP/1.1 404"));
    let metrics = ask("GET /metrics HTTP/1.1\r\nHost: test\r\n\r\n");
    for sample in ["primes_done 3", "phase{phase=\"applying\"} 1", "workers 0"] {
        assert!(metrics.contains(&format!("\npolyfleet_{sample}\n")), "{metrics}");
    }

    coordinator.signal(libc::SIGTERM);
    let log = coordinator.exits_with(1);
    let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines.last().unwrap()["level"], "ERROR");
}

#[test]
fn opens_the_sample_of_a_status_file() {
    let scratch = Scratch::with_example("katsura-3");
    scratch.start(&format!("{SOLVE} --run-dir run --batch")).exits_with(3);
    std::fs::write(scratch.path("run/status.json"), include_str!("status-v1.json")).unwrap();
    let status = status(&scratch);
    assert_eq!(status["reason"], "stopped by SIGTERM");
    assert_eq!(status["workers"][1]["state"], "dropped");
}
