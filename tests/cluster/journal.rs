//! Damaged files, a full disk, and the lock.

use crate::processes::{POLYFLEET, Process, Scratch, wait_until};
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const SOLVE: &str = "solve input.ms --no-roots --format msolve --lifting replay";
const JOURNAL: &str = "run/journal/000000.primes";

/// A coordinator that holds the run until it is ended.
const IDLE: &str = "resume run --listen 127.0.0.1:0 --no-local-work";

/// A run with a plan and no primes, and the bytes that it should print.
pub fn planned_run() -> (Scratch, String) {
    let scratch = Scratch::with_example("katsura-8");
    let expected = scratch.start(SOLVE).output();
    scratch.start(&format!("{SOLVE} --run-dir run --batch")).exits_with(3);
    (scratch, expected)
}

/// Resumes to the `expected` answer without learning. Gives the primes reused, and the log.
pub fn finish(scratch: &Scratch, flags: &str, expected: &str) -> (usize, String) {
    let mut resumed = scratch.start(&format!("resume run --format json {flags}"));
    let json: serde_json::Value = serde_json::from_str(&resumed.output()).unwrap();
    assert_eq!(json["statistics"]["seconds"]["learn"], 0.0);
    assert_eq!(scratch.start("resume run").output(), expected);
    (json["statistics"]["primes_reused"].as_u64().unwrap() as usize, resumed.log())
}

/// A run that lacks only its answer file.
fn computed_run() -> (Scratch, String) {
    let (scratch, expected) = planned_run();
    assert_eq!(scratch.start("resume run -t 1").output(), expected);
    fs::remove_file(scratch.path("run/answer")).unwrap();
    (scratch, expected)
}

fn edit(path: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(path).unwrap();
    change(&mut bytes);
    fs::write(path, bytes).unwrap();
}

fn idle_coordinator(scratch: &Scratch) -> Process {
    let coordinator = scratch.start(IDLE);
    wait_until(|| scratch.path("run/access.json").exists());
    coordinator
}

/// Each file under `directory`, with its content.
fn contents(directory: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let paths = directory.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let read = |path: PathBuf| match fs::read(&path) {
        Ok(bytes) => vec![(path, bytes)],
        Err(_) => contents(&path),
    };
    let mut files: Vec<_> = paths.flat_map(read).collect();
    files.sort();
    files
}

#[test]
fn a_truncated_journal_loses_only_its_tail() {
    let (scratch, expected) = computed_run();
    let all = scratch.journal().len();
    edit(&scratch.path(JOURNAL), |bytes| bytes.truncate(bytes.len() / 2));
    assert_eq!(finish(&scratch, "", &expected), ((all - 1) / 2, String::new()));
}

#[test]
fn a_flipped_bit_costs_only_its_own_prime() {
    let (scratch, expected) = computed_run();
    let (all, intact) = (scratch.journal().len(), fs::read(scratch.path(JOURNAL)).unwrap());
    // The version in the heading; then the first record's marker, length and residues.
    for (place, lost) in [(18, 0), (20, 1), (31, 1), (500, 1)] {
        fs::remove_dir_all(scratch.path("run/journal")).unwrap();
        fs::create_dir(scratch.path("run/journal")).unwrap();
        fs::write(scratch.path(JOURNAL), &intact).unwrap();
        edit(&scratch.path(JOURNAL), |bytes| bytes[place] ^= 2);
        let (reused, log) = finish(&scratch, "", &expected);
        assert_eq!(reused, all - lost);
        assert!(log.contains("000000.primes is damaged in 1 place"), "{log}");
        fs::remove_file(scratch.path("run/answer")).unwrap();
    }
}

#[test]
fn a_damaged_plan_or_answer_costs_no_prime() {
    let (scratch, expected) = computed_run();
    let primes = scratch.journal().len();
    for (name, warning) in [("run/plan", "learned again"), ("run/answer", "lifted again")] {
        edit(&scratch.path(name), |bytes| bytes[200] ^= 1);
        let mut resumed = scratch.start("resume run -t 3");
        assert_eq!(resumed.output(), expected);
        assert!(resumed.log().contains(warning));
        assert_eq!(scratch.journal().len(), primes);
    }
}

