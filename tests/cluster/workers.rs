//! A coordinator and its workers, as processes.

use crate::processes::Scratch;

const SOLVE: &str = "solve input.ms --no-roots --format msolve";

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
        ("-t 0", "1..=4096"),
    ] {
        let message = scratch.start(&format!("{SOLVE} {flags}")).exits_with(2);
        assert!(message.contains(hint), "{flags}: {message}");
    }
    assert!(!scratch.path("run").exists());
    assert!(scratch.start("worker --join input.ms").exits_with(2).contains("not an access file"));
}