/// Runs polyfleet where no file can grow beyond `bytes`.
fn start_with_room(scratch: &Scratch, bytes: u64, arguments: &str) -> Process {
    let mut command = Command::new(POLYFLEET);
    // SAFETY: both calls are safe between fork and exec.
    unsafe {
        command.args(arguments.split(' ')).pre_exec(move || {
            libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
            libc::setrlimit(libc::RLIMIT_FSIZE, &libc::rlimit { rlim_cur: bytes, rlim_max: bytes });
            Ok(())
        })
    };
    scratch.spawn(&mut command)
}

#[test]
fn a_full_disk_stops_the_run_and_loses_no_stored_prime() {
    let (scratch, expected) = planned_run();
    let mut stored = 0;
    for arguments in ["resume run -t 2", "task run --index 0"] {
        let message = start_with_room(&scratch, 20_000, arguments).exits_with(1);
        assert!(message.contains("cannot write run/journal") && message.contains("make room"));
        assert!(std::mem::replace(&mut stored, scratch.journal().len()) < stored);
    }
    assert_eq!(finish(&scratch, "", &expected), (stored, String::new()));
}

#[test]
fn a_plan_that_finds_no_room_leaves_nothing_behind() {
    let scratch = Scratch::with_example("katsura-8");
    let message = start_with_room(&scratch, 4000, &format!("{SOLVE} --run-dir run")).exits_with(1);
    assert!(message.contains("cannot write run/plan"), "{message}");
    let files = contents(&scratch.path("run"));
    assert!(files.iter().all(|(path, _)| path.file_stem().unwrap() != "plan"));
    assert_eq!(scratch.start("resume run").output(), scratch.start(SOLVE).output());
}

#[test]
fn a_second_coordinator_is_refused_until_the_first_is_killed() {
    let (scratch, expected) = planned_run();
    let mut first = idle_coordinator(&scratch);
    for signal in [libc::SIGCONT, libc::SIGSTOP] {
        first.signal(signal);
        let message = scratch.start("resume run").exits_with(2);
        assert!(message.contains("in use") && message.contains(&format!(":{};", first.id())));
    }
    // It stays a zombie, since nobody reaps it yet.
    first.signal(libc::SIGKILL);
    assert_eq!(finish(&scratch, "", &expected), (0, String::new()));
}

#[test]
fn a_frozen_coordinator_on_another_host_is_succeeded_and_wakes_harmless() {
    let (scratch, expected) = planned_run();
    let mut frozen = idle_coordinator(&scratch);
    frozen.signal(libc::SIGSTOP);
    // A beat that was under way as the signal came would undo the disguise.
    let state = format!("/proc/{}/task", frozen.id());
    wait_until(|| {
        let stats = fs::read_dir(&state).unwrap().map(|task| task.unwrap().path().join("stat"));
        stats.flat_map(fs::read_to_string).all(|stat| stat.contains(") T "))
    });
    let claim = scratch.path("run/lock/0.claim");
    fs::write(&claim, fs::read_to_string(&claim).unwrap().replace("pid:[", "far:[")).unwrap();
    let mut successor = scratch.start("resume run --listen 127.0.0.1:0");
    assert_eq!(successor.output(), expected);
    assert!(successor.log().contains("taking over"));

    let before = contents(&scratch.path("run"));
    frozen.signal(libc::SIGCONT);
    assert!(frozen.exits_with(1).contains("lost its lock"));
    assert!(contents(&scratch.path("run")) == before);
}

#[test]
fn another_input_and_a_finished_run_write_nothing() {
    let (scratch, expected) = planned_run();
    fs::write(scratch.path("other.ms"), "x\n0\nx^2-2").unwrap();
    let before = contents(&scratch.path("run"));
    assert!(scratch.start("solve other.ms --run-dir run").exits_with(2).contains("another input"));
    assert!(contents(&scratch.path("run")) == before);

    finish(&scratch, "", &expected);
    // Permissions would not stop root, but no lock can be taken in a plain file.
    fs::remove_dir(scratch.path("run/lock")).unwrap();
    fs::write(scratch.path("run/lock"), "").unwrap();
    let before = contents(&scratch.path("run"));
    for mut reader in [(); 3].map(|()| scratch.start("resume run")) {
        assert_eq!(reader.output(), expected);
    }
    assert!(contents(&scratch.path("run")) == before);
}
